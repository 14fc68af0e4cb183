"""Work is kept, and files are whole, whatever stops a run."""

import errno
import itertools
import os
import signal
import time
from pathlib import Path

import pytest

import certify
from certify.judge import verdicts
from certify.running import child
from certify.search import forest

pytestmark = pytest.mark.usefixtures("unhurried")

JOB = ("upper", "--rule", "average", "--target", "0.07", "--arithmetic", "binary64", "--output", "proof.json")
LONG = ("upper", "--alpha", "0.585", "--target", "0.0256", "--whole-box", "--output", "proof.json")


def prove(output, **options):
    return certify.upper("average", "0.07", arithmetic="binary64", output=output, **options)


def stop_after(ticks):
    counter = itertools.count(1)

    def progress(stage, done, leaves):
        if next(counter) == ticks:
            raise KeyboardInterrupt

    return progress


@pytest.mark.slow
def test_a_proof_interrupted_again_and_again_is_the_same_proof(tmp_path):
    assert prove(tmp_path / "straight.json")
    for ticks in (2, 3, 4):
        with pytest.raises(KeyboardInterrupt):
            prove(tmp_path / "resumed.json", progress=stop_after(ticks))
        assert len(list(tmp_path.glob("*.checkpoint"))) == 1 and not (tmp_path / "resumed.json").exists()
    assert prove(tmp_path / "resumed.json")
    assert (tmp_path / "resumed.json").read_bytes() == (tmp_path / "straight.json").read_bytes()
    assert not list(tmp_path.glob("*.checkpoint"))


@pytest.mark.slow
@pytest.mark.parametrize("job", [JOB, ("maximum", "sin(3*x)*y*(1 - y)", "--var=x=0:2", "--var=y=0:1")])
def test_the_same_command_resumes_after_its_time_limit(cli, job):
    first = cli(*job, "--time-limit", "0", "--json")
    assert (first.code, first.json["verdict"]) == (3, "undecided")
    assert Path(first.json["checkpoint"]).exists()
    assert any(cli(*job, "--time-limit", "0").code == 0 for _ in range(300))


def test_a_search_resumes_with_its_variables_in_another_order(cli, caplog):
    job, box = ("prove", "sin(5*x)*cos(7*y) + x*y < 2", "--output", "r.json"), ("--var=x=0:1", "--var=y=0:1")
    assert cli(*job, *box, "--time-limit", "0").code == 3
    assert cli(*job, *box[::-1]).code == 0 and "resuming" in caplog.text


def test_a_checkpoint_never_passes_for_a_proof(cli):
    checkpoint = Path(cli(*JOB, "--time-limit", "0", "--json").json["checkpoint"])
    assert cli("check", checkpoint).code == 4
    lines = checkpoint.read_text().replace("certify-checkpoint", "certify-certificate")
    Path("renamed.json").write_text(lines[: lines.index('"request"')] + lines[lines.rindex('"statement"') :])
    outcome = cli("check", "renamed.json")
    assert outcome.code == 4 and "tree" in outcome.out


def test_a_damaged_checkpoint_is_named_and_left_alone(cli):
    checkpoint = Path(cli(*JOB, "--time-limit", "0", "--json").json["checkpoint"])
    checkpoint.write_text(damaged := checkpoint.read_text()[:-40])
    outcome = cli(*JOB)
    assert outcome.code == 2 and checkpoint.name in outcome.err
    assert checkpoint.read_text() == damaged


@pytest.mark.slow
def test_a_full_disk_damages_nothing(cli, monkeypatch):
    checkpoint = Path(cli(*JOB, "--time-limit", "0", "--json").json["checkpoint"])
    saved = checkpoint.read_bytes()

    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        patch.setattr(forest, "SAVE_EVERY", 0)
        outcome = cli(*JOB)
    assert outcome.code == 2 and os.strerror(errno.ENOSPC) in outcome.err
    assert os.listdir() == [checkpoint.name] and checkpoint.read_bytes() == saved
    assert cli(*JOB).code == 0


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_keeps_the_work(spawn, tmp_path, cli, number):
    eager = (
        "from certify.search import forest; forest.SAVE_EVERY = 0; from certify.cli.main import main; main()"
    )
    process = spawn(*LONG, python=("-c", eager))
    while not list(tmp_path.glob("*.checkpoint")):
        assert process.poll() is None
        time.sleep(0.05)
    process.send_signal(number)
    assert "Traceback" not in process.communicate()[1]
    assert process.returncode == (-number if number == signal.SIGKILL else 130)
    (checkpoint,) = tmp_path.glob("*.checkpoint")
    assert cli(*LONG, "--time-limit", "0", "--json").json["checkpoint"] == checkpoint.name
    assert not (tmp_path / "proof.json").exists()


@pytest.mark.slow
def test_repeating_ends_a_derivation_whose_check_is_too_slow(cli, monkeypatch, caplog):
    establish = verdicts.establish

    def slowly(certificate, run, path):
        time.sleep(0 if run.time_limit is None else run.time_limit)
        run.tick("check", 0, 0)
        return establish(certificate, run, path)

    monkeypatch.setattr(verdicts, "establish", slowly)
    job = ("prove", "sin(a*b) + cos(a + b) < 2.1", "--var=a=(0,9)", "--var=b=0:9", "--time-limit=2", "--json")
    first = cli(*job).json
    assert first["reason"] == "time" and Path(first["checkpoint"]).exists()
    assert cli(*job).code == 0 and "past the time limit" in caplog.text
    assert not list(Path().glob("*.checkpoint"))


@pytest.mark.slow
def test_a_search_over_an_integral_resumes_after_ctrl_c(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(child, "INTERVAL", 0)

    def prove(name, progress):
        claim = "integral(cos(x*t)*exp(-t^2), t, 0, 1)/1000 + sin(15*x) + cos(15*x) < 1.416"
        return certify.prove(
            claim, {"x": (0, 3)}, output=tmp_path / name, progress=progress, memory_limit=1000
        )

    straight, resumed = [], []
    assert prove("straight.json", lambda stage, *_: straight.append(stage))
    steps = straight.count("search")
    with pytest.raises(KeyboardInterrupt):
        prove("resumed.json", stop_after(steps - 1))
    assert prove("resumed.json", lambda stage, *_: resumed.append(stage)) and "resuming" in caplog.text
    assert steps > 20 and resumed.count("search") < steps / 4 and not list(tmp_path.glob("*.checkpoint"))
