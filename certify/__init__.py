"""Prove numerical claims with interval arithmetic, and replay the proofs.

The public interface is `__all__`, described in docs/python.md. Every submodule is internal. Each name is
loaded on first use, so that the bare checker, `python -m certify.trusted`, loads none of them.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .trusted import __version__
from .trusted.limits import InputError

if TYPE_CHECKING:
    from .api import check, exists, maximum, minimum, prove, solutions, solve, solve_each, value
    from .auditing import assert_proves, audit
    from .base.result import Result
    from .forecast.api import evaluate, lower, mixture, regret, upper
    from .forecast.rules import Rule
    from .forecast.tuning import tune
    from .scanning import scan

__all__ = [
    "InputError",
    "Result",
    "Rule",
    "__version__",
    "assert_proves",
    "audit",
    "check",
    "evaluate",
    "exists",
    "lower",
    "maximum",
    "minimum",
    "mixture",
    "prove",
    "regret",
    "scan",
    "solutions",
    "solve",
    "solve_each",
    "tune",
    "upper",
    "value",
]

_HOMES = {
    ".api": ("check", "exists", "maximum", "minimum", "prove", "solutions", "solve", "solve_each", "value"),
    ".auditing": ("assert_proves", "audit"),
    ".base.result": ("Result",),
    ".forecast.api": ("evaluate", "lower", "mixture", "regret", "upper"),
    ".forecast.rules": ("Rule",),
    ".forecast.tuning": ("tune",),
    ".scanning": ("scan",),
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(home, __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
