"""Prove numerical claims with interval arithmetic, and replay the proofs.

The public interface is `__all__`, described in docs/python.md. Every submodule is internal.
"""

from .api import check, evaluate, lower, maximum, minimum, prove, regret, upper
from .audit import assert_proves, audit  # the function takes the name of its package
from .result import Result
from .rules import Rule
from .trusted import __version__
from .trusted.limits import InputError
from .tuning import tune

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
