import json
import os
import shutil
from pathlib import Path

import pytest

import certify
from certify import api

AVERAGE = ("upper", "--rule", "average", "--target")
SMALL = ("prove", "x*(1 - x) < 0.26", "--var", "x=0:1")
KEYS = {
    "verdict",
    "statement",
    "lower",
    "upper",
    "witness",
    "leaves",
    "arithmetic",
    "assumptions",
    "certificate",
    "seconds",
}


@pytest.mark.slow
def test_a_proof_is_written_shown_and_replayed(cli):
    proof = cli(*AVERAGE, "0.2", "--json")
    result = proof.json
    assert (proof.code, result["verdict"], result["upper"]) == (0, "proved", "0.2")
    assert result.keys() >= KEYS
    assert result["assumptions"] == [
        "regret-identity",
        "rule-limits",
        "binary-signals",
        "extreme-states",
        "coordinates",
        "blackwell",
        "symmetries",
        "line",
    ]
    path = Path(result["certificate"])
    assert path.name.startswith("average-target-0.2-") and path.read_text().count("0.2") == 1
    assert cli("show", path).out.startswith("UNCHECKED: Reg(f) < 0.2")
    assert cli("show", path, "--json").json["leaves"] == result["leaves"]
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    (replayed,) = cli("check", ".", "--json").json["results"]
    assert (replayed["verdict"], replayed["digest"]) == ("proved", result["digest"])


@pytest.mark.slow
def test_the_whole_box_does_without_the_extreme_state_lemma(cli):
    result = cli(*AVERAGE, "0.3", "--whole-box", "--json").json
    assert result["verdict"] == "proved" and "extreme-states" not in result["assumptions"]


def test_a_refutation_is_a_certificate_of_the_negation(cli):
    refuted = cli("upper", "--alpha", "0.585", "--target", "0.0255", "--output", "no.json", "--json")
    assert (refuted.code, refuted.json["verdict"]) == (1, "refuted")
    assert list(refuted.json["witness"]) == ["theta1", "theta2", "prior", "a1", "a2", "b1", "b2"]
    assert "reports" in refuted.json["instance"]
    checked = cli("check", "no.json")
    assert checked.code == 0 and "Reg(f) >= 0.0255" in checked.out
    assert cli("upper", "--alpha", "0.585", "--target", "0.0255", "--certificate", "no.json").code == 4


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        ("--alpha 117/200 --target 2.56e-2", 0),
        ("--alpha 0.585 --target 0.03 --states known", 0),
        ("--alpha 0.585 --target 0.0255999", 4),
        ("--alpha 0.585 --target 0.0256 --whole-box", 4),
        ("--alpha 0.586 --target 0.0256", 4),
        ("--alpha 0.585 --target 0.0256 --signals blackwell", 4),
    ],
)
def test_a_certificate_must_give_the_statement_asked_for(cli, root, arguments, code):
    stored = root / "certificates" / "headline.cert.json"
    assert cli("upper", *arguments.split(), "--certificate", stored, "--arithmetic", "binary64").code == code


@pytest.mark.slow
@pytest.mark.parametrize(
    "damage",
    [
        lambda text: text.replace('"0.0256"', '"0.0255"'),
        lambda text: text.replace('"0.585"', '"0.5"'),
        lambda text: text[: len(text) // 2],
    ],
)
def test_an_edited_or_truncated_headline_is_rejected(cli, root, damage):
    Path("forged.json").write_text(damage((root / "certificates" / "headline.cert.json").read_text()))
    outcome = cli("check", "forged.json", "--arithmetic", "binary64")
    assert outcome.code == 4 and outcome.out.startswith("REJECTED")


def test_a_stored_enclosure_must_be_narrow_enough(cli):
    maximum = ("maximum", "x*cos(x)", "--var", "x=0:1")
    assert cli(*maximum, "--output", "m.json", "--json").json["upper"].startswith("0.56109")
    assert cli(*maximum, "--certificate", "m.json").code == 0
    assert cli(*maximum, "--certificate", "m.json", "--tolerance", "1e-9").code == 4
    assert cli("minimum", *maximum[1:], "--certificate", "m.json").code == 4


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("upper --alpha 1.5 --target 0.03", "alpha must lie in [0, 1]"),
        ("upper --alpha 0.585 --target 0,0256", "decimal point"),
        ("upper --alpha nan --target 0.03", "nan"),
        ("upper --alpha 0.585 --target 1/0", "undefined"),
        ("upper --alpha 0.585 --target 0.03 --output missing/proof.json", "cannot write"),
        ("upper --alpha 0.585 --target 0.03 --output .", "cannot write"),
        ("upper --alpha 0.585 --target 0.03 --target 0.04", "more than once"),
        ("upper --alpha 0.585 --taget 0.03", "--target"),
        ("upper --alpha 0.585 --target 0.03 --jobs 0", "jobs"),
        ("upper --alpha 0.585 --target 0.03 --time-limit -1", "time limit"),
        ("upper --target 0.03", "name a rule"),
        ("upper --rule avrage --target 0.1", "did you mean average"),
        ("upper --rule kww --target 0.1", "needs a value for lambda"),
        ("upper --rule average --alpha 0.5 --target 0.1", "no parameter alpha"),
        ("upper --rule (x1+mu)/2 --target 0.1", "--knows prior-mean"),
        ("regret --rule half --tolerance 0", "tolerance"),
        ("evaluate --rule half --theta1 0", "lacks"),
        ("evaluate --rule half --states known --mu 0.5 --reports1 0.6:0.7 --reports2 0.5", "both sides"),
        ("prove x<1 --var x=1:0", "empty"),
        ("prove x<1 --var x=0", "two ends"),
        ("prove x<y --var x=0:1", "unknown name 'y'"),
        ("check missing.json", "cannot read"),
        ("check .", "no certificate"),
        ("check x.json --shard 3/2", "I/N"),
        ("nonsense", "No such command"),
    ],
)
def test_bad_input_gets_one_line_and_no_work(cli, arguments, cause):
    outcome = cli(*arguments.split())
    assert (outcome.code, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert cause in outcome.err
    assert cli(*arguments.split(), "--json").json["verdict"] == "error"
    assert not os.listdir()


def test_a_formula_may_begin_with_a_minus(cli):
    assert cli("prove", "-x^2 < 1", "--var", "x=-1:1").code == 0
    assert cli("minimum", "--var", "x=-1:1", "-x").code == 0


def test_a_problem_file(cli):
    Path("p.toml").write_text(
        'claim = "h < 0.70"\nwhere_defined = true\n[vars]\np = [0, 1]\n[let]\nh = "-p*log(p) - (1-p)*log(1-p)"\n'
    )
    assert cli("prove", "p.toml", "--json").json["statement"].startswith("h < 0.70 for all p in [0, 1]")
    Path("p.toml").write_text('\n\nclaim = "1/2p < 3"\n[vars]\np = [0, 1]\n')
    assert "line 3" in cli("prove", "p.toml").err


def test_lower_bounds(cli, root):
    mixture = root / "proofs" / "prior-agnostic" / "mixtures" / "unknown-states.toml"
    exact = cli("lower", mixture)
    assert exact.code == 0 and "31/1326" in exact.out and "7/78" in exact.out
    assert cli("lower", mixture, "--target", "0.023378").code == 0
    assert cli("lower", mixture, "--target", "0.023379").code == 3
    assert cli("lower", mixture, "--states", "known").code == 2


def test_every_named_rule_is_listed(cli):
    names = "log-odds average average-prior heuristic-prior kww kww-true-prior"
    names += " bayes prior-mean precision half tempered minimax"
    assert {rule["name"] for rule in cli("rules", "--json").json["rules"]} >= set(names.split())
    assert "(x1 + x2)/2" in cli("rules").out


def test_another_statements_certificate_is_replaced_only_by_force(cli):
    assert cli(*SMALL, "--output", "c.json").code == cli(*SMALL, "--output", "c.json").code == 0
    before, other = Path("c.json").read_bytes(), ("prove", "x < 2", "--var", "x=0:1", "--output", "c.json")
    assert cli(*other).code == 2 and Path("c.json").read_bytes() == before
    assert cli(*other, "--force").code == 0 and Path("c.json").read_bytes() != before


def test_one_bad_file_does_not_hide_the_others(cli):
    cli(*SMALL)
    Path("broken.json").write_text("{")
    outcome = cli("check", ".", "--json")
    assert (outcome.code, sorted(r["verdict"] for r in outcome.json["results"])) == (
        4,
        ["proved", "rejected"],
    )


def test_foreign_text_sends_no_control_codes(cli):
    cli(*SMALL, "--output", "c.json")
    good = Path("c.json").read_text()
    for old in ("0.26", "box/1", "inequality", "encoding", '"x"'):
        Path("evil\x1b.json").write_text(good.replace(old, old[:-1] + "\\u001b[2J\\u009b" + old[-1]))
        for command in ("show", "check"):
            outcome = cli(command, "evil\x1b.json")
            assert outcome.code == 4 and not {"\x1b", "\x9b"} & set(outcome.out + outcome.err)


def test_a_fault_is_not_read_as_refuted(cli, monkeypatch):
    monkeypatch.setattr(api, "prove", lambda *a, **k: 1 / 0)
    outcome = cli(*SMALL, "--json")
    assert (outcome.code, outcome.json["verdict"]) == (70, "error")


def test_a_broken_pipe_is_not_read_as_refuted(spawn):
    reader, writer = os.pipe()
    os.close(reader)
    process = spawn("rules", stdout=writer)
    os.close(writer)
    assert "Traceback" not in process.communicate()[1]
    assert process.returncode == 2


@pytest.mark.slow
def test_an_awkward_installation(spawn, tmp_path):
    """Spaces and accents, the C locale, a script with no main guard under `spawn`, and nowhere to cache."""
    home = tmp_path / "mön dossier é"
    shutil.copytree(
        Path(certify.__file__).parent, home / "certify", ignore=shutil.ignore_patterns("__pycache__")
    )
    (home / "script.py").write_text(
        "import multiprocessing; multiprocessing.set_start_method('spawn')\n"
        "from certify.cli import main\nassert 'dossier' in main.__file__\nmain.main()\n"
    )
    before = sorted(home.rglob("*"))
    env = {
        "LC_ALL": "C",
        "PYTHONUTF8": "0",
        "PYTHONDONTWRITEBYTECODE": "1",
        "CERTIFY_CACHE": f"{os.devnull}/cache",
    }
    process = spawn(
        *AVERAGE,
        "0.1",
        "--jobs=2",
        "--output",
        "é é.json",
        "--json",
        python=(str(home / "script.py"),),
        env=env,
    )
    out, err = process.communicate()
    assert (process.returncode, json.loads(out)["verdict"]) == (0, "proved")
    assert "compiling" in err and (tmp_path / "é é.json").exists()
    assert sorted(home.rglob("*")) == before


def test_results_read_well_in_a_notebook():
    result = certify.prove("x < 2", {"x": (0, 1)})
    assert result and repr(result).startswith("PROVED: x < 2 for all x in [0, 1]")
    assert "x &lt; 2" in result._repr_html_() and result.certificate is None
    assert not certify.prove("x < 1", {"x": (0, 1)})
