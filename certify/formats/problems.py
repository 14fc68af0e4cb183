"""An inequality, or a formula to maximise or minimise, in a TOML file (docs/inequalities.md)."""

from pathlib import Path
from typing import Any

from ..base.tomlfile import Table, read_toml
from ..trusted.limits import InputError
from ..trusted.statement import Ranges, variable_names
from ..trusted.syntax import Scope
from .notation import Notation

DOMAIN_KEYS = ("vars", "let", "where", "where_defined")


def read_domain(table: Table) -> dict[str, Any]:
    """The keyword arguments of `certify.prove` that say over what a formula ranges."""
    variables, ends = {}, table.table("vars", optional=True)
    for name in ends:
        pair = ends.text(name).split(":") if isinstance(ends.data[name], str) else ends.texts(name)
        if len(pair) != 2:
            ends.fail(f'a range has two ends, as in {name} = [0, "pi/2"]', name)
        with ends.blame(name):
            variable_names({name: list(pair)})
        variables[name] = (pair[0], pair[1])
    where = [table.text("where")] if isinstance(table.data.get("where"), str) else table.texts("where", [])
    let = table.mapping("let") if "let" in table else {}
    return {
        "variables": variables,
        "where": list(where),
        "let": let,
        "where_defined": table.flag("where_defined", False),
    }


def read_problem(path: Path, command: str, extra: dict[str, Any]) -> tuple[str, dict[str, Any], str | None]:
    """The claim or formula, its domain with what the command line adds, and the tolerance if one is stated."""
    table, key = read_toml(path), "claim" if command == "prove" else "formula"
    table.only(key, "title", *DOMAIN_KEYS, *["tolerance"] * (command != "prove"))
    box, text = read_domain(table), table.text(key)
    for name in sorted(
        (box["variables"].keys() & extra["variables"].keys()) | (box["let"].keys() & extra["let"].keys())
    ):
        raise InputError(f"{name} is given both in {path} and on the command line")
    box = {k: box[k] + extra[k] if k == "where" else box[k] | extra[k] for k in box}

    # Each part is read here once, so that a mistake in it is reported with its line.
    names = variable_names({name: list(ends) for name, ends in box["variables"].items()})
    notation = Notation(names, box["let"])
    with table.blame("let"):
        scope = Scope(tuple(names), notation.definitions(box["let"]))
    with table.blame("vars"):
        Ranges({name: (notation.plain(lo), notation.plain(hi)) for name, (lo, hi) in names.items()}, scope)
    with table.blame("where"):
        for constraint in box["where"]:
            scope.claim(notation.plain(constraint))
    with table.blame(key):
        (scope.claim if command == "prove" else scope.formula)(notation.plain(text))
    return text, box, table.text("tolerance") if "tolerance" in table else None
