"""An operator's enclosure, from those of its outer variables.

It is TOTAL only if the operator is shown to be defined on the whole box. It is never VOID.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache

from flint import arb, ctx

from ...core import graph
from ...core.forms import PARTIAL, TOTAL, Enclosure, linearised, opaque
from ...core.graph import OPERATORS, Node
from ...core.interval import INF, NEG_INF, ZERO, down, far, up
from ...limits import NotShown
from .binding import Body, depth
from .evaluation import Evaluation, Model, OutOfWork, Work
from .integrals import integral, summation
from .roots import root
from .supremum import supremum

_METHODS: dict[str, Callable[[Evaluation, Body], Model]] = {
    "integral": integral,
    "summation": summation,
    "root": root,
    "supremum": supremum,
}
_Ranges = Sequence[tuple[arb, arb]]
_Found = tuple[Model, list[tuple[int, arb]]]  # with the number and the midpoint of each wide parameter


def _find(node: Node, ranges: _Ranges, work: Work, bits: int, linear: bool) -> _Found:
    if node.data.around:
        margins = [(1 + far(lo, hi)) * arb((1, -3 * ctx.prec // 4)) for lo, hi in ranges]
        ranges = [(down(lo - m), up(hi + m)) for (lo, hi), m in zip(ranges, margins, strict=True)]
    work.spend(10)
    evaluation = Evaluation(ranges, work, bits, linear)
    model = _METHODS[node.op](evaluation, node.data)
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


def _inner(node: Node, args: Sequence[Enclosure], work: Work, bits: int, linear: bool) -> Enclosure:
    """Of an operator in another's body. It draws on the same work."""
    try:
        if all(z.definedness == TOTAL for z in args):
            work.cause = ""
            return _enclosure(_find(node, [(z.lo, z.hi) for z in args], work, bits, linear), args)
    except NotShown as failure:
        work.cause = f"; for the {node.op} inside it, {failure}"
    return opaque(NEG_INF, INF, PARTIAL)


def _aim(node: Node, precision: int) -> int:
    """In bits. Each level of nesting makes them much dearer; but a constant is enclosed only once."""
    inner = [part for part in graph.walk(*node.data.parts) if part.op in OPERATORS and part.args]
    return 5 * precision // (8 + 6 * depth(*inner))


@lru_cache(maxsize=512)
def _outermost(node: Node, ends: tuple[tuple[arb | None, arb | None], ...], precision: int) -> _Found | str:
    """An infinite end is given as None, which has a hash."""
    ranges = [(NEG_INF if lo is None else lo, INF if hi is None else hi) for lo, hi in ends]
    try:
        return _find(node, ranges, Work(_inner), _aim(node, precision), True)
    except (NotShown, OutOfWork) as failure:
        return str(failure)


def outcome(node: Node, args: Sequence[Enclosure]) -> _Found | str:
    """What was found; or else, what could not be shown."""
    if any(z.definedness != TOTAL for z in args):
        return "an outer variable is not shown to be defined"
    ends = tuple((z.lo if z.lo.is_finite() else None, z.hi if z.hi.is_finite() else None) for z in args)
    return _outermost(node, ends, ctx.prec)


def enclose(node: Node, *args: Enclosure) -> Enclosure:
    found = outcome(node, args)
    return opaque(NEG_INF, INF, PARTIAL) if isinstance(found, str) else _enclosure(found, args)
