"""The findings in LaTeX, to include in a referee's report."""

from ...formats import typeset
from ...formats.escaping import code, escape, spaced
from ..findings import Audit, Finding
from ..wording import Math, Words
from . import rows, story

WIDTHS = (0.16, 0.22, 0.59)  # of the line


def _typeset(words: Words, own: set[str]) -> str:
    return "".join(typeset.latex(word, own) if isinstance(word, Math) else spaced(word) for word in words)


def _printing(finding: Finding) -> str:
    if (source := story.source(finding)) is None:
        return ""
    sentence = source.sentence and f"``{typeset.sentence_in_latex(source.sentence)}''"
    return "Source: " + "; ".join(filter(None, [escape(source.places), *map(code, source.quotes), sentence]))


def _row(audit: Audit, finding: Finding, shared: dict[str, str]) -> str:
    claim, own = finding.claim, story.own_names(finding)
    verdict = [
        finding.verdict,
        escape(finding.miss.words) if finding.miss else "",
        "main result" * claim.main,
    ]
    witness = story.witness(finding)
    local, others = story.local_definitions(finding, shared)
    certificates = (
        f"Certificate {code(story.path(audit, r))}, {code(str(r.digest)[:23])}: {escape(story.effort(r))}."
        for r in finding.evidence
    )
    source = " ".join([*certificates, story.without_certificate(finding)]).strip()
    body = [
        story.text(finding) and rf"\emph{{{typeset.sentence_in_latex(story.text(finding))}}}",
        _printing(finding),
        _typeset(story.statement(finding) + others, own) + (" Here" if local else ""),
        *(rf"\hangindent=2em \quad {typeset.latex(text, own)}" for text in local),
        escape(story.local(audit, story.outcome(finding))),
        *map(escape, story.remarks(finding)),
        f"Witness: {_typeset(witness, own)}." if witness else "",
        source and rf"{{\scriptsize {source}\par}}",
    ]
    cells = (verdict, [escape(story.name(finding)) if claim.where else "", code(rows.plain(claim.id))], body)
    return " & ".join(r"\par ".join(filter(None, cell)) for cell in cells) + r" \\ \addlinespace"


def render(audit: Audit) -> str:
    columns = "".join(rf">{{\raggedright\arraybackslash}}p{{{width}\linewidth}}" for width in WIDTHS)
    opening, byline = story.opening(audit), "; ".join(filter(None, [", ".join(audit.authors), audit.address]))
    shared = story.shared_definitions(audit)
    title = typeset.sentence_in_latex(f"“{audit.title}”") + (f" ({escape(byline)})" if byline else "")
    return "\n".join(
        [
            r"% Written by certify audit. It needs \usepackage{array,booktabs,longtable}.",
            rf"\par\noindent\textbf{{{opening.headline}}} {escape(' '.join(opening.details))}\par",
            *[r"\medskip\noindent\textbf{Definitions.}\par"] * bool(shared),
            *(
                rf"{{\raggedright\hangindent=3em {typeset.latex(text, shared)}\par}}"
                for text in shared.values()
            ),
            r"\begingroup\footnotesize\setlength{\tabcolsep}{0.007\linewidth}\setlength{\LTcapwidth}{\linewidth}",
            rf"\begin{{longtable}}{{@{{}}{columns}@{{}}}}",
            rf"\caption[]{{Audit of {title}. {rows.basis(audit)}}}\\",
            r"\toprule Verdict & Where & Claim \\ \midrule\endfirsthead",
            r"\toprule Verdict & Where & Claim \\ \midrule\endhead",
            r"\bottomrule\endfoot",
            *(
                _row(audit, finding, shared)
                for _, findings in story.by_verdict(audit)
                for finding in findings
            ),
            r"\end{longtable}",
            *(
                rf"\par\noindent Not covered: {typeset.sentence_in_latex(line)}\par"
                for line in story.missing(audit, 200)
            ),
            r"\endgroup",
            "",
        ]
    )
