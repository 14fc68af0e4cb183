"""The time limit stops work that never looks at the clock, and other ways in which a run can go wrong."""

import json
import os
import signal
import sys
import threading
import time
from fractions import Fraction
from pathlib import Path

import pytest

import certify
from certify.running import deadline

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def prompt(monkeypatch):
    monkeypatch.setattr(deadline, "LEAST", 0)


def forever(*_, **__):
    while True:
        try:
            sum(range(1000))
        except Exception:
            continue


def test_work_that_never_looks_at_the_clock_is_stopped_and_may_save_at_length():
    def work():
        try:
            forever()
        except deadline.OutOfTime:
            time.sleep(deadline.PATIENCE + 0.2)
            return "saved"

    assert deadline.within(0, work, str) == "saved"


def test_work_that_goes_on_is_stopped_again():
    def work():
        with pytest.raises(deadline.OutOfTime):
            forever()
        forever()

    assert deadline.within(0, work, str) == "the time limit of 0 s ran out"


def test_work_that_cannot_be_reached_is_left_behind_and_stopped_later():
    lock, threads = threading.Lock(), []

    def work():
        threads.append(threading.current_thread())
        with lock:
            forever()

    with lock:
        assert "ran out" in deadline.within(0, work, str)
        assert deadline.left_behind()
    threads[0].join(60)
    assert not threads[0].is_alive()


def test_results_and_errors_pass_through():
    assert deadline.within(60, lambda: 7, str) == 7
    with pytest.raises(ZeroDivisionError):
        deadline.within(60, lambda: 1 / 0, str)


def test_ctrl_c_lets_the_work_save():
    saved = []

    def work():
        try:
            time.sleep(0.1)
            os.kill(os.getpid(), signal.SIGINT)
            forever()
        finally:
            saved.append(True)

    with pytest.raises(KeyboardInterrupt):
        deadline.within(600, work, str)
    assert saved


def test_a_check_that_hangs_in_one_leaf_is_undecided(cli, root, monkeypatch):
    monkeypatch.setattr("certify.trusted.replay.Prover.proves", forever)
    path = root / "tests/corpus/v1/regret-upper.cert.json"
    result = certify.check(path, time_limit=0.1, jobs=1)
    assert result.verdict == "undecided" and "time limit" in result.message and "Reg" in result.statement
    outcome = cli("check", path, path, "--time-limit=0.1", "--jobs=1", "--json")
    assert outcome.code == 3 and "before this file" in outcome.json["results"][1]["message"]


def test_a_call_that_keeps_pythons_lock_is_ended_from_outside(spawn, root):
    script = (
        "from certify.trusted.replay import Prover; Prover.proves = lambda *_: sum(range(10**15)); "
        "from certify.cli.main import main; main()"
    )
    path = root / "tests/corpus/v1/regret-upper.cert.json"
    process = spawn("check", path, "--time-limit=1", "--jobs=1", "--json", python=("-c", script))
    (result,) = json.loads(process.communicate(timeout=100)[0])["results"]
    assert process.returncode == 3 and result["verdict"] == "undecided" and "time limit" in result["message"]


def test_a_search_that_hangs_keeps_its_checkpoint(tmp_path, monkeypatch):
    assert certify.upper("average", "0.3", jobs=1)  # whatever must be loaded is loaded
    with monkeypatch.context() as patch:
        patch.setattr("certify.search.growth.Growth.grow", forever)
        result = certify.upper("average", "0.3", output=tmp_path, time_limit=5, jobs=1)
    assert result.verdict == "undecided" and Path(result.details["checkpoint"]).exists()
    assert certify.upper("average", "0.3", output=tmp_path, jobs=1)


def test_an_audit_keeps_the_verdicts_that_it_has(tmp_path, monkeypatch):
    (path := tmp_path / "claims.toml").write_text(
        'claim = [{ id = "a", value = "1", is = "<", printed = 2 }, { id = "b", value = "1", is = "=", printed = 1 }]'
    )
    monkeypatch.setattr(sys.modules[certify.audit.__module__].relations.Exactly, "judge", forever)
    assert [finding.verdict for finding in certify.audit(path, time_limit=1).claims] == [
        "proved",
        "undecided",
    ]


def test_the_later_of_two_runs_with_one_output_is_refused(tmp_path):
    box, path = {"x": (0, 1)}, tmp_path / "one.cert.json"

    def meanwhile(*_):
        if not path.exists():
            assert certify.prove("x < 3", box, output=path)

    with pytest.raises(certify.InputError, match="another run"):
        certify.prove("x < 2", box, output=path, progress=meanwhile)
    assert certify.check(path).statement.startswith("x < 3")


def test_a_closed_standard_output_changes_no_exit_code(spawn, root):
    path = root / "tests/corpus/v1/regret-upper.cert.json"
    process = spawn("check", path, stdout=None, preexec_fn=lambda: os.close(1))
    assert process.communicate()[1] == "" and process.returncode == 0


def test_numbers_longer_than_python_prints(tmp_path):
    before = sys.get_int_max_str_digits()
    assert certify.prove("x < 3^9100", {"x": (0, 1)}, output=tmp_path / "long.json")
    assert certify.check(tmp_path / "long.json")
    result = certify.maximum("3^9500", {"x": (0, 0)})
    assert result and Fraction(result.lower) <= 3**9500 <= Fraction(result.upper)
    assert sys.get_int_max_str_digits() == before
