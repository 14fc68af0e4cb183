"""A random formula, written as authors write it, is read back with the same value or is refused."""

import random

import pytest
from typesetting import VARIABLES, Author, formula, mp, plain_value, value

import certify
from certify.formats.notation import plain
from certify.trusted.language.scope import Scope

FORMULAS = 500
MOST_REFUSED = 0.1
POINTS = [
    {
        "x": mp.mpf(x) / 16,
        "y": mp.mpf(y) / 16,
        "theta": mp.mpf(theta) / 16,
        "n": mp.mpf(n),
        "e": +mp.e,
        "pi": +mp.pi,
    }
    for x, y, theta, n in [(7, 27, 11, 2), (37, -5, 19, 4), (-21, 9, 3, 3)]
]


def values(node):
    for point in POINTS:
        try:
            yield point, value(node, point)
        except (ArithmeticError, ValueError):
            continue


def agrees(text, point, expected):
    try:
        return abs(plain_value(text, point) - expected) <= 1e-15 * (1 + abs(expected))
    except (ArithmeticError, TypeError, ValueError):
        return False


@pytest.mark.parametrize("style", ["latex", "unicode", "italic"])
def test_a_formula_is_read_back_or_refused(style):
    rng = random.Random(style)
    author = Author(rng, style)
    tried = refused = 0
    misread = []
    while tried < FORMULAS:
        node = formula(rng, rng.choice([2, 3, 3, 4]))
        if not (expected := list(values(node))):
            continue
        tried += 1
        written = author.write(node)
        try:
            text = plain(written, VARIABLES)
            Scope(VARIABLES).formula(text)  # an unknown name is refused here
        except certify.InputError:
            refused += 1
            continue
        if not all(agrees(text, point, z) for point, z in expected) or plain(text, VARIABLES) != text:
            misread.append((written, text))
    print(f"{style}: {refused / tried:.1%} of {tried} formulas are refused, and {len(misread)} are misread")
    assert misread == []
    assert refused / tried <= MOST_REFUSED
