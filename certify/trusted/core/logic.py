"""Conditions on a point: `and` and `or` over literals, each of which speaks of the sign of one formula."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from . import graph
from .graph import Node

Signs = frozenset[int]
NEGATIVE, ZERO_SIGN, POSITIVE, NO_SIGN = frozenset({-1}), frozenset({0}), frozenset({1}), frozenset[int]()
ANY_SIGN = NEGATIVE | ZERO_SIGN | POSITIVE
RELATIONS = {
    "<": NEGATIVE,
    "<=": NEGATIVE | ZERO_SIGN,
    "=": ZERO_SIGN,
    "!=": NEGATIVE | POSITIVE,
    ">=": ZERO_SIGN | POSITIVE,
    ">": POSITIVE,
}


def opposite(signs: Signs) -> Signs:
    """The signs of −x."""
    return frozenset(-sign for sign in signs)


class Literal(NamedTuple):
    """The formula is defined and has one of these signs. A `lax` literal also holds where it is undefined."""

    node: Node
    signs: Signs
    lax: bool = False


@dataclass(frozen=True)
class All:
    parts: tuple[Logic, ...]


@dataclass(frozen=True)
class Some:
    parts: tuple[Logic, ...]


Logic = Literal | All | Some


def defined(node: Node) -> Literal:
    return Literal(node, ANY_SIGN)


def undefined(node: Node) -> Literal:
    return Literal(node, NO_SIGN, lax=True)


def all_of(parts: Iterable[Logic]) -> Logic:
    flat = tuple(inner for part in parts for inner in conjuncts(part))
    return flat[0] if len(flat) == 1 else All(flat)


def some_of(parts: Iterable[Logic]) -> Logic:
    flat = tuple(inner for part in parts for inner in (part.parts if isinstance(part, Some) else [part]))
    return flat[0] if len(flat) == 1 else Some(flat)


def conjuncts(logic: Logic) -> tuple[Logic, ...]:
    return logic.parts if isinstance(logic, All) else (logic,)


def literals(logic: Logic) -> Iterator[Literal]:
    if isinstance(logic, Literal):
        yield logic
    else:
        for part in logic.parts:
            yield from literals(part)


def mapped(logic: Logic, change: Callable[[Literal], Logic]) -> Logic:
    if isinstance(logic, Literal):
        return change(logic)
    return (all_of if isinstance(logic, All) else some_of)(mapped(part, change) for part in logic.parts)


def false(logic: Logic) -> Logic:
    """For a condition with no lax literal: it is defined and false. This is what `not` means."""
    if isinstance(logic, Literal):
        return Literal(logic.node, ANY_SIGN - logic.signs)
    return (some_of if isinstance(logic, All) else all_of)(map(false, logic.parts))


def not_false(logic: Logic) -> Logic:
    """For a condition with no lax literal: it is true or undefined."""
    return mapped(logic, lambda literal: literal._replace(lax=True))


def not_true(logic: Logic) -> Logic:
    return not_false(false(logic))


def outcome(logic: Logic) -> Node:
    """A formula that is 1 where a condition with no lax literal is true, 0 where it is false, and else undefined."""
    if isinstance(logic, Literal):
        below, above = graph.test(logic.node, True), graph.test(-logic.node, True)
        indicators = {-1: below, 0: graph.pick(below, graph.lift(0), 1 - above), 1: above}
        if len(logic.signs) == 1:
            return indicators[min(logic.signs)]
        return 1 - indicators[min(ANY_SIGN - logic.signs)]
    if isinstance(logic, All):
        return 1 - outcome(false(logic))
    node, *others = map(outcome, logic.parts)
    for other in others:
        node = graph.either(node, other)
    return node
