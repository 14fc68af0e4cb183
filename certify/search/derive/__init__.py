"""The search for derivations: for open and infinite ranges, logic, equations, whole numbers and ties.

text         formulas written out, for the steps' arguments
recognise    the exact number behind an approximate one
closed       the exact point of an extremum
state        a goal on the way, and how a search ends
survey       one box for a goal: its tree, or the point where it fails
witnesses    from a promising point to an exact witness
algebra      steps that solve equations and take factors out
polynomials, elimination, planned
             a goal of polynomials: its algebra, a plan for it, and the plan's steps
descent      minimising over one variable, and taking logarithms
rewriting    squaring a root; induction, and the derivative of an integral
squares      sums of squares
systems      square systems of equations
closeup      which variables matter at a tie, and its neighbourhood
lines, slopes, expanding, ties
             the ways to deal with a tie, and their order
climbing, large
             help from floating point, and from the compiled search
prover       which of those to try, and when
claims       from a statement to a candidate
"""
