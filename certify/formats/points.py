"""A point that the user supplies, turned into a witness."""

import json
import re
from collections.abc import Mapping
from typing import Any

from ..base import numbers
from ..trusted.language.syntax import declaration, identifier
from ..trusted.limits import InputError, quote
from ..trusted.theories.finite.definitions import Variable
from . import data
from .notation import Notation


def witness(given: Mapping[str, Any], domain: Mapping[str, Any]) -> dict[str, str]:
    """Each variable needs a constant. An indexed one needs a list of numbers, or a file of them."""
    variables = [Variable.of(declaration(key)) for key in (*domain["vars"], *domain.get("ints", ()))]
    values = {identifier(str(name)): value for name, value in given.items()}
    for name in values.keys() - {variable.name for variable in variables}:
        raise InputError(f"the witness has a value for {quote(name)}, which is not a variable")
    names = Notation([*domain["vars"], *domain.get("ints", ())], domain.get("let", ()))
    found: dict[str, str] = {}
    for variable in variables:
        if variable.name not in values:
            raise InputError(f"the witness has no value for {variable.name}")
        if variable.axes:
            entries = _entries(variable, data.read(variable.name, values[variable.name]))
            found |= dict(zip(variable.entries(), entries, strict=True))
        else:
            found[variable.name] = numbers.text(values[variable.name], names)
    return found


def _entries(variable: Variable, text: str) -> list[str]:
    """In order, if the list has the variable's shape. One row or column of a matrix may be given as a flat list."""
    level = [json.loads(re.sub(r"[^][, ]+", r'"\g<0>"', text))]
    sizes = [len(axis) for axis in variable.axes]
    for size in [size for size in sizes if size > 1] if "[[" not in text and variable.size > 1 else sizes:
        if not all(isinstance(row, list) and len(row) == size for row in level):
            break
        level = [item for row in level for item in row]
    if len(level) != variable.size or not all(isinstance(item, str) for item in level):
        raise InputError(f"the witness's {variable.name} must have {' by '.join(map(str, sizes))} numbers")
    return level
