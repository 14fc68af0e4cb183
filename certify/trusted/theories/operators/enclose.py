"""An operator's enclosure, from those of its outer variables.

It is TOTAL only if the operator is shown to be defined on the whole box. It is never VOID.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache

from flint import arb, ctx

from ...core import graph
from ...core.forms import PARTIAL, TOTAL, Enclosure, linearised, opaque
from ...core.graph import OPERATORS, Node, lift
from ...core.interval import INF, NEG_INF, ZERO, down, far, near, up
from ...limits import NotShown
from .binding import Body, depth, parameter
from .evaluation import Evaluation, Model, OutOfWork, Work

REMEMBERED = 256  # enclosures of inner operators
SPARE = 16  # bits
_Ranges = Sequence[tuple[arb, arb]]
_Found = tuple[Model, list[tuple[int, arb]]]  # with the number and the midpoint of each wide parameter


def _method(op: str) -> Callable[[Evaluation, Body], Model]:
    """Each is loaded only for the formulas that have its operator."""
    match op:
        case "integral":
            from .integrals import integral

            return integral
        case "summation":
            from .sums import summation

            return summation
        case "root":
            return _root
        case "supremum":
            from .supremum import supremum

            return supremum
        case "argmax":
            from .unique import argmax

            return argmax
        case "limit":
            from .limit import limit

            return limit
    raise KeyError(op)


def _root(evaluation: Evaluation, body: Body) -> Model:
    from .roots import simple_root

    try:
        return simple_root(evaluation, body)
    except NotShown:
        from .unique import multiple_root

        if body.around or not (model := multiple_root(evaluation, body)):
            raise
        return model


def _model(evaluation: Evaluation, node: Node) -> Model:
    method = _method(node.op)
    body: Body = node.data
    zeros = {parameter(i): lift(0) for i, z in enumerate(evaluation.parameters) if z.lo == z.hi == ZERO}
    if zeros:  # a tail drops such a term, so the formulas of its other coefficients must too
        body = body.replaced(zeros)
    if evaluation.narrow and node.op in ("integral", "summation") and _nesting(node):
        from .inner import separated  # loaded only for an operator inside another

        if (formula := separated(body.formula)) is not body.formula:
            with suppress(NotShown):
                return method(evaluation, body._replace(formula=formula))
    try:
        return method(evaluation, body)
    except NotShown:
        if evaluation.exact or not evaluation.has_tails:
            raise
    evaluation.exact = True
    return method(evaluation, body)


def _find(node: Node, ranges: _Ranges, work: Work, bits: int, linear: bool) -> _Found:
    if node.data.around:
        margins = [(1 + far(lo, hi)) * arb((1, -3 * ctx.prec // 4)) for lo, hi in ranges]
        ranges = [(down(lo - m), up(hi + m)) for (lo, hi), m in zip(ranges, margins, strict=True)]
    work.spend(10)
    evaluation = Evaluation(ranges, work, bits, linear)
    evaluation.uncut = node.data.around or node.data.uncut
    model = _model(evaluation, node)
    span = evaluation.span(model.value, model.slopes)
    model = model._replace(lo=max(model.lo, down(span)), hi=min(model.hi, up(span)))
    if not NEG_INF < model.lo <= model.hi < INF:
        raise NotShown("it is not shown to be finite")
    return model, [(i, evaluation.parameters[i].mid) for i in evaluation.wide]


def _enclosure(found: _Found, args: Sequence[Enclosure]) -> Enclosure:
    (lo, hi, value, slopes), wide = found
    links = [(slope, args[i]) for slope, (i, _) in zip(slopes, wide, strict=True)]
    value += sum((slope * (args[i].mid - mid) for slope, (i, mid) in zip(slopes, wide, strict=True)), ZERO)
    return linearised(lo, hi, TOTAL, value, links) if links and value.rad() < hi - lo else opaque(lo, hi)


def _hashable(args: Sequence[Enclosure]) -> tuple[tuple[arb | None, arb | None], ...]:
    """Their ends. An infinite end is given as None, which has a hash."""
    return tuple((z.lo if z.lo.is_finite() else None, z.hi if z.hi.is_finite() else None) for z in args)


def _inner(node: Node, args: Sequence[Enclosure], work: Work, bits: int, linear: bool) -> Enclosure:
    """Of an operator in another's body. It draws on the same work."""
    try:
        if all(z.definedness == TOTAL for z in args):
            work.cause = ""
            ranges = [(z.lo, z.hi) for z in args]
            if (key := (node, _hashable(args), bits, linear)) not in work.found:
                if len(work.found) > REMEMBERED:
                    work.found.clear()
                work.found[key] = _find(node, ranges, work, bits, linear)
            return _enclosure(work.found[key], args)
    except NotShown as failure:
        work.cause = f"; for the {node.op} inside it, {failure}"
    return opaque(NEG_INF, INF, PARTIAL)


def _nesting(node: Node) -> int:
    """A constant does not count, since it is enclosed only once."""
    return depth(*(part for part in graph.walk(*node.data.parts) if part.op in OPERATORS and part.args))


def _aim(node: Node, precision: int) -> int:
    """In bits. Each level of nesting makes them much dearer."""
    return 5 * precision // (8 + 6 * _nesting(node))


@lru_cache(maxsize=512)
def _outermost(node: Node, ends: tuple[tuple[arb | None, arb | None], ...], precision: int) -> _Found | str:
    ranges = [(NEG_INF if lo is None else lo, INF if hi is None else hi) for lo, hi in ends]
    work = Work(_inner)
    narrow = arb((1, -_aim(node, precision + SPARE)))
    work.at_a_point = all(hi - lo <= (1 + near(lo, hi)) * narrow for lo, hi in ranges)
    if work.at_a_point and node.op in ("integral", "summation") and depth(node) == 1:
        precision += SPARE  # there they cost little
    try:
        with ctx.workprec(precision):
            return _find(node, ranges, work, _aim(node, precision), True)
    except (NotShown, OutOfWork) as failure:
        return str(failure)


def outcome(node: Node, args: Sequence[Enclosure]) -> _Found | str:
    """What was found; or else, what could not be shown."""
    if any(z.definedness != TOTAL for z in args):
        return "an outer variable is not shown to be defined"
    return _outermost(node, _hashable(args), ctx.prec)


def enclose(node: Node, *args: Enclosure) -> Enclosure:
    found = outcome(node, args)
    return opaque(NEG_INF, INF, PARTIAL) if isinstance(found, str) else _enclosure(found, args)


def closed_form(node: Node, ranges: _Ranges) -> Node:
    """A limit's value as a formula, for outer variables in these ranges. It raises NotShown."""
    from .limit import exact_limit

    if not all(lo <= hi for lo, hi in ranges):
        raise NotShown
    try:
        with ctx.workprec(128):
            evaluation = Evaluation(ranges, Work(_inner), 40, False)
            formula = exact_limit(evaluation, node.data).formula()
    except OutOfWork:
        raise NotShown from None
    if not evaluation.knows(formula):
        raise NotShown
    return graph.replace(formula, {parameter(i): a for i, a in enumerate(node.args)})
