"""Prove numerical claims with interval arithmetic, and replay the proofs.

The public interface is `__all__`, described in docs/python.md. Every submodule is internal. Each name is
loaded on first use, so that the bare checker, `python -m certify.trusted`, loads none of them.
"""

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

from .trusted import __version__
from .trusted.limits import InputError

if TYPE_CHECKING:
    from .api import check, maximum, minimum, prove, solve, value
    from .audit import assert_proves, audit
    from .base.result import Result
    from .forecast.api import evaluate, lower, mixture, regret, upper
    from .forecast.rules import Rule
    from .forecast.tuning import tune

__all__ = [
    "InputError",
    "Result",
    "Rule",
    "__version__",
    "assert_proves",
    "audit",
    "check",
    "evaluate",
    "lower",
    "maximum",
    "minimum",
    "mixture",
    "prove",
    "regret",
    "solve",
    "tune",
    "upper",
    "value",
]

_HOMES = {
    ".api": ("check", "maximum", "minimum", "prove", "solve", "value"),
    ".audit": ("assert_proves", "audit"),
    ".base.result": ("Result",),
    ".forecast.api": ("evaluate", "lower", "mixture", "regret", "upper"),
    ".forecast.rules": ("Rule",),
    ".forecast.tuning": ("tune",),
}


class _Package(ModuleType):
    def __getattr__(self, name: str) -> Any:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(home, __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __setattr__(self, name: str, value: object) -> None:
        """The function `audit` keeps its name when Python loads the package of the same name."""
        if not (name in __all__ and isinstance(value, ModuleType)):
            super().__setattr__(name, value)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *__all__})


sys.modules[__name__].__class__ = _Package
