"""An audit shares out its time, says truly why a claim is undecided, and always leaves something to read."""

import json
import os
import signal
from pathlib import Path

import pytest

import certify
from certify.auditing import turns
from certify.auditing.planner import Planner
from certify.running.run import OutOfTime, Run
from certify.search import small

pytestmark = pytest.mark.slow

EASY = 'inequality = "x*y*z < 2", vars = { x = [0, 1], y = [0, 1], z = [0, 1] }'
HARD = (
    'inequality = "integral(sin(x*t)*cos(y*t)/(1 + t^2), t, 0, 5) < 0.72", vars = { x = [0, 4], y = [0, 4] }'
)
FIRST = 'inequality = "u < 2", vars = { u = [0, 1] }'  # it seems easier than EASY
DIVERGES = 'value = "sum(1/k, k, 1, inf)", is = "~", printed = 5.0'


def written(folder, **claims):
    rows = ",\n".join(f'{{ id = "{name}", {claim} }}' for name, claim in claims.items())
    (folder / "claims.toml").write_text(f"version = 3\nclaim = [{rows}]")
    return folder / "claims.toml"


def hinder(monkeypatch, hindrance):
    """Before each search for FIRST."""

    def prove(statement, run, real=small.prove):
        if "u" in statement.data["vars"]:
            hindrance(run)
        return real(statement, run)

    monkeypatch.setattr(small, "prove", prove)


def test_an_easy_claim_comes_before_a_hard_one(tmp_path):
    found = certify.audit(written(tmp_path, hard=HARD, easy=EASY), time_limit=3, jobs=1)
    assert [(f.verdict, f.reason) for f in found.claims] == [("undecided", "time"), ("proved", None)]
    assert "the costly part is integral(" in found["hard"].message


@pytest.mark.parametrize("gives_way", [True, False])
def test_a_claim_that_only_seems_easy_waits_for_its_second_turn(tmp_path, monkeypatch, gives_way):
    def until_the_other_is_proved(run):
        while not list(tmp_path.glob("certificates/*.json")):
            if gives_way:
                run.tick("search", 0, 0)

    monkeypatch.setattr(turns, "FIRST", 0.2)
    hinder(monkeypatch, until_the_other_is_proved)
    assert certify.audit(written(tmp_path, first=FIRST, easy=EASY), time_limit=60, jobs=1)
    assert len(list((tmp_path / "certificates").iterdir())) == 2


def test_the_end_of_a_turn_stops_no_check():
    run = Run(turn_ends=0)
    run.tick("check", 0, 0)
    with pytest.raises(OutOfTime):
        run.tick("search", 0, 0)


CAUSES = {
    "diverges": (DIVERGES, "convergence", "sum(1/k, k, 1, inf)"),
    "pole": ('inequality = "1/x > -9", vars = { x = [0, 1] }', "undefined", "add where_defined = true"),
    "constant": ('value = "gamma(1/3)*gamma(2/3)", is = "<", printed = "2*pi/sqrt(3)"', "tie", "gamma(1/3)"),
    "flat": ('formula = "x - x", vars = { x = [0, 1] }, is = "strictly increasing"', "tie", "diff(x - x, x)"),
    "other": ('value = "1", is = "<", than = { value = "sum(1/j, j, 1, inf)" }', "convergence", "sum(1/j"),
}


def test_each_undecided_claim_has_its_reason_and_the_part_at_fault(tmp_path):
    path = written(tmp_path, **{name: claim for name, (claim, _, _) in CAUSES.items()})
    for replay in (False, True):
        found = certify.audit(path, replay=replay, jobs=1)
        for name, (_, reason, part) in CAUSES.items():
            assert (found[name].verdict, found[name].to_json()["reason"]) == ("undecided", reason)
            assert part in found[name].message
    assert found["diverges"].message == certify.value("sum(1/k, k, 1, inf)").message


def test_a_value_too_large_to_write_down_is_refuted_in_true_words(tmp_path):
    found = certify.audit(written(tmp_path, a='value = "factorial(10^7)", is = "<", printed = 5'))["a"]
    assert (found.verdict, found.message) == ("refuted", "the value is at least 5")


def test_a_replay_reports_the_work_so_far_and_fails(cli):
    path, notes = written(Path(), open=DIVERGES, easy=EASY), Path("certificates/claims.undecided")
    assert cli("audit", path, "--replay").code == 4
    assert cli("audit", path).code == 3 and cli("audit", path, "--only=easy").code == 0
    assert cli("audit", path, "--replay", "--report=r.md").code == 3
    assert "1 proved" in Path("r.md").read_text() and "converge" in Path("r.md").read_text()
    assert cli("audit", path, "--replay", "--expected").code == 1 and cli("check", "certificates").code == 0

    written(Path(), open=DIVERGES.replace("5.0", "6.0"), easy=EASY)  # the note is about another claim
    assert cli("audit", path, "--replay").code == 4
    written(Path(), easy=EASY)
    assert cli("audit", path).code == 0 and not notes.exists()


@pytest.mark.parametrize(
    "content", ["my own notes", "[]", '{"format": "certify-undecided", "claims": {"a": 1}}']
)
def test_another_file_of_that_name_is_left_alone(cli, content):
    Path("certificates").mkdir()
    (notes := Path("certificates/claims.undecided")).write_text(content)
    assert cli("audit", written(Path(), a=DIVERGES)).code == 3 and notes.read_text() == content
    assert cli("audit", "claims.toml", "--replay").code == 4


def test_ctrl_c_leaves_the_verdicts_so_far(cli, monkeypatch):
    def prove(self, source, needs, real=Planner.prove):
        if self.store.entries:
            os.kill(os.getppid(), signal.SIGINT)
            signal.pause()
        real(self, source, needs)

    monkeypatch.setattr(Planner, "prove", prove)
    assert cli("audit", written(Path(), easy=EASY, first=FIRST), "--report=r.json").code == 130
    easy, first = json.loads(Path("r.json").read_text())["claims"]
    assert (first["verdict"], easy["verdict"], easy["reason"]) == ("proved", "undecided", "time")
    assert "interrupted" in easy["message"]
