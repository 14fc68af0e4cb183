"""The boxes of instances on which a rule's worst case lies, and the instance that a witness names."""

from collections.abc import Mapping, Sequence
from itertools import count
from typing import NamedTuple

from ...core.graph import Node, coordinate
from ...core.region import Condition
from . import model
from .model import ONE, ZERO, Instance, Signal
from .operations import lerp, share
from .setting import Setting

PARAMETERS = {
    "independent": "theta1 theta2 prior a1 a2 b1 b2",
    "blackwell": "informed weight y1 z1 p1 y2 z2 p2",
    "general": "p00 p01 p10 p11 q00 q01 q10 q11",
}

# proofs/extreme-states.md: the face ij holds one parameter at 0, by i, and one at 1, by j.
HELD_AT_0 = {"0": "theta1", "1": "ra", "2": "rb"}
HELD_AT_1 = {"0": "theta2", "1": "a", "2": "b"}

# proofs/symmetries.md: the faces that are enough. ½ marks a halved prior, and ≤ ordered experts.
EXTREME_FACES = {
    # (swap, mirror)
    (False, False): "00 01 02 10 11 12 20 21 22",
    (True, False): "00≤ 01 10 11 21",
    (False, True): "00½ 10 11½ 20 21 22½",
    (True, True): "00½≤ 10 11½ 21½",
}


class Face(NamedTuple):
    """A family of instances. `values` gives a witness's parameters in the coordinates of a unit box."""

    dimension: int
    values: dict[str, Node]
    instance: Instance
    constraints: list[Condition]


def expert(a: Node, r: Node) -> list[Signal]:
    """Signal 0 has probability a in the state θ1, and a·r in the state θ2 (proofs/binary-signals.md)."""
    return [(a, ONE, r), (1 - r, ZERO, ONE) if a is ONE else (ONE, 1 - a, 1 - a * r)]


def _face(
    zero: str, one: str, halve_prior: bool, order_experts: bool
) -> tuple[int, list[Node], list[Condition]]:
    """A box with one parameter held at 0 and one at 1: its dimension, the seven parameters, its constraints."""
    index = count()
    theta1, theta2, prior, a, ra, b, rb = (
        ZERO if name == zero else ONE if name == one else coordinate(next(index))
        for name in ("theta1", "theta2", "prior", "a", "ra", "b", "rb")
    )
    constraints = []
    if zero != "theta1" and one != "theta2":
        constraints.append(Condition(theta1 - theta2))
    if order_experts:
        constraints.append(Condition(ra - rb))
    return next(index), [theta1, theta2, prior / 2 if halve_prior else prior, a, ra, b, rb], constraints


def _named(*values: Node) -> dict[str, Node]:
    return dict(zip(PARAMETERS["independent"].split(), values, strict=True))


def independent_face(zero: str, one: str, halve_prior: bool, order_experts: bool) -> Face:
    """The box of proofs/binary-signals.md, with one parameter held at 0 and one at 1, or none for empty names."""
    dimension, (theta1, theta2, prior, a, ra, b, rb), constraints = _face(
        zero, one, halve_prior, order_experts
    )
    instance = model.independent(theta1, theta2, prior, expert(a, ra), expert(b, rb))
    return Face(dimension, _named(theta1, theta2, prior, a, a * ra, b, b * rb), instance, constraints)


def paired_face(zero: str, one: str, halve_prior: bool, order_experts: bool) -> Face:
    """The same instances, in the coordinates of `model.paired`."""
    dimension, (theta1, theta2, prior, a, ra, b, rb), constraints = _face(
        zero, one, halve_prior, order_experts
    )
    instance = model.paired(theta1, theta2, prior, (ra, a), (rb, b))
    u, v = (1 - chance for chance in instance.chances)
    values = _named(theta1, theta2, prior, u * (2 - ra), u * ra, v * (2 - rb), v * rb)
    return Face(dimension, values, instance, constraints)


def _signals(y: Node, z: Node, p: Node) -> tuple[Node, Node]:
    """For a posterior that is z with probability p and else y: the probability of y in each state."""
    return share((1 - p) * (1 - y), p * (1 - z)), share((1 - p) * y, p * z)


def split_face() -> Face:
    """The face 10, in the coordinates of `model.split`. Expert 1's signal 1 has probability q in θ1."""
    theta1, p, q, y, z = map(coordinate, range(5))
    instance = model.split(theta1, ONE, expert(1 - q, ZERO), y, z, p)
    values = _named(theta1, ONE, lerp(p, y, z), 1 - q, ZERO, *_signals(y, z, p))
    return Face(5, values, instance, [Condition(y - z)])


def informed_face(informed: int, mirror: bool) -> Face:
    """One expert reports z with probability p, and else y. The other knows nothing. The states are 0 and 1."""
    y, z, p = coordinate(0), coordinate(1), coordinate(2) / 2 if mirror else coordinate(2)
    experts = (*_signals(y, z, p), ONE, ONE) if informed == 1 else (ONE, ONE, *_signals(y, z, p))
    instance = model.blackwell(informed, ZERO, [(y, z, p)])
    return Face(3, _named(ZERO, ONE, lerp(p, y, z), *experts), instance, [Condition(y - z)])


def listed(known_states: bool, swap: bool, mirror: bool) -> list[str]:
    """Known states are the face 00."""
    return EXTREME_FACES[swap, mirror].split()[: 1 if known_states else None]


def read_name(name: str) -> tuple[str, str, bool, bool]:
    return HELD_AT_0[name[0]], HELD_AT_1[name[1]], "½" in name, "≤" in name


def extreme_faces(known_states: bool, swap: bool, mirror: bool) -> list[Face]:
    """The encoding extreme-states/1: every face in the coordinates of proofs/binary-signals.md."""
    return [independent_face(*read_name(name)) for name in listed(known_states, swap, mirror)]


def _compact(name: str, uses_mean: bool) -> Face:
    """A face in the coordinates that take the fewest leaves (proofs/coordinates.md)."""
    match name[:2]:
        case "11" | "22" if not uses_mean:
            return informed_face(int(name[0]), "½" in name)
        case "12" | "21":
            return independent_face(*read_name(name))
    return paired_face(*read_name(name))


def paired_faces(known_states: bool, uses_mean: bool, swap: bool, mirror: bool) -> list[Face]:
    """The encoding pairs/1."""
    return [_compact(name, uses_mean) for name in listed(known_states, swap, mirror)]


def informed_faces(known_states: bool, uses_mean: bool, swap: bool, mirror: bool) -> list[Face]:
    """The encoding informed/1, for a rule that adds the logits (proofs/informed-expert.md).

    One informed expert stands for the face 00. With unknown states, the face 11 holds those instances.
    """
    if known_states:
        return [informed_face(1, mirror)]
    _, *others = listed(False, swap, mirror)
    return [split_face() if name == "10" and not uses_mean else _compact(name, uses_mean) for name in others]


def blackwell_faces(uses_mean: bool, swap: bool, mirror: bool) -> list[Face]:
    """proofs/blackwell.md: one split suffices, or two for a rule of the prior mean."""
    t = [coordinate(i) for i in range(7)]
    splits = [(t[0], t[1], t[2] / 2 if mirror else t[2]), (t[3], t[4], t[5])][: 1 + uses_mean]
    weight, faces = t[6] if uses_mean else ZERO, []
    for informed in (1,) if swap else (1, 2):
        values = (ONE * informed, weight, *splits[0], *splits[-1])
        named = dict(zip(PARAMETERS["blackwell"].split(), values, strict=True))
        constraints = [Condition(y - z) for y, z, _ in splits]
        faces.append(
            Face(7 if uses_mean else 3, named, model.blackwell(informed, weight, splits), constraints)
        )
    return faces


def witnessed(setting: Setting, v: Mapping[str, Node]) -> tuple[Instance, Sequence[Node]]:
    """The instance with these parameters. It is in the class if each number listed lies in [0, 1]."""
    numbers = [v[name] for name in PARAMETERS[setting.signals].split()]
    if setting.signals == "blackwell":
        informed = 1 if v["informed"] is ONE else 2
        instance = model.blackwell(informed, numbers[1], [numbers[2:5], numbers[5:]])
        return instance, [*numbers[1:], *_equal(numbers[0], ONE * informed)]
    if setting.signals == "general":
        cells = list(zip(numbers[:4], numbers[4:], strict=True))
        return model.general(cells), [*numbers, *_equal(sum(numbers[:4], ZERO), ONE)]
    theta1, theta2, prior, a1, a2, b1, b2 = numbers
    experts = [[(ONE, p1, p2), (ONE, 1 - p1, 1 - p2)] for p1, p2 in ((a1, a2), (b1, b2))]
    states = [*_equal(theta1, ZERO), *_equal(theta2, ONE)] if setting.states == "known" else [theta2 - theta1]
    return model.independent(theta1, theta2, prior, *experts), numbers + states


def _equal(a: Node, b: Node) -> list[Node]:
    """Two numbers that both lie in [0, 1] exactly if a = b."""
    return [a - b, b - a]
