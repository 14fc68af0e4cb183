"""All that a sceptic has to read. It imports python-flint and the standard library, nothing else.

Read in this order. docs/trust.md says how much of it each kind of verdict needs.

    __main__, check                        the checker; `check` alone makes a `Theorem`
    certificate, statement, kinds/         the file, what it claims, and the obligations that follow
    limits, shape                          strict reading
    syntax, macros, graph, logic           formulas and conditions, exactly
    region, tree, replay                   a box, its leaves, and the loop over them
    leaves/, point                         a bound on a box, beside a singularity, and at a point
    enclose, dispatch, forms, interval     a formula on one box, in Arb
    operations, unary, powers              one operation there
    functions, series, special, binormal   one record for each function, and its values

These are loaded only by a certificate that needs them:

    derivation/, calculus                  logic, infinite ranges and ties, in steps that end in boxes
    operators/                             integrals, sums, roots and extrema
    forecast/                              from a forecasting rule, or a mixture, to boxes and formulas

This package is internal: its names may change between releases.
"""

__version__ = "1.1.0"
