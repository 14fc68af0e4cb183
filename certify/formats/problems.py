"""An inequality, or a formula to maximise or minimise, in a TOML file (docs/inequalities.md)."""

from pathlib import Path
from typing import Any

from ..base.tomlfile import Table, read_toml
from ..trusted.language.scope import Scope
from ..trusted.language.syntax import declaration
from ..trusted.limits import InputError
from ..trusted.statements.inequality import Extremum
from . import data
from .notation import Notation
from .ranges import Range, definitions, read_ranges, split

DOMAIN_KEYS = ("vars", "ints", "let", "where", "where_defined")


def _ranges(table: Table) -> dict[str, Range]:
    found: dict[str, Range] = {}
    for name in table:
        given = table.text(name) if isinstance(table.data[name], str) else table.texts(name)
        with table.blame(name):
            declaration(name)
            lo, hi, brackets = split(name, given)
        found[name] = (lo, hi) if brackets == "[]" else given
    return found


def read_domain(table: Table) -> dict[str, Any]:
    """The keyword arguments of `certify.prove` that say over what a formula ranges."""
    where = [table.text("where")] if isinstance(table.data.get("where"), str) else table.texts("where", [])
    return {
        "variables": _ranges(table.table("vars", optional=True)),
        "ints": _ranges(table.table("ints", optional=True)),
        "where": list(where),
        "let": table.mapping("let") if "let" in table else {},
        "where_defined": table.flag("where_defined", False),
    }


def read_problem(path: Path, command: str, extra: dict[str, Any]) -> tuple[str, dict[str, Any], str | None]:
    """The claim or formula, its domain with what the command line adds, and the tolerance if one is stated."""
    table, key = read_toml(path, version=3), "claim" if command in ("prove", "exists") else "formula"
    table.only(key, "title", "data", *DOMAIN_KEYS, *["tolerance"] * (key != "claim"))
    table = data.as_definitions(table, path.parent.joinpath)
    box, text = read_domain(table), table.text(key)
    for name in [name for key in ("variables", "ints", "let") for name in box[key] if name in extra[key]]:
        raise InputError(f"{name} is given both in {path} and on the command line")
    box = {k: box[k] + extra[k] if k == "where" else box[k] | extra[k] for k in box}

    # Each part is read here once, so that a mistake in it is reported with its line.
    names = [*box["variables"], *box["ints"]]
    notation = Notation(names, box["let"])
    with table.blame("let"):
        scope = Scope(tuple(map(declaration, names)), let := definitions(box["let"], notation))
    with table.blame("vars" if "vars" in table else "ints"):
        ranges = read_ranges(box["variables"], box["ints"], let, notation)
        Extremum({"kind": "maximum", "formula": "0", "bounds": {"<=": "0"}, "let": let} | ranges)
    with table.blame("where"):
        for constraint in box["where"]:
            scope.claim(notation.plain(constraint))
    with table.blame(key):
        (scope.claim if key == "claim" else scope.formula)(notation.plain(text))
    return text, box, table.text("tolerance") if "tolerance" in table else None
