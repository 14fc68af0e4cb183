"""All that a sceptic has to read. It imports python-flint and the standard library, nothing else.

Read in this order; docs/trust.md says what each module is relied on for.

    limits, shape, graph, syntax                 exact formulas, and strict reading
    interval, functions, forms, operations       one operation on one box, in Arb
    region, enclose, bound, edge, point          a bound on a box, beside a singularity, and at a point
    setting, algebra, rule, model, faces         from a forecasting rule to boxes and formulas
    table, lookup                                tabulated rules
    surd, mixture                                lower bounds for every rule, exactly
    statement, inequality, regret, certificate   what is claimed, and the file that holds it
    tree, replay, check                          the checker; `check` alone makes a `Theorem`

This package is internal: its names may change between releases.
"""

__version__ = "1.1.0"
