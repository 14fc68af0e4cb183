"""Numba's settings, and a cache that cannot go stale and is checked before it is loaded."""

import hashlib
import logging
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])

# No fastmath: every operation must round as IEEE 754 says. No reference counts: nothing allocates.
_OPTIONS = {"error_model": "numpy", "nogil": True, "fastmath": False, "_nrt": False, "no_cfunc_wrapper": True}


def compiled(function: F) -> F:
    """A function that only compiled code calls."""
    return cast(F, numba.njit(**_OPTIONS, no_cpython_wrapper=True)(function))


def inlined(function: F) -> F:
    return cast(F, numba.njit(**_OPTIONS, no_cpython_wrapper=True, forceinline=True)(function))


def _cache_folder() -> Path | None:
    """Numba notices a change only in the entry point's own file, so the name covers every source file."""
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    try:
        home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "certify"
        folder = Path(os.environ.get("CERTIFY_CACHE") or home) / hashlib.sha256(sources).hexdigest()[:16]
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, RuntimeError):
        return None
    return folder if os.access(folder, os.W_OK) else None


def _seals(folder: str) -> dict[Path, Path]:
    """Each of Numba's files, and the file that keeps its digest."""
    return {path: path.with_name(f"{path.name}.sha256") for path in Path(folder).glob("*.nb[ic]")}


def _digest(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes()).digest()


def _discard_damaged(folder: str) -> None:
    """Numba would run damaged machine code as it is."""
    for path, seal in _seals(folder).items():
        if not (seal.exists() and seal.read_bytes() == _digest(path)):
            path.unlink(missing_ok=True)


def _announce(folder: Path | None) -> None:
    once = "this happens once" if folder else "set CERTIFY_CACHE to a writable folder to do this only once"
    hindrance = "code was being compiled, which one run without a limit does for all later ones"
    logging.getLogger("certify").warning(
        "compiling the binary64 bounds; %s", once, extra={"hindrance": hindrance}
    )


def entry_point(function: Callable[..., None], signature: object) -> Callable[..., None]:
    """Load the function from the cache, or compile it now."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    folder, previous = _cache_folder(), numba.config.CACHE_DIR
    try:
        if folder:
            numba.config.CACHE_DIR = str(folder)
            dispatcher.enable_caching()
            _discard_damaged(dispatcher.stats.cache_path)
            # Numba would first import all that a compilation needs, which takes longer than a small proof.
            dispatcher._cache.load_overload = dispatcher._cache._load_overload
        if not folder or len(_seals(dispatcher.stats.cache_path)) < 2:  # an index, and the code
            _announce(folder)
        dispatcher.compile(signature)
        if folder and dispatcher.stats.cache_misses:
            for path, seal in _seals(dispatcher.stats.cache_path).items():
                seal.write_bytes(_digest(path))
    except Exception:  # a full disk or a folder that went away; a fault in the code comes back below
        if not dispatcher.signatures:
            dispatcher = numba.njit(signature, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = previous
    dispatcher.disable_compile()
    return cast(Callable[..., None], dispatcher)
