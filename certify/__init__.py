"""Prove numerical claims with interval arithmetic, and replay the proofs.

The public interface is `__all__`, described in docs/python.md. Every submodule is internal.
"""

from .api import check, maximum, minimum, prove
from .audit import assert_proves, audit  # the function takes the name of its package
from .base.result import Result
from .forecast.api import evaluate, lower, regret, upper
from .forecast.rules import Rule
from .forecast.tuning import tune
from .trusted import __version__
from .trusted.limits import InputError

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
    "prove",
    "regret",
    "tune",
    "upper",
]
