"""The operators that bind a variable: integral, sum, root, minimum and maximum (proofs/operators.md).

reading     from a call to its node
binding     their nodes, and their derivatives
evaluation  one evaluation of one operator: its body's enclosures and Taylor series, and the work left
paths       a range, as two copies of [0, 1] that begin at its ends
ends        a body near a singular or an infinite end
integrals   integrals and sums
supremum
roots
enclose     an operator's enclosure, from those of its outer variables
"""
