"""Which part of the package may import which (docs/architecture.md)."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import certify

PACKAGE = Path(certify.__file__).parent
BELOW = {"trusted", "base", "kinds", "running"}
FRONT = BELOW | {"judge", "search", "jobs", "api", "forecast", "formats", "plots"}
ALLOWED = {
    "trusted": set(),
    "binary64": {"trusted"},
    "base": {"trusted", "formats.notation"},
    "kinds": {"trusted", "base"},
    "running": {"trusted", "base", "kinds", "binary64"},
    "search": BELOW | {"binary64"},
    "judge": BELOW,
    "jobs": BELOW | {"judge", "search"},
    "systems": BELOW | {"jobs"},
    "solving": BELOW | {"judge", "jobs", "formats"},
    "api": BELOW | {"judge", "jobs", "systems", "solving", "forecast", "formats"},
    "formats": BELOW | {"api", "jobs", "search.decide"},
    "plots": BELOW | {"api", "formats", "search"},
    "forecast": FRONT,
    "paper": {"trusted", "base", "formats.notation"},
    "auditing": FRONT | {"paper"},
    "scanning": FRONT | {"paper", "auditing"},
    "cli": (FRONT - {"search"}) | {"auditing", "scanning"},
    "__init__": FRONT | {"auditing", "scanning"},
    "__main__": {"cli"},
}


def imported(path, running=False):
    """The names that a file imports from the package, without the package's own. Some serve only as types."""
    home = path.relative_to(PACKAGE).parts[:-1]
    tree = ast.parse(path.read_text(encoding="utf-8"))
    if running:
        tree.body = [s for s in tree.body if not ast.unparse(s).startswith("if TYPE_CHECKING")]
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            assert not any(alias.name.split(".")[0] == "certify" for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level or node.module.split(".")[0] != "certify"
            if node.level:
                assert node.level <= len(home) + 1
                start = [*home[: len(home) - node.level + 1], *filter(None, [node.module])]
                yield from (".".join([*start, alias.name]) for alias in node.names)


@pytest.mark.parametrize("part", ALLOWED)
def test_each_part_imports_only_what_the_table_allows(part):
    paths = list((PACKAGE / part).rglob("*.py")) or [PACKAGE / f"{part}.py"]
    allowed = tuple(f"{name}." for name in ALLOWED[part] | {part})
    assert [(p.name, name) for p in paths for name in imported(p) if not f"{name}.".startswith(allowed)] == []


def test_no_modules_import_each_other_but_the_operators():
    """An operator's body may hold operators, so their record and their enclosure need each other."""
    modules = {
        ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__"): path
        for path in PACKAGE.rglob("*.py")
    }
    needs = {
        module: {
            name if name in modules else name.rpartition(".")[0] for name in imported(path, running=True)
        }
        - {module}
        for module, path in modules.items()
    }
    needs["trusted.theories.operators.binding"].remove("trusted.theories.operators.enclose")
    needs["search.floats"].remove("search.quadrature")  # likewise, in floating point
    assert len([*TopologicalSorter(needs).static_order()]) >= len(modules)  # it raises at a cycle


def test_the_table_has_every_part():
    assert {path.relative_to(PACKAGE).parts[0].removesuffix(".py") for path in PACKAGE.rglob("*.py")} == {
        *ALLOWED
    }


def test_only_the_judge_writes_proved_or_refuted_into_a_result():
    for path in PACKAGE.rglob("*.py"):
        for call in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(call, ast.Call) and getattr(call.func, "id", "") in ("Result", "replace"):
                values = [*call.args[:1], *(k.value for k in call.keywords if k.arg == "verdict")]
                made = {getattr(value, "value", None) for value in values} & {"proved", "refuted"}
                assert not made or path.parent.name == "judge", path


def test_every_public_name_loads():
    import certify

    assert callable(certify.audit) and all(hasattr(certify, name) for name in certify.__all__)
