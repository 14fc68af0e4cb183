"""The public functions (docs/python.md). Each turns its arguments into a statement, and hands that on.

The search is imported only where it is needed, so that checking a certificate loads none of it.
"""

import os
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any, Unpack

from . import direct, instances, mixtures, numbers, shards, verdicts
from .numbers import Number
from .result import Result
from .rules import NAMED, Rule, plain_names, regret_topic
from .running import files, output
from .running.run import Options, Run
from .trusted.certificate import read_statement
from .trusted.limits import InputError, Rejected
from .trusted.statement import number

Variables = Mapping[str, tuple[Number, Number]]
File = str | os.PathLike[str]


def _constant(value: Number, what: str) -> str:
    try:
        number(numbers.text(value))
    except InputError as error:
        raise InputError(f"{what}: {error}") from None
    return numbers.text(value)


def _words(rule: Rule | str, topic: dict[str, Any]) -> str:
    rule = Rule(rule) if isinstance(rule, str) else rule
    setting = [topic["signals"]] * (topic["signals"] != "independent") + ["known-states"] * (
        topic["states"] == "known"
    )
    return " ".join(
        [rule.rule if rule.rule in NAMED else "rule", *map(numbers.text, rule.params.values()), *setting]
    )


def _decide(data: dict[str, Any], words: str, options: Options, whole_box: bool = False) -> Result:
    run, statement = Run.of(options), read_statement(data)
    if run.certificate:
        result = verdicts.replay(run.certificate, run, statement)
        if whole_box and "extreme-states" in result.assumptions:
            cause = "the certificate rests on the extreme-state lemma, which a proof on the whole box does without"
            return Result("rejected", result.statement, certificate=run.certificate, message=cause)
        return result
    from .search.decide import decide

    result = decide(data, output.named(run, words + " whole box" * whole_box, data), whole_box)
    return verdicts.answering(data, result)


def _enclose(topic: dict[str, Any], tolerance: Number, words: str, options: Options) -> Result:
    run, width = Run.of(options), numbers.approximate(_constant(tolerance, "the tolerance"))
    if not Fraction(1, 10**100) <= width <= 10**100:
        raise InputError("the tolerance must be positive, from 1e-100 to 1e100")
    read_statement(topic | {"bounds": {"<=": "0"}})
    if run.certificate:
        return _stored_enclosure(run.certificate, topic, width, run)
    from .search.enclosure import enclose

    return enclose(topic, width, output.named(run, words, [topic, str(width)]))


def _stored_enclosure(path: Path, topic: dict[str, Any], width: Fraction, run: Run) -> Result:
    try:
        bounds = files.load(path).statement.bounds
    except Rejected:
        return verdicts.replay(path, run)
    low = bounds[0].value.text if len(bounds) == 2 else "0"
    return verdicts.replay(
        path, run, read_statement(topic | {"bounds": {">=": low, "<=": f"{low} + {width}"}})
    )


def upper(
    rule: Rule | str,
    target: Number,
    *,
    states: str = "unknown",
    signals: str = "independent",
    knows: str | None = None,
    at_most: bool = False,
    whole_box: bool = False,
    **options: Unpack[Options],
) -> Result:
    """Prove that the rule's worst-case regret is below the target, or refute it."""
    topic, bound = regret_topic(rule, states, signals, knows), _constant(target, "the target")
    if whole_box and signals != "independent":
        raise InputError("the whole box is the box of independent signals")
    data = topic | {"bounds": {"<=" if at_most else "<": bound}}
    return _decide(data, f"{_words(rule, topic)} target {bound}", options, whole_box)


def regret(
    rule: Rule | str,
    tolerance: Number = "1e-6",
    *,
    states: str = "unknown",
    signals: str = "independent",
    knows: str | None = None,
    **options: Unpack[Options],
) -> Result:
    """Enclose the rule's worst-case regret from both sides, and give the worst instance found."""
    topic = regret_topic(rule, states, signals, knows)
    return _enclose(topic, tolerance, f"{_words(rule, topic)} regret", options)


def evaluate(
    rule: Rule | str,
    instance: instances.Instance,
    *,
    states: str = "unknown",
    signals: str = "independent",
    knows: str | None = None,
    **options: Unpack[Options],
) -> Result:
    """Enclose the rule's regret on one instance, given by signals or by reports."""
    topic = regret_topic(rule, states, signals, knows)
    values, run = instances.parameters(instance, signals, states), Run.of(options)
    if run.certificate:
        return _stored_enclosure(run.certificate, topic | {"instance": values}, Fraction(1, 10**9), run)
    return direct.evaluate(
        topic, values, output.named(run, f"{_words(rule, topic)} instance", [topic, values])
    )


def lower(
    mixture: File,
    target: Number | None = None,
    *,
    states: str | None = None,
    signals: str | None = None,
    knows: str | None = None,
    **options: Unpack[Options],
) -> Result:
    """Prove that every rule has regret at least the target; by default, the mixture's exact value."""
    file, bound = (
        mixtures.read_mixture(Path(mixture)),
        None if target is None else _constant(target, "the target"),
    )
    for key, asked in {"states": states, "signals": signals, "knows": knows}.items():
        if asked not in (None, stated := getattr(file.setting, key)):
            raise InputError(f"{files.name(mixture)} states {key} = {stated}, not {asked}")
    run = output.named(
        Run.of(options), f"lower {Path(mixture).stem}", [file.instances, vars(file.setting), bound]
    )
    return direct.lower(file, bound, run)


def domain(
    variables: Variables,
    where: Sequence[str] = (),
    let: Mapping[str, Number] | None = None,
    where_defined: bool = False,
) -> dict[str, Any]:
    """The keys of a statement that say over what it ranges."""
    ranges = {name: [numbers.text(end) for end in ends] for name, ends in variables.items()}
    constraints = [where] if isinstance(where, str) else list(where)
    optional = {
        "where": constraints,
        "let": plain_names(let or {}, "let"),
        "where_defined": bool(where_defined),
    }
    return {"vars": ranges} | {key: value for key, value in optional.items() if value}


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
    data = {"kind": "inequality", "claim": claim, "holds": True} | domain(
        variables, where, let, where_defined
    )
    return _decide(data, f"inequality {claim[:40]}", options)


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
    topic = {"kind": "maximum", "formula": formula} | domain(variables, where, let, where_defined)
    return _enclose(topic, tolerance, f"maximum {formula[:40]}", options)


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
    topic = {"kind": "minimum", "formula": formula} | domain(variables, where, let, where_defined)
    return _enclose(topic, tolerance, f"minimum {formula[:40]}", options)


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
