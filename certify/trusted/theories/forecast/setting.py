"""The class of instances that the adversary may choose from, and what the aggregator is told."""

from dataclasses import dataclass

from ...shape import choice

STATES = {"unknown": "any two states in [0, 1]", "known": "the states 0 and 1"}
SIGNALS = {
    "independent": "conditionally independent signals",
    "blackwell": "Blackwell-ordered signals",
    "general": "arbitrary signals",
}
KNOWS = {
    "reports": "the reports alone",
    "prior-mean": "the reports and the prior mean",
    "marginals": "the reports and their marginal distributions",
}


@dataclass(frozen=True)
class Setting:
    """Which instances count, and what the aggregator is told."""

    states: str = "unknown"
    signals: str = "independent"
    knows: str = "reports"

    def __post_init__(self) -> None:
        choice(self.states, "states", *STATES)
        choice(self.signals, "signals", *SIGNALS)
        choice(self.knows, "knows", *KNOWS)

    def __str__(self) -> str:
        return f"{STATES[self.states]}, {SIGNALS[self.signals]}, and an aggregator told {KNOWS[self.knows]}"
