"""All that a sceptic has to read. It imports python-flint and the standard library, nothing else.

Read in this order; docs/trust.md says what each module is relied on for.

    limits, graph, syntax         exact formulas
    interval, functions, enclose  what a formula can be on a box, in Arb
    bound, edge, point            an upper bound on a box, beside a singularity, and at a point
    algebra, rule, model          from a forecasting rule to boxes and formulas
    surd, mixture                 lower bounds for every rule, exactly
    statement, certificate        what is claimed, and the file that holds it
    tree, replay, check           the checker; `check` alone makes a `Theorem`

This package is internal: its names may change between releases.
"""

__version__ = "1.0.0"
