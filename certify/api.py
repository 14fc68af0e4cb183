"""The public functions (docs/python.md). Each turns its arguments into a statement, and hands that on.

The search is imported only where it is needed, so that checking a certificate loads none of it.
"""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Unpack

from . import jobs
from .base import files
from .base.numbers import Number
from .base.result import Result
from .formats.notation import Notation
from .formats.notation.objects import Objects
from .formats.ranges import Range, read_ranges
from .formats.ranges import definitions as definitions
from .judge import shards, verdicts
from .running.run import Options, Run, limited
from .trusted.language import syntax
from .trusted.limits import InputError

Variables = Mapping[str, tuple[Number, Number]]
Name = Any  # text, or a SymPy symbol
Formula = Any  # text, a number, or a SymPy expression
Ranges = Mapping[Name, Range]
Data = Mapping[str, Any]  # each value is a file, or a list of numbers or of rows
Point = Mapping[Name, Any]  # a constant for each variable; for an indexed one, a value as in `Data`
File = str | os.PathLike[str]
PROGRAMMES = (".mps", ".lp")


def domain(
    variables: Ranges | None = None,
    where: Sequence[Formula] = (),
    let: Mapping[Name, Formula] | None = None,
    where_defined: bool = False,
    ints: Ranges | None = None,
    names: Notation | None = None,
) -> dict[str, Any]:
    """The keys of a statement that say over what it ranges. `names` is the reader of its formula too."""
    variables, ints = variables or {}, ints or {}
    names = names or Notation([*variables, *ints], let or ())
    named = definitions(let or {}, names)
    keys: dict[str, Any] = read_ranges(variables, ints, named, names) | {
        "where": [names.plain(text) for text in ([where] if isinstance(where, str) else where)],
        "let": named,
        "where_defined": bool(where_defined),
    }
    return {key: value for key, value in keys.items() if value or key == "vars"}


def _posed(
    formula: Formula,
    variables: Ranges | None = None,
    where: Sequence[Formula] = (),
    let: Mapping[Name, Formula] | None = None,
    where_defined: bool = False,
    ints: Ranges | None = None,
    data: Data | None = None,
) -> tuple[str, dict[str, Any]]:
    """The formula in the plain language, and its domain. Any part may be given as a Python object."""
    if data or (isinstance(let, Mapping) and any(isinstance(x, list | tuple | range) for x in let.values())):
        from .formats.data import with_data

        let = with_data(let, data)
    given = Objects(variables, ints, let, where_defined)
    reals, wholes = given.spans(given.ranges), given.spans(given.ints)
    over = domain(reals, given.claims(where), given.definitions(), where_defined, wholes, given.names)
    return given.names.plain(given.text(formula)), over


@limited
def prove(
    claim: Formula,
    variables: Ranges | None = None,
    *,
    ints: Ranges | None = None,
    where: Sequence[Formula] = (),
    let: Mapping[Name, Formula] | None = None,
    where_defined: bool = False,
    data: Data | None = None,
    **options: Unpack[Options],
) -> Result:
    """Prove a claim at every point of the ranges that meets the constraints, or refute it."""
    text, over = _posed(claim, variables, where, let, where_defined, ints, data)
    return jobs.decide(
        {"kind": "inequality", "claim": text, "holds": True} | over, f"inequality {text[:40]}", options
    )


def _witness(given: Point | None, over: dict[str, Any]) -> dict[str, str] | None:
    if given is None:
        return None
    from .formats import points

    return points.witness(given, over)


@limited
def exists(
    claim: Formula,
    variables: Ranges | None = None,
    *,
    ints: Ranges | None = None,
    where: Sequence[Formula] = (),
    let: Mapping[Name, Formula] | None = None,
    where_defined: bool = False,
    data: Data | None = None,
    witness: Point | None = None,
    **options: Unpack[Options],
) -> Result:
    """Prove that a claim is true at some point of the ranges that meets the constraints, or refute that.

    The point is the `witness` if there is one, and is otherwise searched for.
    """
    text, over = _posed(claim, variables, where, let, where_defined, ints, data)
    if not (over["vars"] or "ints" in over):
        raise InputError("a claim that something exists needs a variable: use prove for one that has none")
    if "not" in Notation([*over["vars"], *over.get("ints", ())], over.get("let", ())).own:
        raise InputError("a claim that something exists needs the word 'not': rename your own")
    syntax.parse(text)  # so that the brackets around it hold all of it
    denial = {"kind": "inequality", "claim": f"not ({text})", "holds": False} | over
    return jobs.decide(denial, f"exists {text[:40]}", options, witness=_witness(witness, over))


@limited
def maximum(
    formula: Formula,
    variables: Ranges | None = None,
    tolerance: Number = "1e-6",
    *,
    ints: Ranges | None = None,
    where: Sequence[Formula] = (),
    let: Mapping[Name, Formula] | None = None,
    where_defined: bool = False,
    data: Data | None = None,
    witness: Point | None = None,
    **options: Unpack[Options],
) -> Result:
    """Enclose the formula's supremum from both sides."""
    text, over = _posed(formula, variables, where, let, where_defined, ints, data)
    topic = {"kind": "maximum", "formula": text} | over
    return jobs.enclose(
        topic, tolerance, f"maximum {topic['formula'][:40]}", options, _witness(witness, over)
    )


@limited
def minimum(
    formula: Formula,
    variables: Ranges | None = None,
    tolerance: Number = "1e-6",
    *,
    ints: Ranges | None = None,
    where: Sequence[Formula] = (),
    let: Mapping[Name, Formula] | None = None,
    where_defined: bool = False,
    data: Data | None = None,
    witness: Point | None = None,
    **options: Unpack[Options],
) -> Result:
    """Enclose the formula's infimum from both sides."""
    text, over = _posed(formula, variables, where, let, where_defined, ints, data)
    topic = {"kind": "minimum", "formula": text} | over
    return jobs.enclose(
        topic, tolerance, f"minimum {topic['formula'][:40]}", options, _witness(witness, over)
    )


@limited
def value(
    formula: Formula,
    tolerance: Number = "1e-9",
    *,
    let: Mapping[Name, Formula] | None = None,
    data: Data | None = None,
    **options: Unpack[Options],
) -> Result:
    """Enclose a formula that has no variable."""
    text, over = _posed(formula, let=let, data=data)
    topic = {"kind": "maximum", "formula": text} | over
    return jobs.enclose(topic, tolerance, f"value {topic['formula'][:40]}", options)


def solve(path: File, **options: Unpack[Options]) -> Result:
    """Decide an SMT-LIB file. The claim is that its assertions never hold together, so "refuted" means `sat`.

    If it has several check-sats, this is the last one's result, and `details["answers"]` has every answer.
    For an MPS or an LP file, find the optimum, or show that the programme is infeasible or unbounded.
    """
    *earlier, last = solve_each(path, **options)
    answers = [result.details["answer"] for result in (*earlier, last)]
    return replace(last, details=last.details | {"answers": answers})


def solve_each(path: File, **options: Unpack[Options]) -> Iterator[Result]:
    """As `solve`, with the result of each check-sat in turn. Each is a job that has the limits to itself."""
    from . import solving

    is_programme = Path(path).suffix.lower() in PROGRAMMES
    for result in [optimum(path, **options)] if is_programme else solving.results(Path(path), options):
        yield replace(result, details={"answer": "unknown", "file": str(path)} | result.details)


@limited
def optimum(
    path: File, kind: str | None = None, tolerance: Number = "1e-9", **options: Unpack[Options]
) -> Result:
    """Of an MPS or an LP file. The tolerance serves only if the optimum is too long to state exactly."""
    from .formats.programmes import solving

    return solving.solve(Path(path), tolerance, options, kind)


@limited
def solutions(
    equations: Sequence[str],
    variables: Ranges,
    tolerance: Number = "1e-9",
    *,
    let: Mapping[str, Number] | None = None,
    **options: Unpack[Options],
) -> Result:
    """Enclose every solution of as many equations as variables. Inequalities may be among them."""
    from . import systems

    return systems.solutions(domain(variables, equations, let), tolerance, options)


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
