"""The built-in functions and constants. All but the elementary ones are loaded when they are first named."""

from collections.abc import Callable
from functools import partial
from typing import Any

from ..core import records
from ..core.graph import Node
from .elementary import MACROS
from .elementary import Macro as Macro


def _load_until(found: Callable[[], bool]) -> None:
    if not found():
        from . import further  # noqa: F401
    if not found():
        from . import normal  # noqa: F401
    if not found():
        from . import binormal, gamma  # noqa: F401
    if not found():
        from . import bessel, hypergeometric, incomplete  # noqa: F401


def apply(name: str, a: Node, data: Any = None) -> Node:
    """Any function that has a record, with its parameter if it has one."""
    _load_until(lambda: records.is_function(name))
    return records.apply(name, a, data)


def built_in(name: str) -> Macro | None:
    """What the name stands for in a formula."""
    _load_until(lambda: name in MACROS or name in records.FUNCTIONS)
    if name in records.FUNCTIONS and records.FUNCTIONS[name].public:
        return MACROS.get(name) or Macro(partial(records.apply, name))
    return MACROS.get(name)


def all_built_in() -> dict[str, Macro]:
    _load_until(lambda: False)
    return {name: macro for name in (*records.FUNCTIONS, *MACROS) if (macro := built_in(name))}
