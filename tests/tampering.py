"""Structural mutation of certificates. A `Draft` is a certificate's JSON, with its trees unpacked."""

import base64
import copy
import json
import re
import struct
import zlib
from typing import NamedTuple

NUMBERS = [
    "0", "1", "-1", "2", "1/2", "1/3", "0.999", "1.001", "-0.001", "1e-30", "1 + 1e-30", "-1e-30", "1e30",
    "pi", "sqrt(2)/2", "0/0", "1/0", "log(0)", "sqrt(-1)", "nan", "inf", "", "exp(1000)", "10^10^10", "sin(pi)",
]  # fmt: skip
WORDS = [
    "regret", "minimax", "inequality", "maximum", "minimum", "known", "unknown", "independent", "blackwell",
    "general", "reports", "prior-mean", "marginals", "swap", "mirror", "box/1", "cover/1", "constant/1",
    "extreme-states/1", "whole-box/1", "blackwell/1", "none", "bilinear", "nearest", "derivation/1", "derivation/2",
    "finite/1", "programme/1", "lines/1",
]  # fmt: skip
KEYS = [
    "<", "<=", ">", ">=", "let", "where", "where_defined", "for_all", "instance", "holds", "vars", "bounds",
    "encoding", "symmetries", "witnesses", "mixture", "joint", "name", "x", "y", "a", "mu", "prior", "x y",
]  # fmt: skip
ODDITIES = [None, True, False, 0, 1, -1, 2, 0.5, 1e400, float("nan"), [], {}, [[]], [{}], "\x1b[2J", "\ud800"]


class Draft(NamedTuple):
    content: dict
    trees: list[bytes]

    def pack(self):
        content = self.content
        if self.trees and isinstance(content, dict) and isinstance(content.get("proof"), dict):
            trees = [base64.b64encode(zlib.compress(tree)).decode() for tree in self.trees]
            content = content | {"proof": content["proof"] | {"trees": trees}}
        return json.dumps(content).encode()


def draft(statement, trees=(), **proof):
    content = {"format": "certify-certificate", "version": 1, "statement": statement, "proof": proof}
    return Draft(content, list(trees))


def unpacked(raw):
    content = json.loads(raw)
    return Draft(content, [zlib.decompress(base64.b64decode(t)) for t in content["proof"].pop("trees", [])])


def places(value):
    """Each (container, key) at any depth."""
    keys = value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    for key in keys:
        yield value, key
        yield from places(value[key])


def retyped(rng, text):
    """Another text that is likely to be read where this one was."""
    if text in WORDS:
        return rng.choice(WORDS)
    if (numbers := list(re.finditer(r"(?<![a-z])[0-9.]+", text))) and rng.random() < 0.4:
        start, end = rng.choice(numbers).span()
        return f"{text[:start]}({rng.choice([*NUMBERS, f'{rng.random():.3f}'])}){text[end:]}"
    if "<" in text or ">" in text:
        return re.sub("[<>]=?", lambda _: rng.choice(KEYS[:4]), text)
    shapes = ["{} + 1e-9", "{} - 1e-9", "-({})", "2*({})", "1 - ({})", "{} + 0*log(0)", f"{rng.random():.3f}"]
    return rng.choice(NUMBERS) if rng.random() < 0.4 else rng.choice(shapes).replace("{}", text)


def change_field(rng, content, donor):
    """Change one place of a JSON value, perhaps with material from the donor."""
    if not (found := list(places(content))):
        return
    parent, key = rng.choice(found)
    value, move = parent[key], rng.random()
    other, other_key = rng.choice([*found, *places(donor)])
    borrowed = copy.deepcopy(other[other_key])
    if move < 0.6 and isinstance(value, str):
        parent[key] = retyped(rng, value)
    elif move < 0.6 and isinstance(value, bool):
        parent[key] = not value
    elif move < 0.6 and isinstance(value, int):
        parent[key] = rng.choice([value + 1, value - 1, -value, 0, rng.randrange(12)])
    elif move < 0.3 and isinstance(value, list):
        value.append(copy.deepcopy(rng.choice(value or WORDS)))
        rng.shuffle(value)
    elif move < 0.5 and isinstance(value, dict):
        absent = [(k, p[k]) for p, k in places(donor) if isinstance(k, str) and k not in value]
        value.update([copy.deepcopy(rng.choice(absent))] if absent else [])
    elif move < 0.7:
        del parent[key]
    elif move < 0.8 and isinstance(parent, dict):
        parent[rng.choice(KEYS)] = parent.pop(key) if rng.random() < 0.7 else borrowed
    elif move < 0.9:
        parent[key] = borrowed
    else:
        parent[key] = copy.deepcopy(rng.choice(ODDITIES))


def hinted_leaf(rng):
    """A leaf of any kind, with a hint that may or may not be in range."""
    weights = [0, 1, 0.5, 2, 1e3, 3e38, 1e-45, -0.0, -1, -1e3, float("inf"), float("nan"), rng.random()]
    centre = rng.choice([0, 0, 1, -1, 2**63 - 1, rng.randrange(8)]), rng.choice([1, 1, 2, 0, 2**64 - 1])
    return rng.choice(
        [
            b"\0",
            b"\xfe" + rng.choice([0, 2, 63, 64, 65, 128, 256, 4097, 65535]).to_bytes(2),
            b"\xff"
            + b"".join(struct.pack(">f", rng.choice(weights)) for _ in range(rng.choice([0, 1, 1, 1, 2, 3]))),
            b"\xfd" + struct.pack(">BqQ", rng.choice([0, 0, 0, 1, 2, 255]), *centre),
        ]
    )


def change_tree(rng, tree):
    at, move = rng.randrange(len(tree) + 1), rng.randrange(9)
    if move < 4 and 0 in tree:  # these keep the shape, unless the zero lies inside a hint
        at = rng.choice([i for i, byte in enumerate(tree) if byte == 0])
        split = bytes([rng.randint(1, 4)]) + hinted_leaf(rng) + hinted_leaf(rng)
        return tree[:at] + (split if move == 0 else hinted_leaf(rng)) + tree[at + 1 :]
    if move == 4:
        return rng.choice([tree.replace(b"\0", hinted_leaf(rng)), hinted_leaf(rng)])
    if move == 5:
        return tree[:at] + bytes([rng.choice([0, 1, 2, 3, rng.randrange(256)])]) + tree[at + 1 :]
    if move == 6:  # a split and its two leaves become one leaf
        return tree[:at] + re.sub(rb"[\x01-\x10]\0\0", b"\0", tree[at:], count=rng.randint(1, 9))
    if move == 7:
        return tree[:at] + tree[at + rng.choice([1, 2, len(tree)]) :]
    return tree[:at] + rng.choice([hinted_leaf(rng), tree[at : at + 8], b"\1" * 2001]) + tree[at:]


def change_trees(rng, trees):
    at, move = rng.randrange(len(trees) or 1), rng.random()
    if not trees or move < 0.05:
        trees.insert(at, rng.choice([b"", b"\0", *trees]))
    elif move < 0.12:
        del trees[at : at + rng.choice([1, 64])]
    elif move < 0.2 and len(trees) > 1:
        trees[at] = rng.choice(trees)
        rng.shuffle(trees)
    else:
        trees[at] = change_tree(rng, trees[at])


def tampered(rng, original, donor, only_proof=False):
    """A copy with one to three changes."""
    content, trees = copy.deepcopy(original.content), list(original.trees)
    for _ in range(rng.choice([1, 1, 1, 2, 3])):
        anywhere = ["statement"] * 3 + ["proof"] * 3 + ["trees"] * (4 if trees else 1) + ["file"]
        part = rng.choice(["proof"] * 3 + ["trees"] if only_proof else anywhere)
        if part == "trees":
            change_trees(rng, trees)
        elif isinstance(content.get(part), dict):
            change_field(rng, content[part], donor.content[part])
        else:
            change_field(rng, content, donor.content)
    return Draft(content, trees)
