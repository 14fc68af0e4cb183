"""A certificate's tree as a Coq term, which `Trees.unpack` in the library reads back.

Only the standard library is used, so that proofs/coq can be built without installing the package.
"""

import math
import struct
from collections.abc import Sequence
from typing import NamedTuple

# The bytes that begin a leaf in a certificate (docs/certificates.md).
PLAIN, PRECISION, MULTIPLIERS = 0, 254, 255
# The tokens of Trees.v.
PADDING, LEAF, LEAF_WITH_MULTIPLIERS, HALVE = 0, 1, 2, 3
TOKEN_BITS, TOKENS_IN_A_WORD = 7, 9
PER_LINE, LINES_IN_A_CHUNK = 5, 40

PREAMBLE = """\
From Coq Require Import Floats Uint63 List.
From Certify Require Import Trees.
Import ListNotations.
"""


class Layout(NamedTuple):
    """How a certificate's region differs from the box that Coq is given."""

    sides: Sequence[int]  # for each coordinate, the number of its variable in Coq
    constraints: int
    switches: int = 0  # each adds a side and a constraint that Coq does not have


class BadTree(ValueError):
    pass


def _read(tree: bytes, layout: Layout) -> tuple[list[int], list[tuple[float, ...]]]:
    """The tokens in preorder, and the multipliers of the leaves that have them.

    Both halves of a switch cover the same box. Only the lower is kept, where a power's exponent is positive.
    A hint to use more precision is dropped, since such a leaf often closes without it.
    """
    tokens, hints, at = [], [], 0
    count = layout.constraints + layout.switches
    sizes = {PLAIN: 1, PRECISION: 3, MULTIPLIERS: 1 + 4 * count}
    pending = [True]  # for each subtree still to be read, whether it is kept
    while pending:
        keep = pending.pop()
        if at >= len(tree) or at + sizes.get(tree[at], 1) > len(tree):
            raise BadTree("a tree ends before it covers its box")
        tag = tree[at]
        if tag == MULTIPLIERS and keep:
            tokens.append(LEAF_WITH_MULTIPLIERS)
            hints.append(struct.unpack_from(f">{layout.constraints}f", tree, at + 1))
            if not all(0 <= m < math.inf for m in hints[-1]):
                raise BadTree("a leaf has a hint that is out of range")
        elif tag in sizes:
            if keep:
                tokens.append(LEAF)
        elif tag <= len(layout.sides):
            if keep:
                tokens.append(HALVE + layout.sides[tag - 1])
            pending += [keep, keep]
        elif tag <= len(layout.sides) + layout.switches:
            pending += [False, keep]
        else:
            raise BadTree("a tree halves a side that its box does not have")
        at += sizes.get(tag, 1)
    if at != len(tree):
        raise BadTree("a tree goes on after it has covered its box")
    return tokens, hints


def _chunks(items: Sequence[str], per_line: int) -> str:
    lines = ["; ".join(items[i : i + per_line]) for i in range(0, len(items), per_line)]
    chunks = [";\n    ".join(lines[i : i + LINES_IN_A_CHUNK]) for i in range(0, len(lines), LINES_IN_A_CHUNK)]
    return "[" + ";\n   ".join(f"[{chunk}]" for chunk in chunks) + "]"


def definition(name: str, tree: bytes, layout: Layout) -> str:
    """The Coq sentence that gives the tree this name."""
    tokens, hints = _read(tree, layout)
    tokens = [PADDING] * (-len(tokens) % TOKENS_IN_A_WORD) + tokens[::-1]
    words = [
        str(sum(token << TOKEN_BITS * place for place, token in enumerate(tokens[i : i + TOKENS_IN_A_WORD])))
        for i in range(0, len(tokens), TOKENS_IN_A_WORD)
    ]
    multipliers = ["[" + "; ".join(map(_float, hint)) + "]" for hint in reversed(hints)]
    return (
        f"Definition {name} : tree := unpack\n"
        f"  {_chunks(words, PER_LINE)}%uint63\n"
        f"  {_chunks(multipliers, 1)}%float.\n"
    )


def _float(x: float) -> str:
    digits, _, exponent = abs(x).hex().partition("p")
    return f"{digits.rstrip('0').rstrip('.')}p{exponent}" if x else "0"
