"""One self-contained HTML page, with no script. It leads with what is false."""

import base64
import html
from collections.abc import Iterable, Sequence
from importlib.util import find_spec

from ...base.result import Result
from ...trusted import __version__
from ..claims import Curve
from ..findings import Audit, Finding
from . import rows

POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c1f24; background: #fff; max-width: 64rem;
       margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.6rem; line-height: 1.25 } h2 { margin-top: 2.5rem } h3 { font-size: 1rem; margin: 0 }
p { margin: .4rem 0 } a { color: #1f5fa8 } img { width: 100% } figure { margin: 1rem 0 2rem }
article { border: 1px solid #d8dce2; border-left: 4px solid #b3261e; border-radius: 4px; padding: .8rem 1rem;
          margin: 1rem 0 }
.scroll { overflow-x: auto } summary { cursor: pointer; color: #1f5fa8 }
table { border-collapse: collapse; font-size: .85rem; font-variant-numeric: tabular-nums; margin: .5rem 0;
        overflow-wrap: normal }
th, td { text-align: left; vertical-align: top; padding: .25rem .9rem .25rem 0; border-bottom: 1px solid #e6e8ec }
small, figcaption { color: #59616d; font-size: .85rem } code { font-size: .8rem }
mark { border-radius: 3px; padding: .05rem .45rem; white-space: nowrap; background: #fdf0cf; color: #5f4500 }
mark.proved { background: #dcefe0; color: #14532d } mark.unchecked { background: #e9ebef; color: #414853 }
mark.refuted, mark.rejected, mark.error { background: #fbe1de; color: #8c1d18 }
"""
MEANINGS = {
    "error": ("Claims that could not be read", "The claims file has a mistake in each of these."),
    "rejected": ("Missing or damaged certificates", "A replay could not settle these."),
    "undecided": ("Undecided", "Neither these nor their negations were established."),
    "unsupported": (
        "Unsupported",
        "These are not refuted, but do not follow from the evidence given for them.",
    ),
    "consistent": ("Consistent", "These exact equalities are enclosed to 1e-9, and not proved."),
    "unchecked": ("Unchecked", "These were not checked, for the reasons given."),
}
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


def _listing(findings: Sequence[Finding], expected: bool) -> Html:
    def line(finding: Finding) -> list[str]:
        verdict, name, where, printed, enclosure, _ = rows.cells(finding)
        about = [tag("div", finding.statement), tag("small", f"{where} · {name}")]
        return [
            tag("mark", verdict, class_=verdict),
            tag("div", *about),
            printed,
            enclosure,
            rows.note(finding, expected),
        ]

    return _table(("verdict", "claim", "printed", "certified", "note"), map(line, findings))


def _witness(result: Result) -> list[Html]:
    values = ", ".join(f"{name} = {value}" for name, value in (result.witness or {}).items())
    parts = [tag("p", tag("b", "Witness: "), tag("code", values))]
    if instance := result.details.get("instance"):
        pairs = ([pair[key] or "undefined" for key in PAIR] for pair in instance["pairs"])
        summary = (
            f"There the prior mean is {instance['prior_mean']}, and the regret is at least {result.lower}."
        )
        parts += [tag("p", tag("small", summary)), _table(PAIR.values(), pairs)]
    return parts


def _proof(result: Result) -> Html:
    effort = f"{result.leaves:,} leaves, checked in {result.arithmetic}"
    basis = f"; rests on {', '.join(result.assumptions)}" * bool(result.assumptions)
    source = [tag("code", str(result.certificate)), f": {effort}{basis}. ", tag("code", str(result.digest))]
    return tag("li", tag("div", result.statement), tag("small", *source))


def _refutation(number: int, finding: Finding) -> Html:
    claim, witnessed, message = finding.claim, finding.witnessed, finding.message
    parts = [
        tag("h3", f"{claim.where} ", tag("small", claim.id)),
        tag("p", claim.text or (claim.curve.text if claim.curve else "")),
        tag("p", tag("b", "Claimed: "), finding.statement),
        tag(
            "p", tag("b", "Certified: "), message, f"; it lies in {finding.enclosure}" * bool(finding.digits)
        ),
        *(_witness(witnessed) if witnessed else ()),
    ]
    if finding.evidence:
        parts.append(
            tag("details", tag("summary", "Certificates"), tag("ul", *map(_proof, finding.evidence)))
        )
    return tag("article", *parts, id=f"refuted-{number}")


def _refuted(findings: Sequence[Finding]) -> list[Html]:
    index = (
        [tag("a", f.id, href=f"#refuted-{n}"), f.claim.where, f.printed, f.digits or f.message]
        for n, f in enumerate(findings, 1)
    )
    overview = _table(("claim", "where", "printed", "certified"), index)
    return [tag("h2", "Refuted"), overview, *(_refutation(n, f) for n, f in enumerate(findings, 1))]


def _figure(curve: Curve, findings: Sequence[Finding]) -> Html:
    caption = f"{curve.where}. {curve.text}. " if curve.text else f"{curve.where}. "
    if find_spec("matplotlib") is None:
        return tag("p", f"{caption}To have it drawn, install certify with its 'plot' extra.")
    from .figures import draw

    source = "data:image/svg+xml;base64," + base64.b64encode(draw(findings, curve.vary)).decode()
    legend = "Each bar in the lower panel is a certified enclosure. Nothing is certified between the points."
    return tag("figure", tag("img", src=source, alt=rows.plain(caption)), tag("figcaption", caption + legend))


def render(audit: Audit, expected: bool) -> str:
    by_verdict = {name: [f for f in audit.claims if f.verdict == name] for name in audit.counts}
    counts = (tag("mark", f"{n} {name}", class_=name) for name, n in audit.counts.items() if n)
    body = [
        tag("h1", f"Audit of {audit.title}"),
        tag("p", *(part for count in counts for part in (count, " "))),
        tag(
            "p",
            tag("small", f"{rows.basis(audit)} The claims are those in {audit.file}; certify {__version__}."),
        ),
    ]
    if expected and not audit:
        body += [tag("h2", "Not as expected"), _listing([f for f in audit.claims if f.surprising], True)]
    body += _refuted(by_verdict["refuted"]) if by_verdict["refuted"] else []
    curves: dict[Curve, list[Finding]] = {}
    for finding in audit.claims:
        if finding.claim.curve and finding.claim.relation:
            curves.setdefault(finding.claim.curve, []).append(finding)
    body += [tag("h2", "Figures"), *(_figure(*item) for item in curves.items())] if curves else []
    for name, (heading, meaning) in MEANINGS.items():
        if by_verdict[name]:
            body += [tag("h2", heading), tag("p", meaning), _listing(by_verdict[name], expected)]
    if proved := by_verdict["proved"]:
        listed = tag("details", tag("summary", f"Show all {len(proved)}"), _listing(proved, expected))
        body += [tag("h2", "Proved"), listed]
    head = [
        '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        tag("title", f"Audit of {audit.title}"),
        f"<style>{STYLE}</style>",
    ]
    return "\n".join([*head, *body, "</html>", ""])
