"""Files stored with a release must open, whole, in every later one. Never regenerate tests/corpus/."""

import json
import shutil
from fractions import Fraction
from pathlib import Path

import pytest

import certify
from certify.search.checkpoint import read_checkpoint
from certify.trusted.theories.derivation.steps import STEPS

CORPUS = Path(__file__).parent / "corpus" / "v1"
SECOND = CORPUS.with_name("v2")
DERIVATIONS = (SECOND / "derivations.jsonl").read_bytes().splitlines()  # a certificate on each line


@pytest.mark.slow
@pytest.mark.parametrize("arithmetic", ["arb", "binary64"])
@pytest.mark.parametrize("path", sorted(CORPUS.glob("*.cert.json")), ids=lambda path: path.name)
def test_certificates(path, arithmetic):
    result = certify.check(path, arithmetic=arithmetic, jobs=1)
    assert result.verdict == "proved"
    assert result.digest == (CORPUS / "digests.txt").read_text().split(f"{path.name} ")[1].split()[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("output", "job"),
    [
        ("claim.json", ("upper", "--rule=average", "--target=0.15")),
        ("enclosure.json", ("maximum", "sin(3*x)*y*(1 - y)", "--var=x=0:2", "--var=y=0:1")),
    ],
)
def test_checkpoints(cli, caplog, output, job):
    (stored,) = CORPUS.glob(f"{output}.*.checkpoint")
    shutil.copy(stored, ".")
    assert cli(*job, "--output", output).code == 0
    assert f"resuming from {stored.name}" in caplog.text and not Path(stored.name).exists()


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted(SECOND.glob("formula-*.json")), ids=lambda path: path.name)
def test_certificates_of_version_2(path):
    assert certify.check(path, jobs=1).verdict == "proved"


@pytest.mark.slow
@pytest.mark.parametrize("line", range(1, len(DERIVATIONS) + 1))
def test_derivations(line, tmp_path):
    (tmp_path / "stored.json").write_bytes(DERIVATIONS[line - 1])
    assert certify.check(tmp_path / "stored.json", jobs=1).verdict == "proved"


def test_edge_leaves_that_need_affine_coefficients():
    """Release 1.1.0 made it."""
    assert certify.check(CORPUS.with_name("edge-in-two-variables.cert.json"), jobs=1).verdict == "proved"


def test_they_take_every_kind_of_step():
    proofs = [json.loads(path.read_text())["proof"] for path in CORPUS.parent.glob("v[23]/formula-*.json")]
    assert {step[0] for proof in proofs for step in proof.get("steps", [])} == {*STEPS}


@pytest.mark.slow
def test_files_that_users_write_for_version_2(cli):
    shutil.copy(SECOND / "claims.toml", ".")
    assert cli("prove", SECOND / "problem.toml").code == 0
    assert cli("audit", "claims.toml", "--expected").code == 0


@pytest.mark.slow
def test_files_that_users_write_for_version_3(cli):
    for name in ("claims.toml", "problem.toml", "paper.tex", "weights.csv"):
        shutil.copy(CORPUS.with_name("v3") / name, ".")
    assert cli("prove", "problem.toml").code == 0
    assert cli("audit", "claims.toml", "--expected", "--complete").code == 0


@pytest.mark.slow
def test_files_that_users_write(cli):
    assert certify.lower(CORPUS / "mixture.toml").details["exact"] == "(5*sqrt(5) - 11)/8"
    assert cli("prove", CORPUS / "problem.toml").code == 0
    assert cli("audit", CORPUS / "claims.toml", "--replay", "--expected").code == 0
    instance = {"mu": "1/2", "reports1": (0, 1), "reports2": "1/2"}
    assert Fraction(certify.evaluate(str(CORPUS / "table.csv"), instance, states="known").lower) == Fraction(
        1, 25
    )


def test_a_file_from_a_later_version_says_so(cli):
    def later(name):
        text = (CORPUS / name).read_text()
        if name.endswith(".toml"):
            return "version = 4\n" + text.replace("version = 1\n", "")
        return json.dumps(json.loads(text) | {"version": 4, "novelty": 1})

    for command, name in [
        ("check", "maximum.cert.json"),
        ("lower", "mixture.toml"),
        ("prove", "problem.toml"),
        ("audit", "claims.toml"),
    ]:
        Path(name).write_text(later(name))
        outcome = cli(command, name)
        assert outcome.code in (2, 4) and "later" in outcome.out + outcome.err
    with pytest.raises(certify.InputError, match="later release"):
        read_checkpoint(later(next(CORPUS.glob("*.checkpoint")).name).encode())


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted(CORPUS.parent.glob("v3/*.cert.json")), ids=lambda path: path.name)
def test_certificates_of_version_3(path):
    assert certify.check(path, jobs=1).verdict == "proved"
