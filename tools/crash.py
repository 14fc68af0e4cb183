"""Kill a long search twenty times, then fill its disk:  python tools/crash.py SMALL_FOLDER

SMALL_FOLDER is an empty folder on a small file system of its own, which this fills for a while.
After each blow, every file must be whole. It prints the most work lost, and finishes the proof.
JOB must search for about three minutes; on a machine where it ends sooner, name a harder one.
"""

import random
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

from certify.search.checkpoint import read_checkpoint

KILLS = 20
JOB = "upper --rule minimax --target 0.02338 --arithmetic binary64 --jobs 1 --output proof.json"


def start(folder: Path, *extra: str) -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-m", "certify", *JOB.split(), *extra], cwd=folder, stderr=subprocess.DEVNULL
    )


def saved(folder: Path) -> tuple[int, float]:
    """The nodes in the checkpoint, which must be whole, and when it was written."""
    assert not (folder / "proof.json").exists(), "the search ended too soon for this machine"
    for path in folder.glob("*.checkpoint"):
        return sum(map(len, read_checkpoint(path.read_bytes()).trees)), path.stat().st_mtime
    return 0, 0.0


def main() -> None:
    folder, rng, lost, nodes = Path(sys.argv[1]), random.Random(0), 0.0, 0
    for _ in range(KILLS):
        process, began = start(folder), time.time()
        time.sleep(rng.uniform(1, 16))
        process.kill()
        process.wait()
        before, (nodes, written) = nodes, saved(folder)
        assert nodes >= before
        lost = max(lost, time.time() - max(began, written))
    print(f"{KILLS} kills: at most {lost:.1f} s of work lost; {nodes:,} nodes kept", flush=True)

    with suppress(OSError), (folder / "ballast").open("wb", buffering=0) as ballast:
        for _ in range(2**14):  # at most 64 MB
            ballast.write(bytes(4096))
    began, code = time.time(), start(folder).wait()
    assert (code, saved(folder)[0]) == (2, nodes)
    print(f"full disk: stopped after {time.time() - began:.1f} s, with the checkpoint whole", flush=True)
    (folder / "ballast").unlink()
    sys.exit(start(folder).wait())


if __name__ == "__main__":
    main()
