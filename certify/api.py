"""The public functions (docs/python.md). Each turns its arguments into a statement, and hands that on.

The search is imported only where it is needed, so that checking a certificate loads none of it.
"""

import os
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Unpack

from . import jobs
from .base import files, numbers
from .base.numbers import Number
from .base.result import Result
from .formats.notation import Notation, plain
from .judge import shards, verdicts
from .running.deadline import limited
from .running.run import Options, Run
from .trusted.limits import InputError
from .trusted.syntax import identifier

Variables = Mapping[str, tuple[Number, Number]]
File = str | os.PathLike[str]


def definitions(let: Mapping[str, Number], names: Notation) -> dict[str, str]:
    """A statement's `let`."""
    texts = {identifier(name): numbers.written(value) for name, value in let.items()}
    if len(texts) < len(let):
        raise InputError("a name is given twice in let")
    return names.definitions(texts)


def domain(
    variables: Variables,
    where: Sequence[str] = (),
    let: Mapping[str, Number] | None = None,
    where_defined: bool = False,
) -> dict[str, Any]:
    """The keys of a statement that say over what it ranges."""
    names = Notation(variables, let or ())
    ranges = {name: [numbers.text(end, names) for end in ends] for name, ends in variables.items()}
    constraints = [names.plain(text) for text in ([where] if isinstance(where, str) else where)]
    optional = {
        "where": constraints,
        "let": definitions(let or {}, names),
        "where_defined": bool(where_defined),
    }
    return {"vars": ranges} | {key: value for key, value in optional.items() if value}


@limited
def prove(
    claim: str,
    variables: Variables,
    *,
    where: Sequence[str] = (),
    let: Mapping[str, Number] | None = None,
    where_defined: bool = False,
    **options: Unpack[Options],
) -> Result:
    """Prove a comparison, or a chain of them, at every point of a box that meets the constraints; or refute it."""
    claim = plain(claim, variables, let or ())
    data = {"kind": "inequality", "claim": claim, "holds": True} | domain(
        variables, where, let, where_defined
    )
    return jobs.decide(data, f"inequality {claim[:40]}", options)


@limited
def maximum(
    formula: str,
    variables: Variables,
    tolerance: Number = "1e-6",
    *,
    where: Sequence[str] = (),
    let: Mapping[str, Number] | None = None,
    where_defined: bool = False,
    **options: Unpack[Options],
) -> Result:
    """Enclose the formula's supremum from both sides."""
    formula = plain(formula, variables, let or ())
    topic = {"kind": "maximum", "formula": formula} | domain(variables, where, let, where_defined)
    return jobs.enclose(topic, tolerance, f"maximum {formula[:40]}", options)


@limited
def minimum(
    formula: str,
    variables: Variables,
    tolerance: Number = "1e-6",
    *,
    where: Sequence[str] = (),
    let: Mapping[str, Number] | None = None,
    where_defined: bool = False,
    **options: Unpack[Options],
) -> Result:
    """Enclose the formula's infimum from both sides."""
    formula = plain(formula, variables, let or ())
    topic = {"kind": "minimum", "formula": formula} | domain(variables, where, let, where_defined)
    return jobs.enclose(topic, tolerance, f"minimum {formula[:40]}", options)


@limited
def check(
    path: File,
    *,
    shard: tuple[int, int] | None = None,
    receipts: File | None = None,
    **options: Unpack[Options],
) -> Result:
    """Replay a certificate, whatever it states.

    With `shard` = (i, n), replay that share and leave a receipt in the folder `receipts`. With
    `receipts` alone, take the leaves on the word of the receipts there.
    """
    file, run, folder = Path(path), Run.of(options), Path(receipts or ".")
    if shard:
        if not 1 <= shard[0] <= shard[1]:
            raise InputError("a shard is I/N, with I from 1 to N")
        files.ensure_folder(folder)
        return verdicts.judge(file, partial(shards.one_shard, path=file, shard=shard, folder=folder, run=run))
    if receipts:
        return verdicts.judge(
            file, lambda certificate: shards.gather(certificate, file, shards.read_receipts(folder))
        )
    return verdicts.replay(file, run)
