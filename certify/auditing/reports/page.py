"""One self-contained HTML page, with no script. It opens with whether the main results hold."""

import base64
import html
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from ...base.result import Result
from ...formats import typeset
from ...trusted import __version__
from ..claims import Curve
from ..findings import Audit, Finding
from ..wording import Math, Words
from . import rows, story

POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
STYLE = """
body { font: 16px/1.55 system-ui, sans-serif; color: #1c1f24; background: #fff; max-width: 52rem;
       margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.55rem; line-height: 1.25; margin-bottom: .3rem } h2 { margin: 2.4rem 0 .3rem; font-size: 1.3rem }
h3 { font-size: 1rem; margin: 0 } p { margin: .4rem 0 } a { color: #1f5fa8 } ul { margin: .2rem 0; padding-left: 1.1rem }
img { width: 100%; min-width: 34rem } figure { margin: 1rem 0 2rem }
header { border-radius: 6px; padding: .8rem 1.1rem; margin: 1.2rem 0 } header h2 { margin: 0 0 .3rem }
article { border: 1px solid #d8dce2; border-left: 4px solid var(--ink); border-radius: 4px; padding: .7rem 1rem;
          margin: .8rem 0 }
.statement, .scroll { overflow-x: auto; overflow-y: hidden } .statement { line-height: 2; padding: .2rem 0 }
math { font-size: 1.1em; margin: .12em 0; font-family: "Latin Modern Math", "STIX Two Math", "Cambria Math", math }
mtd { text-align: left; padding: .1em .4em }
summary { cursor: pointer; color: #1f5fa8 } small, figcaption, article details { color: #59616d; font-size: .85rem }
table { border-collapse: collapse; font-size: .85rem; font-variant-numeric: tabular-nums; margin: .5rem 0;
        overflow-wrap: break-word }
th, td { text-align: left; vertical-align: top; padding: .3rem .8rem .3rem 0; border-bottom: 1px solid #e6e8ec }
code { font-size: .8rem } h3 small { font-weight: normal }
mark { border-radius: 3px; padding: .05rem .45rem; white-space: nowrap; font-weight: normal; font-size: .85rem }
mark, header, article { --ink: #6b4e00; --tint: #fdf0cf } mark, header { background: var(--tint) }
mark, header h2 { color: var(--ink) }
.proved { --ink: #14532d; --tint: #dcefe0 } .unchecked, .main { --ink: #414853; --tint: #e9ebef }
.refuted, .rejected, .error { --ink: #8c1d18; --tint: #fbe1de } .slight { --ink: #6b4e00; --tint: #fdf0cf }
"""
FOLDED = 30  # proved claims; more than that are folded away
PAIR = {
    "probability": "probability",
    "x1": "report 1",
    "x2": "report 2",
    "bayes": "Bayes",
    "forecast": "the rule",
}


class Html(str):
    """Markup of our own. Any other string is text, and is escaped."""


def tag(name: str, *children: str, **attributes: str) -> Html:
    listed = "".join(f' {key.rstrip("_")}="{html.escape(value)}"' for key, value in attributes.items())
    inner = "".join(
        c if isinstance(c, Html) else html.escape(c if c.isprintable() else rows.plain(c)) for c in children
    )
    return Html(f"<{name}{listed}>" + (f"{inner}</{name}>" if name != "img" else ""))


def _table(headings: Iterable[str], lines: Iterable[Iterable[str]]) -> Html:
    head = tag("tr", *(tag("th", heading) for heading in headings))
    body = (tag("tr", *(tag("td", cell) for cell in line)) for line in lines)
    return tag("div", tag("table", head, *body), class_="scroll")


def _typeset(words: Words, own: set[str]) -> list[str]:
    return [Html(typeset.mathml(word, own)) if isinstance(word, Math) else word for word in words]


def _sentence(text: str) -> Html:
    return Html(typeset.sentence_in_html(text))


def _mark(finding: Finding) -> Html:
    slight = finding.grade in ("small", "last digit")
    words = f"refuted: {finding.miss.words}" if finding.miss else finding.verdict
    return tag("mark", words, class_="slight" if slight else finding.verdict)


def _instance(result: Result) -> list[Html]:
    if not (instance := result.details.get("instance")):
        return []
    pairs = ([pair[key] or "undefined" for key in PAIR] for pair in instance["pairs"])
    summary = f"On this instance the prior mean is {instance['prior_mean']}, and the regret is at least {result.lower}."
    return [tag("p", summary), _table(PAIR.values(), pairs)]


@dataclass
class _Cards:
    audit: Audit
    expected: bool

    def __post_init__(self) -> None:
        self.shared = story.shared_definitions(self.audit)
        self.anchors = {id(finding): f"claim-{n}" for n, finding in enumerate(self.audit.claims, 1)}

    def link(self, finding: Finding, to_table: bool = False) -> Html:
        name = finding.claim.where or finding.id.partition("/")[0] if to_table else story.name(finding)
        return tag("a", name, href=f"#{self.anchors[id(finding)]}")

    def _certificate(self, result: Result) -> Html:
        source = [tag("code", Path(result.certificate or "").name)]
        where = [
            tag("code", story.path(self.audit, result)),
            f": {story.effort(result)}. ",
            tag("code", str(result.digest)),
        ]
        proof = [tag("p", f"It states that {result.statement}."), tag("p", *where)]
        return tag("details", tag("summary", "Certificate ", *source), *proof)

    def card(self, finding: Finding) -> Html:
        claim, own = finding.claim, story.own_names(finding)
        title = [story.name(finding) if claim.where else "", " ", _mark(finding), " "]
        title += [tag("mark", "main result", class_="main"), " "] if claim.main else []
        parts = [tag("h3", *title, tag("small", claim.id))]
        if self.expected and finding.surprising:
            parts.append(tag("p", tag("b", f"EXPECTED {claim.expectation}")))
        if text := story.text(finding):
            parts.append(tag("p", _sentence(text)))
        if source := story.source(finding):
            quotes = [part for quote in source.quotes for part in (" · ", tag("code", quote))]
            sentence = [" · “", _sentence(source.sentence), "”"] if source.sentence else []
            parts.append(tag("p", tag("b", "Source: "), source.places, *quotes, *sentence))
        if words := story.statement(finding):
            local, others = story.local_definitions(finding, self.shared)
            words += others
            defined = [tag("li", formula) for formula in _typeset(local, own)]
            here = [" Here", tag("ul", *defined)] if defined else []
            parts.append(tag("div", tag("b", "Claim: "), *_typeset(words, own), *here, class_="statement"))
        if outcome := story.outcome(finding):
            parts.append(tag("p", *[tag("b", "Found: ")] * bool(words), story.local(self.audit, outcome)))
        parts += [tag("p", tag("small", remark)) for remark in story.remarks(finding)]
        if finding.witnessed and (values := story.witness(finding)):
            witness = tag("div", tag("b", "Witness: "), *_typeset(values, own), class_="statement")
            instance = _instance(finding.witnessed)
            parts += [
                tag("details", tag("summary", "The instance"), witness, *instance) if instance else witness
            ]
        parts += map(self._certificate, finding.evidence)
        if note := story.without_certificate(finding):
            parts.append(tag("small", note))
        tone = "slight" if finding.grade in ("small", "last digit") else finding.verdict
        return tag("article", *parts, id=self.anchors[id(finding)], class_=tone)

    def overview(self, findings: Sequence[Finding]) -> Html:
        def certified(finding: Finding) -> str:
            better = finding.miss and finding.miss.better
            return f"{better} does better" if better else finding.digits or finding.enclosure

        lines = (
            [
                self.link(f),
                f.printed or _sentence(story.text(f)),
                certified(f),
                f.miss.words if f.miss else "",
            ]
            for f in findings
        )
        return _table(("where", "printed", "certified", "size"), lines)

    def main_results(self) -> list[Html]:
        """A line for each claim or table, with its gravest verdict."""
        groups: dict[str, list[Finding]] = {}
        for finding in rows.gravest_first(self.audit):
            if finding.claim.main:
                groups.setdefault(finding.id.partition("/")[0], []).append(finding)
        lines = []
        for first, *rest in sorted(groups.values(), key=lambda group: group[0].claim.line):
            same = 1 + sum(finding.verdict == first.verdict for finding in rest)
            count = f" {same} of {len(rest) + 1}; the rest " if same <= len(rest) else ""
            others = " or ".join(dict.fromkeys(f.verdict for f in rest if f.verdict != first.verdict))
            about = tag("div", self.link(first, bool(rest)), ". ", _sentence(story.text(first) or first.id))
            notes = [tag("p", tag("small", note)) for note in _qualifications([first, *rest])]
            lines.append([about, tag("div", _mark(first), tag("small", count + others), *notes)])
        return [tag("h2", "Main results"), _table(("result", "verdict"), lines)] if lines else []


def _qualifications(findings: Sequence[Finding]) -> list[str]:
    """What a line that says "proved" of all these must not leave out."""
    notes = (note for f in findings if f.verdict == "proved" for note in (f.message, *f.remarks) if note)
    first, *others = dict.fromkeys(notes) or [""]
    return [first + f"; {len(others)} more such below" * bool(others)] if first else []


def _figure(curve: Curve, findings: Sequence[Finding]) -> Html:
    caption = f"{curve.where}. {curve.text}. " if curve.text else f"{curve.where}. "
    if find_spec("matplotlib") is None:
        return tag("p", f"{caption}To have it drawn, install certify with its 'plot' extra.")
    from .figures import draw

    source = "data:image/svg+xml;base64," + base64.b64encode(draw(findings, curve.vary)).decode()
    legend = "Each bar in the lower panel is a certified enclosure. Nothing is certified between the points."
    image = tag("div", tag("img", src=source, alt=rows.plain(caption)), class_="scroll")
    return tag("figure", image, tag("figcaption", _sentence(caption), " ", legend))


def _byline(audit: Audit) -> list[Html]:
    """Only a web address becomes a link."""
    linked = re.fullmatch(r"https?://[!-~]+", audit.address)
    address = tag("a", audit.address, href=audit.address, rel="noreferrer") if linked else audit.address
    authors = ", ".join(audit.authors)
    return [tag("p", authors, " · " if authors and address else "", address)] if authors or address else []


def render(audit: Audit, expected: bool) -> str:
    cards, opening = _Cards(audit, expected), story.opening(audit)
    body = [
        tag("h1", _sentence(f"Audit of “{audit.title}”")),
        *_byline(audit),
        tag("header", tag("h2", opening.headline), tag("p", " ".join(opening.details)), class_=opening.tone),
    ]
    if expected and not audit:
        odd = ([cards.link(f), f.verdict, rows.note(f, True, audit)] for f in audit.claims if f.surprising)
        body += [tag("h2", "Not as expected"), _table(("where", "verdict", "note"), odd)]
    body += cards.main_results()
    if cards.shared:
        defined = _typeset(tuple(cards.shared.values()), set(cards.shared))
        body += [tag("h2", "Definitions"), tag("ul", *(tag("li", d) for d in defined), class_="statement")]
    curves: dict[Curve, list[Finding]] = {}
    for finding in audit.claims:
        if finding.claim.curve and finding.claim.relation:
            curves.setdefault(finding.claim.curve, []).append(finding)
    figures = [tag("h2", "Figures"), *(_figure(*item) for item in curves.items())] if curves else []
    for verdict, findings in story.by_verdict(audit):
        if verdict == "proved":
            body, figures = body + figures, []
        heading, meaning = story.SECTIONS[verdict]
        body += [tag("h2", heading), tag("p", meaning)]
        body += [cards.overview(findings)] if verdict == "refuted" and len(findings) > 2 else []
        listed = list(map(cards.card, findings))
        folded = verdict == "proved" and len(listed) > FOLDED
        body += [tag("details", tag("summary", f"Show all {len(listed)}"), *listed)] if folded else listed
    if missing := story.missing(audit, 1000):
        body += [
            tag("h2", "Numbers that no claim covers"),
            tag("ul", *(tag("li", _sentence(line)) for line in missing)),
        ]
    about = f"{rows.basis(audit)} The claims are those in {Path(audit.file).name}; certify {__version__}."
    body += [*figures, tag("p", tag("small", f"{about} {story.SCOPE}"))]
    head = [
        '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        tag("title", f"Audit of {audit.title}"),
        f"<style>{STYLE}</style>",
    ]
    return "\n".join([*head, *body, "</html>", ""])
