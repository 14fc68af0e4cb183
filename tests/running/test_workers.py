"""Processes, shards and a Dask cluster on loopback."""

import json
import os
import pickle
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from conftest import assert_ends
from distributed import Client, LocalCluster
from flint import ctx

import certify
from certify.running.cluster import perform
from certify.running.run import Run
from certify.running.workers import Processes, Threads, WorkerLost

pytestmark = pytest.mark.slow

TARGET = "0.0626"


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
    for child in process.children(recursive=True):
        with suppress(psutil.Error):
            found += [child] * ("--process-name" in child.cmdline())
    return found


def in_a_pool(function, items):
    def work(run):
        with Processes(2) as workers:
            return list(workers.map(function, items))

    return Run().apart(work)


def test_any_number_of_jobs_gives_the_same_bytes(local, tmp_path):
    assert certify.upper("average", TARGET, output=tmp_path / "three.json", jobs=3, arithmetic="binary64")
    assert (tmp_path / "three.json").read_bytes() == local.read_bytes()


def test_a_dead_worker_is_replaced(local):
    progress = once(lambda stage: workers_of(psutil.Process())[0].kill())
    assert certify.check(local, jobs=2, progress=progress).verdict == "proved"
    assert progress.done == {"check"} and not workers_of(psutil.Process())


def test_workers_that_keep_dying_are_an_error():
    with pytest.raises(WorkerLost):
        in_a_pool(os._exit, [1, 1])


def test_a_rejection_comes_back_from_a_worker(local, tmp_path):
    (tmp_path / "false.json").write_text(local.read_text().replace(f'"{TARGET}"', '"0.06"'))
    assert certify.check(tmp_path / "false.json", jobs=2).verdict == "rejected"


def test_no_worker_outlives_a_killed_run(spawn, root):
    process = spawn("check", root / "certificates" / "headline.cert.json", "--jobs=2")
    while len(workers_of(psutil.Process(process.pid))) < 2:
        time.sleep(0.05)
    descendants = psutil.Process(process.pid).children(recursive=True)
    process.kill()
    process.communicate()
    for descendant in descendants:
        assert_ends(descendant)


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
    assert in_a_pool(abs, [-1, -2]) == [1, 2]


def test_the_threads_of_a_dask_worker_take_turns():
    def call(bits):
        return perform(pickle.dumps((precision_after_a_while, bits)))

    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(call, [70, 80, 90, 100])) == [("done", bits) for bits in (70, 80, 90, 100)]


def precision_after_a_while(bits):
    with ctx.workprec(bits):
        time.sleep(0.02)
        return ctx.prec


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


def test_a_cluster_goes_through_cases(tmp_path):
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path / "dask"}
    with LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster:
        over = {"ints": {"n": (1, 20)}, "scheduler": cluster.scheduler_address}
        result = certify.prove("sum(mangoldt(k), k, 1, n) < 1.04*n", **over)
        assert (result.verdict, result.leaves) == ("proved", 20) and cluster.scheduler.n_tasks >= 40
