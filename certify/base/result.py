"""What a job returns."""

import os
import traceback
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from ..trusted.limits import InputError

EXIT_CODES = {"proved": 0, "partial": 0, "refuted": 1, "error": 2, "undecided": 3, "rejected": 4}
LISTED = 100  # values of a witness that are printed; the JSON has them all

# Why a result is undecided. docs/commands.md says what each means.
Reason = Literal[
    "time", "memory", "work", "precision", "tie", "singular", "undefined", "convergence", "unsupported"
]


@dataclass(frozen=True, repr=False)
class Result:
    """A verdict, with what was established. It is true in an `if` only when the verdict is "proved".

    After "refuted", `statement` is the negation that was proved, and `claim` is what was asked.
    `lower` and `upper` are decimal strings, rounded outward. `details` holds what else a command
    shows, as JSON values; docs/commands.md lists its keys.
    """

    verdict: str
    statement: str
    lower: str | None = None
    upper: str | None = None
    witness: dict[str, str] | None = None
    leaves: int = 0
    arithmetic: str | None = None
    assumptions: tuple[str, ...] = ()
    certificate: Path | None = None
    digest: str | None = None
    seconds: dict[str, float] = field(default_factory=lambda: {"search": 0.0, "check": 0.0})
    message: str = ""
    claim: str | None = None
    details: dict[str, Any] = field(default_factory=dict)
    reason: Reason | None = None

    def __bool__(self) -> bool:
        return self.verdict == "proved"

    @property
    def exit_code(self) -> int:
        return EXIT_CODES[self.verdict]

    def to_json(self) -> dict[str, Any]:
        """What `--json` prints."""
        keys = "verdict statement lower upper witness leaves arithmetic digest message reason claim"
        return (
            {key: getattr(self, key) for key in keys.split()}
            | {
                "assumptions": list(self.assumptions),
                "certificate": self.certificate and str(self.certificate),
            }
            | {"seconds": {stage: round(s, 3) for stage, s in self.seconds.items()}}
            | self.details
        )

    def _rows(self) -> list[tuple[str, str]]:
        def listing(values: dict[str, Any]) -> str:
            shown = [f"{name} = {value}" for name, value in list(values.items())[:LISTED]]
            return ", ".join(shown) + f", and {len(values) - LISTED:,} more" * (len(values) > LISTED)

        bounds = [f"at least {self.lower}"] * bool(self.lower) + [f"at most {self.upper}"] * bool(self.upper)
        instance, enclosed = self.details.get("instance", {}), self.details.get("enclosed", "")
        reports = [
            f"expert {i}: {' or '.join(dict.fromkeys(r))}"
            for i, r in enumerate(instance.get("reports", []), 1)
        ]
        effort = (
            f"{self.leaves:,} {'leaf' if self.leaves == 1 else 'leaves'}"
            if self.leaves
            else "no leaves needed"
        )
        times = ", ".join(f"{stage} {s:.1f} s" for stage, s in self.seconds.items() if s)
        rows = [
            ("instead" if self.claim else "", self.statement if self.claim else ""),
            ("note", self.message),
            ("table", self.details.get("layout", "")),
            ("enclosed", enclosed if bounds and enclosed != "regret" else ""),
            (self.details.get("quantity", "value"), ", ".join(bounds)),
            ("witness", listing(self.witness or {})),
            (
                "fails",
                " at ".join(
                    filter(None, [self.details.get("fails"), listing(self.details.get("fails_at", {}))])
                ),
            ),
            *(
                ("solution", ", ".join(f"{name} in [{lo}, {hi}]" for name, (lo, hi) in box.items()))
                for box in self.details.get("solutions", [])
            ),
            ("prior mean", instance.get("prior_mean", "")),
            ("reports", "; ".join(reports)),
            ("rests on", "; ".join(self.assumptions)),
            ("checked in", f"{self.arithmetic}: {effort} ({times or 'at once'})" if self.arithmetic else ""),
            ("certificate", str(self.certificate or "")),
        ]
        return [(label, printable(value)) for label, value in rows if value]

    def __repr__(self) -> str:
        head = f"{self.verdict.upper()}: {printable(self.claim or self.statement)}".rstrip(": ")
        return "\n".join([head, *(f"  {label:<12}{value}" for label, value in self._rows())])

    def _repr_html_(self) -> str:
        import html

        rows = [(self.verdict.upper(), self.claim or self.statement), *self._rows()]
        cells = (
            f'<th>{html.escape(a)}</th><td style="text-align:left">{html.escape(b)}</td>' for a, b in rows
        )
        return "<table>" + "".join(f"<tr>{row}</tr>" for row in cells) + "</table>"


def needs_extra(what: str, package: str) -> InputError:
    return InputError(f"{what}: python -m pip install '{package}'")


def cause(error: Exception) -> str:
    """What to tell the user of an exception."""
    if isinstance(error, InputError):
        return str(error)
    if os.environ.get("CERTIFY_DEBUG"):
        traceback.print_exception(error)
    return f"a fault in certify ({type(error).__name__}: {error}); CERTIFY_DEBUG=1 shows where"


def printable(text: str) -> str:
    """With control codes spelt out, so that foreign text cannot drive a terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
