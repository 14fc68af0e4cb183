"""Processes, shards and a Dask cluster on loopback."""

import json
import os
import signal
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from distributed import Client, LocalCluster
from flint import ctx

import certify
from certify.running.workers import Processes, Threads, WorkerLost, cores

pytestmark = pytest.mark.slow

TARGET = "0.066"


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    path = tmp_path_factory.mktemp("local") / "proof.json"
    assert certify.upper("average", TARGET, output=path, jobs=1, arithmetic="binary64").leaves > 3000
    return path


def once(action):
    """A progress callback that acts when each stage first has a thousand leaves behind it."""
    done = set()

    def progress(stage, fraction, leaves):
        if leaves > 1000 and stage not in done:
            done.add(stage)
            action(stage)

    progress.done = done
    return progress


def workers_of(process):
    found = []
    for child in process.children():
        with suppress(psutil.Error):
            found += [child] * ("certify.running.worker" in child.cmdline())
    return found


def test_any_number_of_jobs_gives_the_same_bytes(local, tmp_path):
    assert certify.upper("average", TARGET, output=tmp_path / "three.json", jobs=3, arithmetic="binary64")
    assert (tmp_path / "three.json").read_bytes() == local.read_bytes()


def test_a_dead_worker_is_replaced(local):
    progress = once(lambda stage: workers_of(psutil.Process())[0].kill())
    assert certify.check(local, jobs=2, progress=progress).verdict == "proved"
    assert progress.done == {"check"} and not workers_of(psutil.Process())


def test_workers_that_keep_dying_are_an_error():
    with Processes(2) as workers, pytest.raises(WorkerLost):
        list(workers.map(os._exit, [1, 1]))


def test_a_rejection_comes_back_from_a_worker(local, tmp_path):
    (tmp_path / "false.json").write_text(local.read_text().replace(f'"{TARGET}"', '"0.06"'))
    assert certify.check(tmp_path / "false.json", jobs=2).verdict == "rejected"


def test_no_worker_outlives_a_killed_run(spawn, root):
    process = spawn("check", root / "certificates" / "headline.cert.json", "--jobs=2")
    while len(workers := workers_of(psutil.Process(process.pid))) < 2:
        time.sleep(0.05)
    process.kill()
    process.communicate(timeout=120)  # the workers hold its standard error open for as long as they live
    for worker in workers:
        with suppress(psutil.NoSuchProcess):
            while worker.status() != psutil.STATUS_ZOMBIE:
                assert not worker.cmdline()  # on its way out
                time.sleep(0.05)


def test_a_cluster_gives_the_same_certificate_though_a_worker_is_killed(local, tmp_path):
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path / "dask"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster, Client(cluster) as client:
        progress = once(lambda stage: os.kill(next(iter(client.run(os.getpid).values())), signal.SIGKILL))
        result = certify.upper(
            "average",
            TARGET,
            output=tmp_path / "p.json",
            scheduler=cluster.scheduler_address,
            progress=progress,
        )
        assert cluster.scheduler.n_tasks > 5
    assert (result.verdict, result.arithmetic, progress.done) == ("proved", "arb", {"search", "check"})
    assert (tmp_path / "p.json").read_bytes() == local.read_bytes()


@pytest.fixture
def shards(cli, local):
    for i in (1, 2, 3):
        outcome = cli(
            "check", local, "--shard", f"{i}/3", "--receipts", "r", "--arithmetic", "binary64", "--json"
        )
        assert (outcome.code, outcome.json["results"][0]["verdict"]) == (0, "partial")
    return sorted(Path("r").iterdir())


def test_a_full_set_of_receipts_proves(cli, local, shards):
    (result,) = cli("check", local, "--receipts", "r", "--json").json["results"]
    assert (result["verdict"], result["arithmetic"]) == ("proved", "binary64")
    assert result["assumptions"][-3:] == ["receipt 1/3", "receipt 2/3", "receipt 3/3"]


@pytest.mark.parametrize(
    "change",
    [
        None,
        "copy",
        {"shard": 1},
        {"shards": 4},
        {"arithmetic": "arb"},
        {"release": "0"},
        {"digest": "x"},
        {"leaves": 1},
    ],
)
def test_any_other_set_of_receipts_is_rejected(cli, local, shards, change):
    if change is None:
        shards[1].unlink()
    elif change == "copy":
        Path("r/again.receipt").write_bytes(shards[1].read_bytes())
    else:
        shards[1].write_text(json.dumps(json.loads(shards[1].read_text()) | change))
    assert cli("check", local, "--receipts", "r").code == 4


def test_some_shard_rejects_a_false_certificate(cli, local):
    Path("false.json").write_text(local.read_text().replace(f'"{TARGET}"', '"0.0624"'))
    codes = [
        cli("check", "false.json", "--shard", f"{i}/3", "--arithmetic", "binary64").code for i in (1, 2, 3)
    ]
    assert 4 in codes and cli("check", "false.json", "--receipts", ".").code == 4


@pytest.fixture
def cluster(tmp_path):
    """With no worker yet."""
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path / "dask"}
    with LocalCluster(n_workers=0, threads_per_worker=1, **options) as cluster:
        yield cluster


def test_a_cluster_with_no_worker_keeps_the_time_limit(cluster, local):
    result = certify.check(local, scheduler=cluster.scheduler_address, time_limit=2)
    assert result.verdict == "undecided" and "has no worker" in result.message


def test_an_unfit_worker_is_refused(cli, cluster, local):
    def misinstall(release):
        import sys
        from types import SimpleNamespace

        sys.modules["certify"] = release and SimpleNamespace(__version__=release)

    cluster.scale(1)
    with Client(cluster) as client:
        client.wait_for_workers(1)
        for release, cause in (("0.9", "has certify 0.9"), (None, "cannot load certify")):
            client.run(misinstall, release)
            outcome = cli("check", local, "--scheduler", cluster.scheduler_address)
            assert outcome.code == 2 and cause in outcome.err


def test_a_lost_scheduler_is_one_line(cluster, local, spawn):
    process = spawn("check", local, "--scheduler", cluster.scheduler_address)
    while not cluster.scheduler.tasks and process.poll() is None:
        time.sleep(0.05)
    cluster.close()
    lines = process.communicate(timeout=100)[1].splitlines()
    (line,) = [line for line in lines if not line.startswith("certify: check: ")]  # which tells of progress
    assert process.returncode == 70 and "scheduler was lost" in line


def test_workers_may_be_started_through_a_launcher(tmp_path, monkeypatch):
    """As in a virtual environment on Windows, where the worker's parent is not the caller."""
    (launcher := tmp_path / "python").write_text(f'#!/bin/sh\n"{sys.executable}" "$@"\nexit $?\n')
    launcher.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(launcher))
    with Processes(2) as workers:
        assert list(workers.map(abs, [-1, -2])) == [1, 2]


@pytest.mark.parametrize(("quota", "most"), [("50000 100000", 1), ("max 100000", 64), ("250000 100000", 3)])
def test_a_containers_quota_bounds_the_cores(tmp_path, monkeypatch, quota, most):
    (tmp_path / "cpu.max").write_text(quota)
    monkeypatch.setattr("certify.running.workers.CGROUP", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    assert cores() == most


def test_a_thread_that_outlasts_a_failure_leaves_the_callers_precision():
    entered, failed = threading.Event(), threading.Event()

    def slow(_):
        with ctx.workprec(128):
            entered.set()
            failed.wait(60)

    with ctx.workprec(10):
        with Threads(2) as workers:
            with ctx.workprec(64):
                workers.submit(slow, None)
                entered.wait(60)
            failed.set()
        assert ctx.prec == 10
