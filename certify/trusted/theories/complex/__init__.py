"""Complex values, as pairs of real formulas (proofs/complex.md).

pairs         their arithmetic
holomorphic   the real and the imaginary part of ζ and of Γ
reading       from a syntax tree to a pair
"""
