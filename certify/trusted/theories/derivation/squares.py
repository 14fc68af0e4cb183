"""Sums of squares: terms that cannot be negative, one of them positive, that add up to 0 (proofs/programmes.md)."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import prod

from flint import ctx

from ... import limits, shape
from ...core import graph
from ...core.graph import Node, lift
from ...core.logic import POSITIVE, ZERO_SIGN
from ...limits import Rejected
from ..programmes.linear import ORDER, is_semidefinite, rational
from .identity import Identity, Relations
from .knowledge import SIGN_BITS, Knowledge


def contradict(
    known: Knowledge, terms: Sequence[object], read: Callable[[str], Node], relations: Relations
) -> None:
    """Raises Rejected unless the terms show that no point satisfies the facts."""

    def formulas(texts: object) -> list[Node]:
        nodes = [read(text) for text in shape.listed(texts, str, "formulas", ORDER)]
        if not all(map(known.is_defined, nodes)):
            raise Rejected("a formula may be undefined")
        return nodes

    values, has_positive = [], False
    for given in terms:
        term = shape.record(given, "a term", "factors", "basis gram")
        factors = formulas(term["factors"])
        signs = [known.signs(factor) for factor in factors]
        if ZERO_SIGN not in signs and any(-1 in own for own in signs):
            raise Rejected("a factor may be negative")
        if "basis" in term or "gram" in term:
            factors.append(_gram_form(formulas(term.get("basis")), term.get("gram")))
        else:
            has_positive |= all(own == POSITIVE for own in signs)
        values.append(prod(factors, start=lift(1)))
    if not has_positive:
        raise Rejected("no term is known to be positive")
    if not Identity(Knowledge(), relations).is_zero(graph.linear((1, value) for value in values)):
        raise Rejected("the terms are not seen to add up to 0")


def _gram_form(basis: Sequence[Node], gram: object) -> Node:
    """bᵀ·Q·b, for a semidefinite Q that is given by its lower triangle."""
    rows = shape.listed(gram, list, "the rows of a Gram matrix", ORDER)
    if [len(row) for row in rows] != list(range(1, len(basis) + 1)):
        raise Rejected("a Gram matrix does not fit its basis")
    lower = [[rational(x) for x in row] for row in rows]
    limits.at_most(
        limits.NUMBER_BITS, max((x.height_bits() for row in lower for x in row), default=0), "bits"
    )
    with ctx.workprec(SIGN_BITS):
        if not is_semidefinite(lower):
            raise Rejected("a Gram matrix is not semidefinite")
    products = []
    for i, row in enumerate(lower):
        weights = (Fraction(int(x.p), int(x.q)) * (1 if j == i else 2) for j, x in enumerate(row))
        products.append((1, basis[i] * graph.linear(zip(weights, basis, strict=False))))
    return graph.linear(products)
