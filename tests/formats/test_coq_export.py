"""What the export writes and refuses, and that Coq accepts true claims and no others."""

import re
import shutil
import struct
import subprocess
from pathlib import Path

import pytest

import certify
from certify.base import files
from certify.formats import coq
from certify.formats.coq import packing
from certify.formats.coq.formulas import Names

CORPUS = Path(__file__).parent.parent / "corpus" / "v1"
needs_coq = pytest.mark.skipif(
    not shutil.which("coqc"), reason="Coq is not installed: apt-get install coq libcoq-interval"
)


def written(folder, claim, variables, trees=(b"\0",), witnesses=(), **more):
    """A certificate file that nothing has checked."""
    statement = {"kind": "inequality", "claim": claim, "holds": True, "vars": variables} | more
    path = folder / "written.cert.json"
    path.write_bytes(
        files.certificate_bytes(statement, {"encoding": "box/1", "witnesses": list(witnesses)}, trees)
    )
    return path


def theorem(path):
    text = coq.contents(files.load(path))["Claim.v"].decode()
    return " ".join(re.sub(r"\(\*.*?\*\)", "", text[text.index("Theorem") : text.index("Proof.")]).split())


@pytest.mark.parametrize(
    ("formula", "text", "conditions"),
    [
        ("x - (y - 1) - y", "x - (y - 1) - y", []),
        ("x/(y*x)/2", "x / (y * x) / 2", ["y * x <> 0"]),
        ("-x^2 + (-x)^2 - -y", "- x ^ 2 + (- x) ^ 2 - (- y)", []),
        ("x^2^3 + (x^2)**3", "x ^ 8 + (x ^ 2) ^ 3", []),
        ("y/x^-2", "y / (1 / x ^ 2)", ["x <> 0", "1 / x ^ 2 <> 0"]),
        ("x^(4/2) * 1e-3 + 2.50E2 + .5", "x ^ 2 * 0.001 + 250 + 0.5", []),
        ("x^(1/3) + y^-0.5", "power x (1 / 3) + power y (- 0.5)", ["0 <= x", "0 < y"]),
        ("x^y + 2^x", "power x y + power 2 x", ["(0 < x \\/ 0 <= x /\\ 0 < y)"]),
        ("0*ln(sqrt(x))", "0 * ln (sqrt x)", ["0 <= x", "0 < sqrt x"]),
        ("min(x, y, π)·abs(sin(x))^2", "Rmin (Rmin x y) PI * Rabs (sin x) ^ 2", []),
        ("e^-x + e*x", "exp (- x) + exp 1 * x", []),
        ("1/(1 - 1) + log(0)", "1 / (1 - 1) + ln 0", ["1 - 1 <> 0", "0 < 0"]),
    ],
)
def test_a_formula_keeps_its_shape_and_states_its_domain(formula, text, conditions):
    term = Names(["x", "y"], {}).formula(formula)
    assert (term.text, [condition.text for condition in term.conditions]) == (text, conditions)


def test_the_theorem_has_the_users_names_and_order(tmp_path):
    variables = {"β": ["1", "top"], "fun": ["0", "1"]}
    more = {"let": {"h": "log(g)", "g": "β + fun", "top": "2"}, "where": ["0.5 <= fun < β"]}
    assert theorem(written(tmp_path, "2 > h", variables, witnesses=[{"beta": "2", "fun": "1"}], **more)) == (
        "Theorem claim : forall beta fun' : R, let top := 2 in let g := beta + fun' in let h := ln g in "
        "1 <= beta <= top -> 0 <= fun' <= 1 -> 0.5 <= fun' -> fun' < beta -> 0 < g /\\ 2 > h."
    )


def test_a_tree_is_renumbered_and_loses_its_switches():
    multipliers = b"\xff" + struct.pack(">2f", 1.5, 7)
    tree = b"\1" + b"\3" + multipliers + b"\2\0\0" + b"\xfe\0\x80"
    text = packing.definition("t", tree, packing.Layout([2, 0], constraints=1, switches=1))
    word = sum(token << 7 * place for place, token in enumerate([0] * 6 + [1, 2, 3 + 2]))
    assert f"[[{word}]]%uint63" in text and "[[[0x1.8p+0]]]%float" in text


@pytest.mark.parametrize(
    ("claim", "more", "named"),
    [
        ("erf(x) < 2", {}, "the function 'erf'"),
        ("h < 2", {"let": {"h": "tan(x)"}}, "the function 'tan'"),
        ("x < 2", {"where": ["asin(x) < 1"]}, "the function 'asin'"),
        ("where(x < 0.5, x, 1) < 2", {}, "the function 'where'"),
        ("log(x) < 2", {"where_defined": True}, "--where-defined"),
        ("x < 2 or x > 3", {}, "'or'"),
        ("h(x) < 2", {"let": {"h(t)": "t^2"}}, "'h(t)'"),
        ("x < 2", {"vars": {"x": "(0, 1]"}}, "the range of 'x'"),
        ("x < n", {"ints": {"n": ["2", "3"]}}, "--int"),
        ("x^2 ≥ 0", {}, "no margin"),
    ],
)
def test_what_is_outside_the_fragment_is_refused_by_name(cli, tmp_path, claim, more, named):
    outcome = cli("export", written(tmp_path, claim, {"x": ["0", "1"]}, **more), "--coq", "out")
    assert outcome.code == 2 and named in outcome.err and not Path("out").exists()


@pytest.mark.slow
def test_a_tie_is_refused(cli, tmp_path):
    outcome = cli("export", proved(tmp_path, "1 + x <= exp(x)", {"x": (-1, 1)}), "--coq", "out")
    assert outcome.code == 2 and "margin" in outcome.err


def test_a_regret_certificate_is_refused(cli):
    outcome = cli("export", CORPUS / "regret-upper.cert.json", "--coq", "out")
    assert outcome.code == 2 and "'regret'" in outcome.err


@pytest.mark.parametrize("trees", [[], [b"\1\0"], [b"\0\0"], [b"\2\0\0"], [b"\0", b"\0"]])
def test_a_malformed_proof_is_rejected(cli, tmp_path, trees):
    outcome = cli("export", written(tmp_path, "x < 2", {"x": ["0", "1"]}, trees), "--coq", "out")
    assert outcome.code == 4 and not Path("out").exists()


@pytest.mark.parametrize("text", ["x. Axiom a : False", "x *) (* y", 'x"'])
def test_no_text_of_a_certificate_becomes_source(cli, tmp_path, text):
    for claim, variables in ((f"{text} < 2", {"x": ["0", "1"]}), ("1 < 2", {text: ["0", "1"]})):
        assert cli("export", written(tmp_path, claim, variables), "--coq", "out").code in (2, 4)
    assert not Path("out").exists()


def test_the_manual_shows_what_is_written(tmp_path, root):
    shown = re.search(r"```coq\n(.*?)```", (root / "docs" / "coq.md").read_text(encoding="utf-8"), re.S)[1]
    certificate = files.load(written(tmp_path, "log(x)/x < 0.36788", {"x": ["1", "9"]}))
    assert shown in coq.contents(certificate)["Claim.v"].decode()


def test_an_edited_file_is_replaced_only_by_force(cli, tmp_path):
    command = ("export", written(tmp_path, "x < 2", {"x": ["0", "1"]}), "--coq", "out")
    assert cli(*command, "--json").json["verdict"] == "unchecked"
    assert cli(*command).code == 0
    Path("out/Claim.v").write_text("mine")
    assert "--force" in cli(*command).err and Path("out/Claim.v").read_text() == "mine"
    assert cli(*command, "--force").code == 0 and "Theorem claim" in Path("out/Claim.v").read_text()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """One folder for every export, so that the library is compiled once."""
    return tmp_path_factory.mktemp("coq")


def make(folder, certificate, edit=("Claim.v", "", ""), target="all"):
    coq.export(files.load(certificate), folder, force=True)
    name, old, new = edit
    text = (folder / name).read_text()
    assert re.search(old, text)
    (folder / name).write_text(re.sub(old, new, text, count=1))
    return subprocess.run(["make", "-C", folder, target], capture_output=True, text=True, timeout=900)


def proved(tmp_path, claim, variables, **more):
    result = certify.prove(claim, variables, output=tmp_path / "proved.cert.json", jobs=1, **more)
    assert result.verdict == "proved"
    return result.certificate


# Each function, with a bound just above its maximum and one just below.
SHARP = [
    ("sin(x) + cos(x)", (0, 3), "1.41422", "1.41421"),
    ("exp(x) - x^3", (0, 3), "1.73076", "1.73075"),
    ("log(x)/x", (1, 9), "0.36788", "0.367879"),
    ("atan(x) - x/2 - pi", (0, 4), "-2.85619", "-2.8562"),
    ("sqrt(1 - x^2) + x", (-1, 1), "1.41422", "1.41421"),
    ("min(x, 2 - x) - abs(x - 0.5) - max(x - 1, 0.7 - x)", (0, 2), "0.65001", "0.64999"),
    ("x^(1/3) - x", (0, 1), "0.38491", "0.3849"),
    ("x^(1/x) - 2^-x*0", (1, 9), "1.44467", "1.44466"),
    ("-x - x^-2", (1, 3), "-1.88988", "-1.88989"),
]


@needs_coq
@pytest.mark.slow
@pytest.mark.parametrize(("formula", "ends", "above", "below"), SHARP)
def test_coq_accepts_a_sharp_bound_and_not_one_edited_to_be_false(
    folder, tmp_path, formula, ends, above, below
):
    certificate = proved(tmp_path, f"{formula} < {above}", {"x": ends})
    assert make(folder, certificate).returncode == 0
    edited = make(folder, certificate, ("Claim.v", re.escape(above.lstrip("-")), below.lstrip("-")))
    assert edited.returncode != 0 and "does not prove" in " ".join(edited.stderr.split())


@needs_coq
@pytest.mark.slow
def test_coq_accepts_a_chain_under_constraints_in_awkward_names(folder, tmp_path):
    variables = {"in": (0, 2), "R": (0, 2), "O": ("pi", "pi"), "Hints": (1, 1), "_": (0, 1)}
    more = {"where": ["0 < in", "1 >= in^2 + R^2"], "let": {"tree1": "in + R"}}
    certificate = proved(tmp_path, "-2^2 < -3.9 <= tree1*Hints + 0*O*_ < 1.4143", variables, **more)
    report = make(folder, certificate, target="assumptions")
    assert (
        report.returncode == 0
        and "Axioms:" in report.stdout
        and "Certify" not in report.stdout.split("Axioms:")[1]
    )
    assert make(folder, certificate, ("Claim.v", r"1 >= in' \^ 2", "1.01 >= in' ^ 2")).returncode != 0


@needs_coq
@pytest.mark.slow
@pytest.mark.parametrize("name", ["minimum", "inequality-false", "inequality-multipliers"])
def test_coq_accepts_stored_extrema_and_refutations(folder, name):
    assert make(folder, CORPUS / f"{name}.cert.json").returncode == 0


@needs_coq
@pytest.mark.slow
def test_coq_accepts_square_roots_that_touch_their_edges(folder, tmp_path):
    claim = "sqrt(sin(x)) + sqrt(1 - cos(x)) + sqrt(log(1 + x)) + sqrt(exp(x) - 1) + sqrt(x*(3 - x)) < 20"
    assert make(folder, written(tmp_path, claim, {"x": ["0", "3"]})).returncode == 0


@needs_coq
@pytest.mark.slow
def test_a_witness_that_falls_short_fails_in_coq(folder, tmp_path):
    result = certify.maximum("x*cos(x)", {"x": (0, 1)}, output=tmp_path / "most.cert.json", jobs=1)
    assert make(folder, result.certificate).returncode == 0
    assert make(folder, result.certificate, ("Claim.v", r"exists \(.*\)\.", "exists 0.8.")).returncode != 0


@needs_coq
@pytest.mark.slow
@pytest.mark.parametrize(
    ("extremum", "formula", "bounds"),
    [
        (certify.maximum, "x*(1 - x)", ["<= 0.25 + 0.0000005", ">= 0.25 - 0.0000005"]),
        (certify.minimum, "e^x", []),
    ],
)
def test_an_exact_extremum_is_widened_and_says_so(cli, folder, tmp_path, extremum, formula, bounds):
    result = extremum(formula, {"x": (0, 1)}, output=tmp_path / "exact.cert.json", jobs=1)
    assert cli("export", result.certificate, "--coq", "out", "--json").json["widened"]
    assert all(text in Path("out/Claim.v").read_text() for text in ["widened", *bounds])
    assert make(folder, result.certificate).returncode == 0


@needs_coq
@pytest.mark.slow
@pytest.mark.parametrize("claim", ["0*log(x) < 1", "0/x < 1", "sqrt(x - 0.001) < 2", "0*x^-0.5 < 1"])
def test_a_formula_that_is_undefined_somewhere_fails_in_coq(folder, tmp_path, claim):
    outcome = make(folder, written(tmp_path, claim, {"x": ["0", "1"]}))
    assert outcome.returncode != 0 and "Could not show" in outcome.stderr


@needs_coq
@pytest.mark.slow
@pytest.mark.parametrize("damage", [r"\g<0>1", "[[0", r"[[1; \1"])
def test_a_damaged_tree_fails_in_coq(folder, tmp_path, damage):
    certificate = written(tmp_path, "x*(1 - x) < 0.3", {"x": ["0", "1"]}, [b"\1\0\0"])
    outcome = make(folder, certificate, ("Hints.v", r"\[\[(\d+)", damage))
    assert outcome.returncode != 0 and "does not prove" in " ".join(outcome.stderr.split())


@pytest.mark.parametrize(
    ("ends", "constraint"),
    [
        (["-2", "2"], "x^sqrt(4) >= 1"),  # in Coq the power is 0 at x = -2
        (["0", "2"], "1/x > 0"),
        (["-2", "2"], "log(x) > 1/2"),
        (["-(-2)^sqrt(4)", "2"], "x < 3"),
    ],
)
def test_a_hypothesis_that_coq_would_read_otherwise_is_refused(cli, tmp_path, ends, constraint):
    path = written(tmp_path, "x > 0", {"x": ends}, witnesses=[{"x": "2"}], where=[constraint])
    outcome = cli("export", path, "--coq", "out")
    assert (
        outcome.code == 2 and "a range or a constraint that needs" in outcome.err and not Path("out").exists()
    )


@needs_coq
@pytest.mark.slow
def test_coq_proves_that_the_constraints_are_defined(folder, tmp_path):
    where = ["x >= 0.5", "log(x) <= 1/y", "x^y < 9"]
    result = certify.maximum(
        "sin(2*x)*exp(-x) - (y - 1.2)^2/9 + x/50",
        {"x": (0, 3), "y": (1, "sqrt(pi)")},
        "1e-2",
        where=where,
        output=tmp_path / "most.json",
        jobs=1,
    )
    assert "0 < x /\\ y <> 0" in theorem(result.certificate)
    assert make(folder, result.certificate).returncode == 0


@pytest.mark.slow
@pytest.mark.parametrize(("bound", "quantifier"), [("2.1", "forall"), ("1.9", "exists")])
def test_a_linear_claim_is_exported_though_its_certificate_has_no_tree(cli, bound, quantifier):
    box = [f"--var={name}=0:1" for name in "xyz"]
    cli("prove", f"x + 2*y + z < {bound}", *box, "--where=x + y + z <= 1", "--output=linear.json")
    assert files.load(Path("linear.json")).hints.encoding != "box/1"
    assert cli("export", "linear.json", "--coq", "out").code == 0
    assert f"{quantifier} x y z" in Path("out/Claim.v").read_text()
