"""The certificate file (docs/certificates.md)."""

import base64
import hashlib
import json
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from . import limits, shape
from .limits import InputError, quote
from .statements.inequality import Extremum, Inequality
from .statements.statement import Hints, Statement

FORMAT = "certify-certificate"
VERSION = 3
KINDS = ("inequality", "maximum", "minimum", "regret", "minimax")
PROOF_KEYS = "encoding symmetries witnesses mixture steps logarithms cases refutations trees"


def read_statement(value: object) -> Statement:
    data = shape.typed(value, dict, "the statement")
    kind = shape.choice(data.get("kind"), "the statement's kind", *KINDS)
    if kind == "inequality":
        return Inequality(data)
    if kind in ("maximum", "minimum"):
        return Extremum(data)
    if kind == "regret":
        from .theories.forecast.regret import Regret  # the model is loaded only for its own kinds

        return Regret(data)
    from .theories.forecast.minimax import Minimax

    return Minimax(data)


def canonical(value: object) -> str:
    return json.dumps(value, sort_keys=True, separators=(",", ":"))


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(fields := dict(pairs)) != len(pairs):
        raise ValueError("a key is repeated")
    return fields


def read_json(raw: bytes, format_name: str, version: int = VERSION) -> dict[str, Any]:
    limits.at_most(limits.FILE_BYTES, len(raw), "bytes in the file")
    limits.at_most(limits.JSON_VALUES, sum(map(raw.count, b",[{")), "values in the file")
    try:
        fields = shape.typed(json.loads(raw.decode("utf-8-sig"), object_pairs_hook=_unique), dict, "the file")
    except (ValueError, RecursionError) as error:
        raise InputError(f"the file is cut short, or is not JSON: {quote(str(error), 100)}") from None
    if fields.get("format") != format_name:
        raise InputError(f"the file's format is {quote(fields.get('format'))}, not {format_name!r}")
    if (found := shape.typed(fields.get("version"), int, "the version")) not in range(1, version + 1):
        raise InputError(f"format version {quote(found)} is from a later release, or none: upgrade certify")
    return fields


def unpack(texts: Sequence[str]) -> list[bytes]:
    trees, room = [], limits.TREE_BYTES
    for text in texts:
        stream = zlib.decompressobj()
        try:
            trees.append(stream.decompress(base64.b64decode(text, validate=True), room + 1))
        except (ValueError, zlib.error):
            raise InputError("a tree is damaged: it is not zlib data in base64") from None
        room -= len(trees[-1])
        if room < 0:
            raise InputError(f"the trees unpack to more than the limit of {limits.TREE_BYTES:,} bytes")
        if not stream.eof or stream.unused_data:
            raise InputError("a tree is cut short, or has bytes after its end")
    return trees


@dataclass(frozen=True)
class Certificate:
    """Well formed, but unchecked."""

    content: dict[str, Any]
    statement: Statement
    hints: Hints
    trees: Sequence[bytes]

    @cached_property
    def digest(self) -> str:
        return "sha256:" + hashlib.sha256(canonical(self.content).encode()).hexdigest()


def read_hints(proof: dict[str, Any]) -> Hints:
    symmetries = shape.listed(proof.get("symmetries", []), str, "symmetries", 2)
    witnesses = shape.listed(proof.get("witnesses", []), dict, "witnesses", limits.WITNESSES)
    return Hints(
        shape.typed(proof.get("encoding", "none"), str, "the encoding"),
        [shape.choice(name, "a symmetry", "swap", "mirror") for name in symmetries],
        [shape.texts(witness, "a witness") for witness in witnesses],
        proof.get("mixture"),
        shape.listed(proof.get("steps", []), list, "steps", limits.STEPS),
        [
            shape.listed(ns, int, "a relation", 64)
            for ns in shape.listed(proof.get("logarithms", []), list, "relations", 1000)
        ],
        shape.typed(proof.get("cases", 0), int, "the number of cases"),
        shape.listed(proof.get("refutations", []), dict, "refutations", limits.STEPS),
    )


def read_certificate(raw: bytes) -> Certificate:
    content = shape.record(read_json(raw, FORMAT), "the certificate", "format version statement proof")
    proof = shape.record(content["proof"], "the proof", "", PROOF_KEYS)
    statement, hints = read_statement(content["statement"]), read_hints(proof)
    if hints.mixture is not None and statement.data["kind"] != "minimax":
        raise InputError("only a statement about every rule takes a mixture")
    return Certificate(
        content, statement, hints, unpack(shape.listed(proof.get("trees", []), str, "trees", limits.STEPS))
    )
