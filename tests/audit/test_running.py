"""An audit of many rows, beside another audit, and one that is cut off."""

import json
import os
import signal
from pathlib import Path

import pytest

import certify
from certify.auditing import evidence
from certify.auditing.claims import read_claims
from certify.auditing.engine import _Auditor
from certify.auditing.evidence import sole_search
from certify.auditing.planner import Planner
from certify.base.project import Project
from certify.running import child
from certify.running.run import Run

pytestmark = pytest.mark.slow

ROWS = 12
LONG = "(1+a+b+c+d)^14*(1+p+q+r+s)^14 = ((1+a+b+c+d)*(1+p+q+r+s))^14"


def table(folder, said):
    rows = ", ".join(f'{{ id = "{n}", vars = {{ x = [0, {n}] }} }}' for n in range(1, ROWS + 1))
    (folder / "claims.toml").write_text(f'table = [{{ id = "t", {said}, rows = [{rows}] }}]')
    return folder / "claims.toml"


@pytest.mark.parametrize(
    "said", ['inequality = "x^2 < 40"', 'maximum = "x*exp(-x)", is = ">", printed = 0.3']
)
def test_a_replay_compares_each_row_with_its_own_certificate_alone(tmp_path, monkeypatch, said):
    path, project, calls = table(tmp_path, said), Project.around(tmp_path), []
    expected = [finding.verdict for finding in certify.audit(path, jobs=1).claims]
    monkeypatch.setattr(
        evidence, "implies", lambda *pair, real=evidence.implies: calls.append(1) or real(*pair)
    )
    file = read_claims(path, project)
    auditor = _Auditor(file.folder, file.others, project, Run(jobs=1), replay=True)
    assert [auditor.finding(claim).verdict for claim in file.claims] == expected and "proved" in expected
    assert ROWS <= len(calls) <= 3 * ROWS


def test_two_audits_at_once_store_each_certificate_once(tmp_path, spawn):
    table(tmp_path, 'inequality = "x^2 < 400"')
    with sole_search(tmp_path / "certificates", Run()):  # so that both have seen an empty folder
        both = [spawn("audit", "claims.toml", "--jobs=1") for _ in range(2)]
        assert all(any("waiting for another audit" in line for line in each.stderr) for each in both)
    assert [process.wait() for process in both] == [0, 0]
    assert len(list((tmp_path / "certificates").iterdir())) == ROWS


def test_the_time_limit_holds_while_an_audit_waits(tmp_path, spawn):
    table(tmp_path, 'inequality = "x^2 < 400"')
    with sole_search(tmp_path / "certificates", Run()):
        assert spawn("audit", "claims.toml", "--time-limit=0.5").wait() == 3


def test_one_long_operation_leaves_the_other_verdicts_and_fresh_reports(cli):
    box = ", ".join(f"{name} = [0, 1]" for name in "abcdpqrs")
    ok = '{ id = "ok", value = "pi", is = "<", printed = 4 }'
    Path("claims.toml").write_text(
        f'claim = [{ok}, {{ id = "long", inequality = "{LONG}", vars = {{ {box} }} }}]'
    )
    assert cli("audit", "claims.toml", "--only=ok", "--report=r.md").code == 0
    outcome = cli("audit", "claims.toml", "--report=r.md", "--time-limit=2", "--jobs=1", "--json")
    assert [claim["verdict"] for claim in outcome.json["claims"]] == ["proved", "undecided"]
    assert outcome.code == 3 and "1 undecided" in Path("r.md").read_text()


@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="no such signal")
def test_an_audit_that_is_killed_in_a_round_keeps_what_that_round_proved(cli, monkeypatch):
    def prove(self, source, needs, real=Planner.prove):
        if len(self.store.entries) == 3:
            assert child.is_job()
            os.kill(os.getpid(), signal.SIGKILL)
        real(self, source, needs)

    monkeypatch.setattr(Planner, "prove", prove)
    assert cli("audit", table(Path(), 'inequality = "x^2 < 400"'), "--jobs=1", "--report=r.json").code == 3
    counts = json.loads(Path("r.json").read_text())["counts"]
    assert (counts["proved"], counts["undecided"]) == (3, ROWS - 3)
