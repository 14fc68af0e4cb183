"""Programmes and matrices (docs/programmes.md, proofs/programmes.md, proofs/matrices.md).

linear       linear forms, square systems of them, and the test for a semidefinite matrix
mirror       whether a matrix is symmetric
minors       the determinant and psd of a small matrix of formulas, as graphs
matrices     psd, eigenvalues, determinants and the roots of a polynomial, for the evaluator
reading      a statement as linear constraints
multipliers  the encoding programme/1
"""
