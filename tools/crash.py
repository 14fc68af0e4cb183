"""Kill a long search twenty times, and fill its disk:  python tools/crash.py SMALL_FOLDER

SMALL_FOLDER is an empty folder on a small file system of its own, which this fills for a while.
After each blow, the checkpoint must be whole. If the proof is finished before the last kill, it is checked
and begun again. This prints the most work that one blow lost.
"""

import random
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

from certify.search.checkpoint import read_checkpoint

KILLS, MOST_LOST = 20, 30
JOB = "upper --alpha 0.585 --target 0.025512 --whole-box"  # its search must outlast several checkpoints
ALONE, POOLED = "--arithmetic binary64 --jobs 1", "--arithmetic arb --jobs 2"


def start(folder: Path, option: str = "--output", how: str = ALONE) -> subprocess.Popen[bytes]:
    command = [sys.executable, "-m", "certify", *JOB.split(), *how.split(), option, "proof.json"]
    return subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


def kill(process: subprocess.Popen[bytes]) -> None:
    """All that it has started must end with it."""
    descendants = psutil.Process(process.pid).children(recursive=True) if process.poll() is None else []
    process.kill()
    process.wait()
    _, alive = psutil.wait_procs(descendants, timeout=10)
    assert all(descendant.status() == psutil.STATUS_ZOMBIE for descendant in alive)


def kill_a_pool(folder: Path) -> None:
    """A check in Arb survives the death of a worker, and leaves none behind when it is killed itself."""

    def workers() -> set[psutil.Process]:
        assert process.poll() is None
        time.sleep(1)
        found = set()
        for descendant in psutil.Process(process.pid).children(recursive=True):
            with suppress(psutil.Error):
                if "--process-name" in descendant.cmdline():
                    found.add(descendant)
        return found

    process = start(folder, "--certificate", POOLED)
    while len(first := workers()) < 2:
        pass
    first.pop().kill()
    while len(workers() - first) < 2:
        pass
    kill(process)
    print("a killed worker was replaced, and none outlived its command", flush=True)


def saved(folder: Path) -> tuple[int, float]:
    """The size of the checkpoint's trees, and when it was written. It must be whole."""
    found = 0, 0.0
    for path in sorted(folder.iterdir()):
        if path.suffix == ".checkpoint":
            found = sum(map(len, read_checkpoint(path.read_bytes()).trees)), path.stat().st_mtime
    return found


def fill_the_disk(folder: Path) -> None:
    before = saved(folder)
    with suppress(OSError), (folder / "ballast").open("wb", buffering=0) as ballast:
        for _ in range(2**14):  # at most 64 MB
            ballast.write(bytes(4096))
    began, code = time.time(), start(folder).wait()
    lost = time.time() - began
    (folder / "ballast").unlink()
    print(f"full disk: exit code {code} after {lost:.1f} s", flush=True)
    assert code == 2 and saved(folder) == before and lost < MOST_LOST


def verify(folder: Path) -> None:
    assert start(folder, "--certificate").wait() == 0
    print("the resumed proof verifies", flush=True)
    for path in folder.iterdir():
        path.unlink()


def main() -> None:
    folder, rng = Path(sys.argv[1]), random.Random(0)
    if any(folder.iterdir()):
        sys.exit(f"{folder} is not empty")
    losses, size, filled = list[float](), 0, False
    while len(losses) < KILLS:
        process, began = start(folder), time.time()
        with suppress(subprocess.TimeoutExpired):
            assert process.wait(rng.uniform(1, 25)) == 0
        kill(process)
        if (folder / "proof.json").exists():
            verify(folder)
            size = 0
            continue
        before, (size, written) = size, saved(folder)
        assert size >= before
        losses.append(time.time() - max(began, written))
        if size and not filled:
            fill_the_disk(folder)
            filled = True
    print(f"{KILLS} kills: at most {max(losses):.1f} s of work lost", flush=True)
    assert filled and max(losses) < MOST_LOST and start(folder).wait() == 0
    kill_a_pool(folder)
    verify(folder)


if __name__ == "__main__":
    main()
