"""What the reports for people share: the opening, the order of the claims, and each claim in words."""

import os
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from ...base.result import Result
from .. import names
from ..findings import Audit, Finding
from ..grades import GRADES
from ..wording import Math, Words

GRADED = {
    "large": "off by 1% or more",
    "counterexample": "false as stated",
    "small": "off by less than 1%",
    "last digit": "off in the last digit only",
}
# The heading of each verdict's section, and what the verdict means.
SECTIONS = {
    "error": ("Claims that could not be read", "The claims file has a mistake in each of these."),
    "rejected": ("Missing or damaged certificates", "A replay could not settle these."),
    "refuted": ("Refuted", "Each printed digit is held to account. The largest errors come first."),
    "undecided": ("Undecided", "Neither these nor their negations were established."),
    "unsupported": (
        "Unsupported",
        "These are not refuted, but do not follow from the evidence given for them.",
    ),
    "consistent": ("Consistent", "These exact equalities are enclosed to 1 part in 10^9, and not proved."),
    "unchecked": ("Unchecked", "These were not checked, for the reasons given."),
    "proved": ("Proved", "Each is established by interval or exact arithmetic."),
}
SCOPE = "The audit judges that file: whether it says what the paper says is for the reader to check."
_FATES = {
    "error": "could not be read",
    "rejected": "could not be replayed",
    "refuted": "refuted",
    "undecided": "undecided",
    "unsupported": "not supported by the evidence given",
    "consistent": "confirmed to nine digits but not proved",
    "unchecked": "not checked",
}


class Opening(NamedTuple):
    headline: str
    tone: str  # the verdict whose colour suits it
    details: list[str]


def _listed(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def _count(number: int, what: str) -> str:
    return (
        f"{number} {what}"
        if what.startswith("could")
        else f"{number} {'is' if number == 1 else 'are'} {what}"
    )


def _fates(findings: Sequence[Finding]) -> str:
    counts = Counter(finding.verdict for finding in findings)
    fates = {"proved": "proved"} | _FATES
    return _listed([_count(counts[verdict], fate) for verdict, fate in fates.items() if counts[verdict]])


def opening(audit: Audit) -> Opening:
    """Whether the main results hold. It says that they do only if each claim in them is proved."""
    main = [finding for finding in audit.claims if finding.claim.main]
    rest = [finding for finding in audit.claims if not finding.claim.main]
    verdicts = {finding.verdict for finding in main or rest}
    if not main and verdicts <= {"unchecked"}:
        headline, tone = "No claim was judged", "undecided"
    elif not main and verdicts == {"proved", "unchecked"} and audit.coverage:
        headline, tone = "Every claim that was judged holds, and others are unchecked", "undecided"
    elif "refuted" in verdicts:
        slight = all(f.grade == "last digit" for f in main or rest if f.verdict == "refuted")
        subject = "A main result" if main else "At least one claim"
        headline = f"{subject} has a wrong last digit" if slight else f"{subject} is false as stated"
        tone = "undecided" if slight else "refuted"
    elif verdicts == {"proved"}:
        headline, tone = "The main results hold" if main else "Every claim holds", "proved"
    elif verdicts <= {"proved", "consistent", "unsupported"} and "proved" in verdicts:
        subject = "The main results hold" if main else "The claims hold"
        count = sum(finding.verdict != "proved" for finding in main or rest)
        claims = "1 claim that is" if count == 1 else f"{count} claims that are"
        headline, tone = f"{subject}, but for {claims} left open", "undecided"
    else:
        subject = "main result" if main else "claim"
        headline, tone = f"No {subject} is refuted, but not all are settled", "undecided"
    details = (
        [f"Of the {len(main)} claim{'s' * (len(main) > 1)} in the main results, {_fates(main)}."]
        if main
        else []
    )
    if rest:
        details.append(
            f"Of the {len(rest)} {'other ' if main else ''}claim{'s' * (len(rest) > 1)}, {_fates(rest)}."
        )
    grades = Counter(finding.grade for finding in audit.claims)
    if sizes := [_count(grades[grade], GRADED[grade]) for grade in GRADES if grades[grade]]:
        details.append(f"Of those refuted, {_listed(sizes)}.")
    if audit.coverage:
        details.append(audit.coverage.summary)
    return Opening(f"{headline}.", tone, details)


def missing(audit: Audit, most: int) -> list[str]:
    """A line for each number of the paper that no claim covers."""
    numbers = audit.coverage.missing if audit.coverage else ()
    lines = [f"{printed} at {origin.spot}: {origin.sentence}" for printed, origin in numbers[:most]]
    return lines + [f"and {len(numbers) - most:,} more, which the JSON lists"] * (len(numbers) > most)


def by_verdict(audit: Audit) -> Iterator[tuple[str, list[Finding]]]:
    """Main results come first in each section, and then refutations by their size."""

    def rank(finding: Finding) -> tuple[bool, int, float]:
        miss = finding.miss
        return (
            not finding.claim.main,
            GRADES.index(miss.grade) if miss else 0,
            -float((miss and miss.relative) or 0),
        )

    for verdict in SECTIONS:
        if findings := [finding for finding in audit.claims if finding.verdict == verdict]:
            yield verdict, sorted(findings, key=rank)


def text(finding: Finding) -> str:
    claim = finding.claim
    return (
        claim.text
        or (claim.curve.text if claim.curve else "")
        or (claim.origin.sentence if claim.origin else "")
    )


def name(finding: Finding) -> str:
    """Its place in the paper, with its row or its point."""
    claim = finding.claim
    part = f"{claim.curve.vary} = {claim.x}" if claim.curve else claim.row
    return ", ".join(filter(None, [claim.where, part])) if claim.where else claim.id


def statement(finding: Finding) -> Words:
    """The claim as it was judged, but for its definitions."""
    if (relation := finding.claim.relation) is None:
        return ()
    first, *rest = relation.words()
    opens = first if isinstance(first, Math) or not first.startswith("the ") else f"T{first[1:]}"
    return (opens, *rest, f", {finding.caveat}." if finding.caveat else ".")


def definitions(finding: Finding) -> Words:
    quantities = finding.claim.relation.quantities if finding.claim.relation else ()
    return tuple(dict.fromkeys(text for quantity in quantities for text in quantity.definitions))


def shared_definitions(audit: Audit) -> dict[str, str]:
    """By name, those that several claims use, and that no claim gives another meaning. A report shows them once."""
    uses = Counter(text for finding in audit.claims for text in definitions(finding))
    meanings = Counter(map(_defined, uses))
    return {
        _defined(text): text for text, count in uses.items() if count > 1 and meanings[_defined(text)] == 1
    }


def local_definitions(finding: Finding, shared: Mapping[str, str]) -> tuple[Words, Words]:
    """Those that go with the claim, and a sentence that names the others."""
    named = [Math(name) for name in map(_defined, definitions(finding)) if name in shared]
    listed = [part for name in named for part in (", ", name)][1:]
    own = tuple(text for text in definitions(finding) if _defined(text) not in shared)
    return own, (" For ", *listed, " see the definitions.") if named else ()


def _defined(definition: str) -> str:
    return names.head(definition.partition("=")[0])


def own_names(finding: Finding) -> set[str]:
    """The names that the claim defines, which are not to be typeset as built-in functions."""
    return set(map(_defined, definitions(finding)))


def outcome(finding: Finding) -> str:
    """What was found, beyond the verdict."""
    is_prose = finding.claim.relation and re.match(
        r"(?:a|[a-z]{2,}):? [a-z]", finding.message
    )  # and no formula
    parts = [finding.message[:1].upper() + finding.message[1:] if is_prose else finding.message]
    if finding.lower and finding.upper and finding.lower != finding.upper:
        parts.append(f"The certified enclosure is {finding.enclosure}")
    elif finding.enclosure and not finding.message:
        parts.append(f"The certified value is {finding.enclosure}")
    return " ".join(f"{part.rstrip('.')}." for part in parts if part)


def remarks(finding: Finding) -> list[str]:
    """But for the paper's own formula, which `source` gives."""
    return [f"Note: {remark}." for remark in finding.remarks if remark != finding.quotation]


class Printing(NamedTuple):
    places: str
    quotes: tuple[str, ...]  # as LaTeX, which is shown as it is written
    sentence: str  # unless the claim's text has it


def source(finding: Finding) -> Printing | None:
    """Where the paper prints the claim, and in what words."""
    if (origin := finding.claim.origin) is None:
        return None
    places = list(dict.fromkeys(map(str, [origin.spot, *origin.repeats])))
    shown = "; ".join(places[:3]) + f"; and {len(places) - 3:,} more" * (len(places) > 3)
    is_shown = origin.sentence in text(finding) or finding.claim.curve
    return Printing(shown, finding.claim.citation.quotes, "" if is_shown else origin.sentence)


def witness(finding: Finding) -> Words:
    values = finding.witnessed.witness if finding.witnessed and finding.verdict == "refuted" else None
    pairs = (part for name, value in (values or {}).items() for part in (", ", Math(f"{name} = {value}")))
    return tuple(pairs)[1:]


def path(audit: Audit, result: Result) -> str:
    """Of a certificate, from the claims file's folder: a report tells nothing of the machine that wrote it."""
    file = Path(result.certificate or "")
    try:
        relative = Path(os.path.relpath(file, Path(audit.file).parent))
    except ValueError:  # on another drive
        return file.name
    return relative.as_posix() if relative.parts.count("..") <= 2 else file.name


def local(audit: Audit, text: str) -> str:
    """A message, in which paths start from the folder of the claims file."""
    folder = Path(os.path.normpath(Path(audit.file).parent))
    above = [folder, *folder.parents] if folder.is_absolute() else [folder]
    starts = {f"{place}{os.sep}": "../" * steps for steps, place in enumerate(above) if place.name}
    if (given := Path(audit.file).parent).name:
        starts = {f"{given}{os.sep}": ""} | starts
    pattern = rf"(?<![\w/.-])(?:{'|'.join(map(re.escape, starts))})"
    return re.sub(pattern, lambda start: starts[start[0]], text) if starts else text


def effort(result: Result) -> str:
    leaves = f"{result.leaves:,} {'leaf' if result.leaves == 1 else 'leaves'}, " if result.leaves else ""
    lemmas = [name for name in result.assumptions if not name.startswith("binary64")]
    basis = f"; rests on {', '.join(lemmas)}" if lemmas else ""
    return f"{leaves}checked in {'Arb' if result.arithmetic == 'arb' else result.arithmetic}{basis}"


def without_certificate(finding: Finding) -> str:
    settled = finding.arithmetic and not finding.evidence
    return "It needs no certificate: the constant is evaluated exactly, or in Arb." if settled else ""
