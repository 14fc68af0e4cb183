"""A job runs in a process of its own, which can always be stopped; and other ways in which a run can go wrong."""

import json
import logging
import os
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

import psutil
import pytest
from conftest import assert_ends
from flint import ctx
from tblib import pickling_support

import certify
from certify.running import child, parent
from certify.running.run import OutOfTime, Run, Stopped
from certify.search import small

pytestmark = pytest.mark.slow


@pytest.fixture(params=["fork", "fresh interpreter"])
def start(request, monkeypatch):
    """Either way to start a job, with no time to spare where that is quick."""
    monkeypatch.setattr(parent, "_may_fork", lambda _: request.param == "fork")
    monkeypatch.setattr(parent, "LEAST", 0 if request.param == "fork" else 3)


@pytest.fixture(autouse=True)
def nothing_is_left():
    before = threading.enumerate(), psutil.Process().children(), ctx.prec, ctx.cap
    yield
    assert (threading.enumerate(), psutil.Process().children(), ctx.prec, ctx.cap) == before


def forever(*_, **__):
    while True:
        try:
            sum(range(1000))
        except Exception:
            continue


def one_long_call(*_):
    return sum(range(10**15))


def hoard(*_):
    kept = []
    for _ in range(90):
        kept.append(b"x" * 10**7)
        time.sleep(0.01)
    forever()


def test_work_that_never_looks_at_the_clock_is_stopped_and_may_save_at_length(start):
    def work(run):
        try:
            forever()
        except OutOfTime:
            with child.while_("saving"):
                time.sleep(parent.PATIENCE + 0.2)
            return "saved"

    assert Run(time_limit=0.5).apart(work) == "saved"


def test_work_that_cannot_be_reached_is_killed_and_its_news_is_kept(start):
    def work(run):
        child.tell("half")
        one_long_call()

    news = []
    with pytest.raises(Stopped, match=r"time limit of 0.5 s ran out") as stopped:
        Run(time_limit=0.5).apart(work, news.append)
    assert stopped.value.result.reason == "time" and news == ["half"]


def test_a_job_goes_on_after_one_of_its_own_is_cut_off():
    def work(run):
        own = Run(time_limit=0).verdict_apart(one_long_call), run.verdict_apart(hoard)
        return [result.reason for result in own]

    assert Run(memory_limit=100).apart(work) == ["time", "memory"]


@pytest.mark.parametrize("work", [hoard, lambda _: os.abort(), lambda _: bytes(2**60)])
def test_a_lack_of_memory_is_undecided(start, work):
    result = Run(memory_limit=150).verdict_apart(work)
    assert (result.verdict, result.to_json()["reason"]) == ("undecided", "memory")


def test_the_callers_memory_does_not_count():
    ballast = b"x" * 2 * 10**8
    assert Run(memory_limit=100).apart(lambda _: time.sleep(0.5) or len(ballast)) == 2 * 10**8


def test_the_memory_limit_on_the_command_line(cli, monkeypatch):
    monkeypatch.setattr("certify.search.small.prove", hoard)
    outcome = cli("prove", "x < 2", "--var=x=0:1", "--memory-limit=100", "--json")
    assert (outcome.code, outcome.json["reason"]) == (3, "memory") and "x < 2" in outcome.json["statement"]
    assert cli("prove", "1 < 2", "--memory-limit=0").code == 2
    assert cli("value", "1", "--json").json["reason"] is None


def test_results_errors_notes_and_progress_pass_through(start, caplog):
    def work(run):
        logging.getLogger("certify").warning("100% a note")
        run.tick("search", 0.5, 7)
        return 7

    seen = []
    assert Run(progress=lambda *told: seen.append(told)).apart(work) == 7
    assert seen == [("search", 0.5, 7)] and caplog.messages == ["100% a note"]
    with pytest.raises(ZeroDivisionError):
        Run().apart(lambda _: 1 / 0)
    with pytest.raises(certify.InputError, match="y"):
        certify.prove("y < 1", {"x": (0, 1)})
    with pytest.raises(RuntimeError, match="code 9"):
        Run().apart(lambda _: os._exit(9))


def test_ctrl_c_lets_the_work_save(start, tmp_path):
    def work(run):
        try:
            os.kill(os.getppid(), signal.SIGINT)
            forever()
        finally:
            (tmp_path / "saved").touch()

    with pytest.raises(KeyboardInterrupt):
        Run().apart(work)
    assert (tmp_path / "saved").exists()


def test_an_error_from_a_deep_stack_reaches_the_caller():
    def work(run, depth=600):
        if not depth:
            pickling_support.install()  # as importing Dask does
            raise certify.InputError("at the bottom")
        work(run, depth - 1)

    with pytest.raises(certify.InputError, match="at the bottom"):
        Run().apart(work)


def test_a_long_constant_leaves_nothing_running():
    result = certify.value(
        " + ".join(f"binormcdf(0.1, {k}/200, 0.3)" for k in range(200)),
        "1e-900",
        time_limit=2,
        memory_limit=1000,
    )
    assert (result.verdict, result.reason) == ("undecided", "time") and "binormcdf" in result.statement


def test_threads_get_right_verdicts_whatever_the_callers_settings(monkeypatch):
    """The third derivative of digamma at 2 is 6·(ζ(4) − 1) = 0.4939..., and a series cut short gives 0."""
    monkeypatch.setattr(ctx, "cap", 1)
    claims = [f"diff(digamma(x), x, 3) < {bound}" for bound in ("0.49", "0.5")] * 2
    with ThreadPoolExecutor(4) as threads:
        results = list(threads.map(lambda claim: certify.prove(claim, {"x": (2, 2)}), claims))
    assert [result.verdict for result in results] == ["refuted", "proved"] * 2 and ctx.cap == 1
    monkeypatch.undo()


def test_a_script_needs_no_main_guard(spawn, tmp_path):
    (tmp_path / "script.py").write_text(
        "import certify, threading\n"
        "threading.Thread(target=lambda: print(certify.prove('1 < 2').verdict)).start()\n"
    )
    assert spawn(python=("script.py",)).communicate(timeout=100) == ("proved\n", "")


def test_no_job_outlives_a_killed_parent(spawn):
    script = (
        "import os; from certify.running.run import Run, child; "
        "Run().apart(lambda _: (child.tell(os.getpid()), sum(range(10**15))), lambda pid: print(pid, flush=True))"
    )
    process = spawn(python=("-c", script))
    job = psutil.Process(int(process.stdout.readline()))
    process.kill()
    process.communicate()
    assert_ends(job)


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
    for _ in range(2):  # whatever must be loaded is loaded, in this process too
        assert certify.upper("average", "0.3", jobs=1)
    with monkeypatch.context() as patch:
        patch.setattr("certify.search.growth.Growth.grow", forever)
        result = certify.upper("average", "0.3", output=tmp_path, time_limit=5, jobs=1)
    assert result.verdict == "undecided" and Path(result.details["checkpoint"]).exists()
    assert certify.upper("average", "0.3", output=tmp_path, jobs=1)


def test_an_audit_keeps_the_verdicts_that_it_has(tmp_path, monkeypatch):
    (path := tmp_path / "claims.toml").write_text(
        'claim = [{ id = "a", value = "1", is = "<", printed = 2 }, { id = "b", value = "1", is = "=", printed = 1 }]'
    )
    monkeypatch.setattr("certify.auditing.relations.Exactly.judge", one_long_call)
    assert [finding.verdict for finding in certify.audit(path, time_limit=1).claims] == [
        "proved",
        "undecided",
    ]


@pytest.mark.parametrize(("hang", "cause", "limit"), [(one_long_call, "time", 5), (hoard, "memory", 300)])
def test_an_audit_reports_the_other_claims_when_one_search_is_cut_off(cli, monkeypatch, hang, cause, limit):
    Path("claims.toml").write_text(
        """claim = [{ id = "a", inequality = "x < 2", vars = { x = [0, 1] } },
                    { id = "b", inequality = "x < 2 + y", vars = { x = [0, 1], y = [0, 1] } }]"""
    )
    prove = small.prove
    monkeypatch.setattr(
        small, "prove", lambda own, run: (hang if "y" in own.data["vars"] else prove)(own, run)
    )
    outcome = cli("audit", "claims.toml", f"--{cause}-limit={limit}", "--report=r.md", "--json")
    first, second = outcome.json["claims"]
    assert (first["verdict"], second["verdict"]) == ("proved", "undecided") and cause in second["message"]
    assert outcome.code == 3 and "undecided" in Path("r.md").read_text()


def test_an_expansion_too_large_for_memory_still_has_a_verdict(cli):
    claim = "(1 + 0.123*a + 0.457*b + 0.789*c + 0.321*d)^15*(1 + 0.111*p + 0.227*q + 0.333*r + 0.449*s)^15 >= 1 + a"
    ranges = [f"--var={name}=0:1" for name in "abcdpqrs"]
    outcome = cli("prove", claim, *ranges, "--memory-limit=200", "--time-limit=5", "--json")
    assert (outcome.code, outcome.json["verdict"]) in ((0, "proved"), (3, "undecided"))
    assert (outcome.json["reason"] is None) == (outcome.code == 0)


def test_the_later_of_two_runs_with_one_output_is_refused(tmp_path):
    box, path = {"x": (0, 1)}, tmp_path / "one.cert.json"

    def meanwhile(*_):
        if not path.exists():
            assert certify.prove("x < 3", box, output=path)

    with pytest.raises(certify.InputError, match="another run"):
        certify.prove("x < 2", box, output=path, progress=meanwhile)
    assert certify.check(path).statement.startswith("x < 3") and list(tmp_path.iterdir()) == [path]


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
