"""The tail of an integral or a sum whose formula oscillates, by parts.

The formula is written as Σ amplitude·cos(phase). Each round by parts gives a term at the tail's start, and
leaves a wave with a smaller amplitude. The last amplitude is bounded as any other tail is.
"""

from functools import lru_cache
from itertools import pairwise

from flint import arb

from ...core import graph
from ...core.forms import is_real
from ...core.graph import Node, lift
from ...core.interval import ONE, UNIT, ZERO, up
from ...functions import apply
from ...limits import InputError, NotShown
from ..tails import UNITY
from .binding import BOUND, alternates, at, degree, derivative, polynomial
from .breaks import PI
from .ends import BodyTails
from .evaluation import Evaluation, moving_steps

Waves = dict[Node, Node]  # each phase, with its amplitude; the phase 0 has what does not oscillate
MOST_WAVES = 64
ROUNDS = 12
MOST_NODES = 250  # of an amplitude that is differentiated again


def _total(terms: list[tuple[Node, Node]]) -> Waves:
    total: Waves = {}
    for phase, amplitude in terms:
        constant, weights = graph.terms(phase)  # the formula is defined, so a term of weight 0 says nothing
        phase = graph.linear([(1, constant), *((k, term) for term, k in weights.items() if k)])
        if phase not in moving_steps(phase):
            amplitude *= apply("cos", phase)
            phase = lift(0)
        total[phase] = total[phase] + amplitude if phase in total else amplitude
    if len(total) > MOST_WAVES:
        raise NotShown
    return total


def _product(x: Waves, y: Waves) -> Waves:
    """cos p·cos q = (cos(p + q) + cos(p − q))/2."""
    terms = []
    for p, a in x.items():
        for q, b in y.items():
            terms += [(p + q, a * b)] if lift(0) in (p, q) else [(p + q, a * b / 2), (p - q, a * b / 2)]
    return _total(terms)


@lru_cache(maxsize=256)
def waves(formula: Node, oscillating: frozenset[Node]) -> Waves:
    """Equal to the formula wherever that is defined. Of the sines, cosines and signs, only those given are waves."""
    found: dict[Node, Waves] = {}
    for node in moving_steps(formula):
        if node not in oscillating and not any(a in found for a in node.args):
            continue
        args = [found.get(a, {lift(0): a}) for a in node.args]
        match node.op, node.args:
            case "sin" | "cos", (u,) if node in oscillating:
                found[node] = {u - PI / 2 if node.op == "sin" else u: lift(1)}
            case "power", (base, n) if node in oscillating:  # n is whole
                found[node] = {PI * n: lift(1) if base is lift(-1) else graph.make("power", -base, n)}
            case "sum", _:
                scaled = [(p, k * a) for k, x in zip(node.data[1:], args, strict=True) for p, a in x.items()]
                found[node] = _total([(lift(0), lift(node.data[0])), *scaled])
            case "mul", _:
                found[node] = _product(*args)
            case "div", (_, b) if b not in found:
                found[node] = {p: a / b for p, a in args[0].items()}
            case "pow", _ if node.data in range(2, MOST_WAVES):
                found[node] = args[0]
                for _ in range(int(node.data) - 1):
                    found[node] = _product(found[node], args[0])
    return found.get(formula, {lift(0): formula})


def by_parts(evaluation: Evaluation, f: Node, start: Node, whole: bool) -> tuple[arb, arb]:
    """The integral of f from the start to ∞, or its sum. With it comes the error that a later start would lessen."""
    first = evaluation.constant(start)
    width = 1 / first.lo.union(first.hi)
    terms = BodyTails(evaluation, width, whole)
    amplitudes = BodyTails(evaluation, width, length=4)  # also between whole numbers

    def far(formula: Node) -> Node:
        return formula if whole else at(formula, BOUND**-1)

    def oscillates(node: Node) -> bool:
        if node.op in ("sin", "cos"):
            return terms.values(far(node.args[0])).unbounded()
        return whole and alternates(node, BOUND)

    terms.values(far(f))  # so f is defined
    value = error = ZERO
    try:
        found = waves(f, frozenset(filter(oscillates, moving_steps(f))))
        plain = found.get(lift(0), lift(0))
        if set(found) <= {lift(0)}:
            raise NotShown
        for phase, amplitude in found.items():
            if phase is lift(0):
                continue
            if degree(phase) == 1:
                offset, speed = polynomial(phase, 2)
                if evaluation.is_zero(apply("sin", speed / 2) if whole else speed):  # it is no wave
                    plain += amplitude * apply("cos", offset)
                    continue
            elif whole:
                raise NotShown
            head, rest = (_sum if whole else _integral)(amplitudes, amplitude, phase, start)
            value += head + rest * UNIT
            error += rest
    except InputError:  # a formula has grown too large
        raise NotShown from None
    mean = terms.accumulated(terms.of(plain if whole else far(plain) * BOUND**-2), False)
    return value + mean, up(error + mean.rad())


def _value(tails: BodyTails, formula: Node, point: Node) -> arb:
    z = tails.evaluation.constant(at(formula, point))
    if not is_real(z):
        raise NotShown
    return z.lo.union(z.hi)


def _fades(tails: BodyTails, amplitude: Node) -> None:
    """It raises NotShown unless the amplitude tends to 0."""
    if any(order <= UNITY for order in tails.plain(tails.of(at(amplitude, BOUND**-1)))):
        raise NotShown


def _mass(tails: BodyTails, amplitude: Node) -> arb:
    """At least the integral of |amplitude| over the tail."""
    x = tails.of(at(amplitude, BOUND**-1) * BOUND**-2)
    return up(tails.accumulated(x._replace(terms={order: abs(c) for order, c in x.terms.items()}), False))


def _integral(tails: BodyTails, amplitude: Node, phase: Node, start: Node) -> tuple[arb, arb]:
    """∫ A·cos φ = [A/φ′·sin φ] + ∫ (A/φ′)′·cos(φ + π/2). It gives the terms at the start, and a bound on the rest."""
    heads = []
    if degree(phase) == 1:
        speed = polynomial(phase, 2)[1]
        *earlier, last = _derivatives(amplitude)
        for n, a in enumerate(earlier):
            _fades(tails, a)
            heads.append(a * apply("sin", phase + n * PI / 2) / speed ** (n + 1))
        last /= speed ** len(heads)
    else:
        speed = derivative(phase, BOUND)
        last = amplitude
        while len(heads) < ROUNDS and (not heads or len(graph.walk(last)) < MOST_NODES):
            _fades(tails, last / speed)
            heads.append(last / speed * apply("sin", phase + len(heads) * PI / 2))
            last = derivative(last / speed, BOUND)
    return -sum((_value(tails, head, start) for head in heads), ZERO), _mass(tails, last)


def _sum(tails: BodyTails, amplitude: Node, phase: Node, start: Node) -> tuple[arb, arb]:
    """With the step ω of the phase, and σ = 2·sin(ω/2), the sum of A·cos φ is

    −A·sin(φ − ω/2)/σ at the start, plus the sum of ΔA·cos(φ + (ω + π)/2)/σ.
    """
    _fades(tails, amplitude)
    step = polynomial(phase, 2)[1]
    divisor = _value(tails, 2 * apply("sin", step / 2), start)
    rounds = _derivatives(amplitude)
    mass = _mass(tails, rounds[-1])
    differences = [_value(tails, amplitude, start + k) for k in range(len(rounds) - 1)]
    total = ZERO
    factor = ONE
    for n in range(len(rounds) - 1):
        factor /= divisor
        total -= (
            factor
            * differences[0]
            * _value(tails, apply("sin", phase + (n - 1) * step / 2 + n * PI / 2), start)
        )
        differences = [b - a for a, b in pairwise(differences)]
    if not (total.is_finite() and factor.is_finite()):
        raise NotShown
    return total, up(abs(factor) * mass)


@lru_cache(maxsize=256)
def _derivatives(amplitude: Node) -> list[Node]:
    """From order 0, and at least to order 1."""
    found = [amplitude, derivative(amplitude, BOUND)]
    while len(found) <= 8 and len(graph.walk(found[-1])) < MOST_NODES:
        found.append(derivative(amplitude, BOUND, len(found)))
    return found
