"""Proofs that no point satisfies a list of facts, by steps that end in boxes (proofs/derivation.md).

knowledge    what the facts plainly imply about the sign and the domain of a formula
identity     whether a formula is exactly 0
expansion    a formula near t = 0, with its leading power of t divided out
goal         the facts, and the box that they allow
steps        each kind of step, and the replay of a derivation
witness      whether a given point, or some point of a small box, satisfies the facts
"""
