"""The boundary of the trusted package."""

import ast
import sys
from fractions import Fraction
from importlib.util import find_spec
from pathlib import Path

import pytest
from flint import ctx

import certify
from certify.base import files
from certify.trusted import check, replay
from certify.trusted.certificate import read_certificate

TRUSTED = Path(check.__file__).parent


@pytest.mark.parametrize("path", sorted(TRUSTED.rglob("*.py")), ids=lambda path: path.name)
def test_the_trusted_package_imports_only_flint_and_the_standard_library(path):
    allowed = {"flint", *sys.stdlib_module_names} - {"importlib", "pickle", "subprocess"}
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            assert {alias.name.split(".")[0] for alias in node.names} <= allowed
        elif isinstance(node, ast.ImportFrom):
            assert 0 < node.level <= len(path.relative_to(TRUSTED).parts) or (
                node.level == 0 and node.module.split(".")[0] in allowed
            )
        elif isinstance(node, ast.Name):
            assert node.id not in ("eval", "exec", "compile", "__import__")


@pytest.mark.slow
def test_checking_in_arb_loads_neither_numba_nor_the_search(spawn, root):
    script = (
        "import sys; from certify.cli.main import run; code = run(sys.argv[1:]); "
        "print([m for m in sys.modules if m.startswith(('numba', 'certify.search', 'certify.binary64'))]); "
        "sys.exit(code)"
    )
    corpus = root / "tests" / "corpus" / "v1"
    by_statement = (
        "upper",
        "--rule=average",
        "--target=0.2",
        "--certificate",
        corpus / "regret-upper.cert.json",
    )
    for arguments in (("check", corpus), by_statement):
        process = spawn(*arguments, python=("-c", script))
        assert process.communicate()[0].splitlines()[-1] == "[]"
        assert process.returncode == 0


def test_only_the_checker_makes_a_theorem():
    with pytest.raises(TypeError, match="only the checker"):
        check.Theorem(None, (), "arb", 0, "", object())


@pytest.mark.parametrize("lazy", [lambda prove, batches: [], lambda prove, batches: [0 for _ in batches]])
def test_workers_that_skip_leaves_give_no_theorem(lazy):
    statement = {"kind": "inequality", "claim": "x < 0", "holds": True, "vars": {"x": ["0", "1"]}}
    certificate = read_certificate(files.certificate_bytes(statement, {"encoding": "box/1"}, [b"\0"]))
    with pytest.raises(RuntimeError, match="every leaf"):
        check.check(certificate, replay.ARB, lazy)


@pytest.mark.slow
@pytest.mark.parametrize("precision", [10, 200])
@pytest.mark.parametrize("arithmetic", ["arb", "binary64"])
def test_a_call_neither_needs_nor_changes_the_callers_precision(precision, arithmetic):
    with ctx.workprec(precision):
        result = certify.prove(
            "sin(x)/x < 1.000001", {"x": (0, "pi/2")}, where_defined=True, arithmetic=arithmetic
        )
        assert (result.verdict, ctx.prec) == ("proved", precision)
        assert certify.upper(certify.Rule("log-odds", {"alpha": 0.585}), 0.025511).verdict == "refuted"
        with pytest.raises(certify.InputError):
            certify.prove("x < 1", {"x": ("pi", 3)})
        assert ctx.prec == precision


def test_an_arithmetic_that_is_not_the_checkers_is_named():
    statement = {"kind": "inequality", "claim": "x < 0", "holds": True, "vars": {"x": ["1", "2"]}}
    certificate = read_certificate(files.certificate_bytes(statement, {"encoding": "box/1"}, [b"\0"]))
    with pytest.raises(ValueError, match="own arithmetic"):
        check.check(certificate, replay.Arithmetic("arb", (), lambda batch: len(batch.leaves)))
    theorem = check.check(certificate, replay.Arithmetic("count", (), lambda batch: len(batch.leaves)))
    assert theorem.assumptions == ("count: an arithmetic that is not the checker's",)


BUDGETS = {  # lines, with comments and blank ones
    "v1/inequality-multipliers": 3_400,
    "v1/inequality-edge": 4_140,
    "v2/formula-tie": 5_900,
    "v2/formula-integral": 7_600,
    "v2/regret-pairs": 6_000,
    "v2/regret-chord": 7_800,
}


@pytest.mark.parametrize("name", BUDGETS)
def test_the_bare_checker_loads_only_what_the_certificate_needs(spawn, root, name):
    script = (
        "import runpy, sys, atexit; "
        "atexit.register(lambda: print(*(m for m in sys.modules if m.startswith(('certify.', 'numpy', 'click'))))); "
        "runpy.run_module('certify.trusted', run_name='__main__')"
    )
    process = spawn(root / f"tests/corpus/{name}.cert.json", python=("-c", script))
    verdict, *_, loaded = process.communicate()[0].splitlines()
    assert process.returncode == 0 and verdict.startswith("PROVED")
    assert [m for m in loaded.split() if not m.startswith("certify.trusted")] == []
    assert ("forecast" in loaded) == ("regret" in name)
    paths = [TRUSTED / "__main__.py", *(Path(find_spec(module).origin) for module in loaded.split())]
    assert sum(len(path.read_bytes().splitlines()) for path in paths) <= BUDGETS[name]


def test_the_bare_checker_is_quiet_when_its_reader_has_gone(spawn, root):
    process = spawn(root / "tests/corpus/v1/maximum.cert.json", python=("-m", "certify.trusted"))
    process.stdout.close()
    assert (process.stderr.read(), process.wait()) == ("", 0)


def test_the_bare_checker_rejects(root, tmp_path, capsys):
    from certify.trusted.__main__ import main

    text = (root / "tests/corpus/v1/inequality-false.cert.json").read_text()
    (tmp_path / "forged.json").write_text(text.replace('"holds": false', '"holds": true'))
    assert main([str(tmp_path / "forged.json")]) == main([str(tmp_path / "absent.json")]) == 4
    assert "PROVED" not in capsys.readouterr().out
    assert main([str(root / "tests/corpus/v1/regret-upper.cert.json")]) == 0


def test_a_stronger_certificate_lends_no_bound_or_witness_from_a_larger_box(tmp_path):
    certify.maximum("x", {"x": (0, 10)}, output=(path := tmp_path / "x.cert.json"))
    result = certify.prove("x + 1 <= 12", {"x": (0, 1)}, certificate=path)
    assert result and (result.lower, result.upper, result.witness) == (None, "12", None)


@pytest.mark.slow
def test_a_stronger_certificate_lends_no_bound_or_witness_from_another_class(tmp_path):
    """This rule has no regret at all for known states."""
    stored = certify.regret("bayes", "0.5", output=(path := tmp_path / "bayes.cert.json"), jobs=1)
    same, known = (certify.upper("bayes", "0.9", states=s, certificate=path) for s in ("unknown", "known"))
    assert Fraction(stored.lower) > 0 and (same.lower, same.witness) == (stored.lower, stored.witness)
    assert known and (known.lower, known.upper, known.witness) == (None, stored.upper, None)
    assert "instance" not in known.details
