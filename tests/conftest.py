import json
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil
import pytest
from hypothesis import settings

from certify.cli import main
from certify.running import parent
from certify.trusted import functions

functions.all_built_in()  # tests go through the records, which are otherwise loaded on demand
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
# A shell starts a background job with Ctrl-C ignored, and the tests that send it would never end.
signal.signal(signal.SIGINT, signal.default_int_handler)
# A job sees a test's patches only if it is forked. The idle threads that Dask leaves behind must not prevent that.
parent._may_fork = lambda solitary: not solitary and threading.current_thread() is threading.main_thread()


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def assert_ends(process):
    """An orphan may have nobody to reap it."""
    with suppress(psutil.NoSuchProcess):
        for _ in range(1000):
            if process.status() == psutil.STATUS_ZOMBIE:
                return
            time.sleep(0.02)
        process.kill()
        pytest.fail(f"{process} lives on")


@pytest.fixture
def unhurried(monkeypatch):
    """However busy the machine is, a job with no time at all gets to where it stops by itself."""
    monkeypatch.setattr(parent, "LEAST", 60)


@pytest.fixture
def root():
    return Path(__file__).parent.parent


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run a command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        capsys.readouterr()
        code = main.run([str(argument) for argument in arguments])
        return Outcome(code, *capsys.readouterr())

    return run


@pytest.fixture
def spawn(tmp_path):
    """Start a command as a process of its own. Whatever still runs at the end is killed."""
    started = []

    def start(*arguments, python=("-m", "certify"), env=None, cwd=tmp_path, **streams):
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
        command = [sys.executable, *python, *map(str, arguments)]
        started.append(subprocess.Popen(command, cwd=cwd, env=os.environ | (env or {}), text=True, **streams))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()
