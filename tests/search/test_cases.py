"""Going through cases: on several workers, in shards and from a checkpoint; and the points that users supply."""

import json
from pathlib import Path

import pytest

import certify
from certify.running import workers
from certify.running.run import OutOfTime, Run
from certify.search.finite import sweep

CLAIM = ("prove", "sum(mangoldt(k), k, 1, n) < 1.04*n", "--int=n=1:3000", "--output=psi.json")


def test_a_stopped_run_resumes_where_it_was(cli, monkeypatch, caplog):
    def stop(run, stage, fraction, leaves):
        if fraction > 0.5:
            raise OutOfTime("stopped")

    with monkeypatch.context() as patch:
        patch.setattr(Run, "tick", stop)
        stopped = cli(*CLAIM, "--jobs=1", "--json").json
    done = json.loads(Path(stopped["checkpoint"]).read_text())["proof"]["cases"]
    assert stopped["reason"] == "time" and 1500 < done < 1600
    scan = sweep.scan
    monkeypatch.setattr(
        sweep,
        "scan",
        lambda q, numbers: scan(q, numbers) if numbers[0] >= done or q.claim == "0 = 1" else 1 / 0,
    )
    assert cli(*CLAIM, "--jobs=1", "--json").json["leaves"] == 3000
    assert "resuming from" in caplog.text and not Path(stopped["checkpoint"]).exists()


def test_shards_share_the_cases(cli):
    assert cli(*CLAIM, "--jobs=1").code == 0
    shares = [certify.check("psi.json", shard=(i, 2), receipts="receipts", jobs=1).leaves for i in (1, 2)]
    assert sum(shares) == 3000 and min(shares) > 1400
    assert "receipt 2/2" in certify.check("psi.json", receipts="receipts").assumptions


@pytest.mark.slow
def test_several_processes_name_the_first_case_that_fails(monkeypatch):
    monkeypatch.setattr(workers, "ALONE_SECONDS", 0)
    over = {"ints": {"n": (1, 3000)}, "jobs": 2}
    assert certify.prove("mod(n, 1009) != 0 or not isprime(n + 9)", **over).witness == {"n": "2018"}
    assert certify.maximum("mangoldt(n)/3", **over).witness == {"n": "2999"}


def test_a_witness_of_many_variables(cli):
    Path("points.csv").write_text("\n".join(f"{k / 64},{k % 2}.0" for k in range(50)))
    claim = "all(all((p[i][1] - p[j][1])^2 + (p[i][2] - p[j][2])^2 >= r^2, j, 1, i - 1), i, 2, 50)"
    over = ("--var=p[1..50][1..2]=0:1", "--var=r=(0,inf)", "--witness=p=points.csv", "--json")
    outcome = cli("exists", claim, *over, "--witness=r=1/32", "--output=packing.json")
    assert (
        outcome.code == 0 and " for some p[1..50][1..2] in [0, 1], r in (0, inf)" in outcome.json["statement"]
    )
    assert cli("check", "packing.json").code == 0
    outcome = cli("exists", claim, *over, "--witness=r=1/32 + 1e-40")
    assert outcome.code == 2 and "fails at i = 3, j = 1" in outcome.out + outcome.err


@pytest.mark.parametrize(
    ("witness", "words"),
    [
        ({"x": [1, 1], "y": 0}, "not a variable"),
        ({}, "no value for x"),
        ({"x": [1, 1, 1]}, "must have 2 numbers"),
        ({"x": [2, 1]}, "outside the ranges"),
        ({"x": [0, 1]}, "breaks a constraint"),
        ({"x": [0.5, 0.5]}, "does not meet the claim"),
    ],
)
def test_a_witness_that_does_not_serve(witness, words):
    with pytest.raises(certify.InputError, match=words):
        certify.exists("x[1] + x[2] > 1", {"x[1..2]": (0, 1)}, where=["x[1] >= x[2]"], witness=witness)


def test_existence_without_a_witness():
    assert certify.exists("isprime(n) and n > 89", ints={"n": (1, 100)}, jobs=1).witness == {"n": "97"}
    assert certify.exists("isprime(n) and n > 97", ints={"n": (1, 100)}, jobs=1).verdict == "refuted"
    assert certify.exists("x^2 = 2", {"x": (0, 2)}, witness={"x": "sqrt(2)"})
    with pytest.raises(certify.InputError):
        certify.exists("x < 0) and (x > 2", {"x": (0, 1)})


def test_a_maximum_takes_the_users_point():
    formula, point = "sum(x[k]*(1 - x[k])*sin(k)^2, k, 1, 80)", {"x": [0.5] * 80}
    result = certify.maximum(formula, {"x[1..80]": (0, 1)}, witness=point, jobs=1)
    assert (result.verdict, result.lower[:6], result.upper) == ("undecided", "10.114", None)
    result = certify.minimum(
        "(x - 0.3)^2 + y", {"x": (0, 1), "y": "[0, 1)"}, witness={"x": 0.3, "y": 0}, jobs=1
    )
    assert result and result.witness == {"x": "0.3", "y": "0"}
