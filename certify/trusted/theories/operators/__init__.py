"""The operators that bind a variable: integrals, sums, roots, extrema and limits (proofs/operators.md).

reading      from a call to its node
binding      their nodes, and their derivatives
enclose      an operator's enclosure, from those of its outer variables
evaluation   one evaluation of one operator: its body's enclosures and Taylor series, and the work left
paths        a range, as two copies of [0, 1] that begin at its ends
ends         a body near a singular or an infinite end
exact        the coefficients there that do not vary, with their formulas

Each of the rest is loaded only for the formulas that need it.

integrals, sums, parts (which those two share), roots, supremum, limit
unique       a zero that is not simple, and the place of a maximum
breaks       where to cut a range
holomorphic  Arb's own integrator
waves        tails that oscillate
inner        an inner integral or sum, near an end of the outer range
corners      a double integral that is singular at a corner
"""
