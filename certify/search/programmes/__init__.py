"""The search for linear and semidefinite programmes. HiGHS and Clarabel work in floating point, and only guide it.

sparse     exact elimination
simplex    the exact optimum of a linear programme, from the basis that HiGHS finds
cones      exact points under semidefinite constraints, from those that Clarabel finds
optimum    a point and multipliers for one objective, with irrational coefficients too
claims     from a statement to a candidate
"""
