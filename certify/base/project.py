"""Where a file that names other files may reach: its Git repository, or else its folder.

A claims file may be a stranger's. Its paths, and the links beside it, must not lead to the rest of the machine.
"""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from ..trusted.limits import InputError, quote


def repository(folder: Path) -> Path | None:
    """The top of the Git repository that the folder is in."""
    whole = _real(folder)
    return next((place for place in (whole, *whole.parents) if os.path.lexists(place / ".git")), None)


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


@dataclass(frozen=True)
class Project:
    folder: Path  # where relative paths start
    roots: tuple[Path, ...] | None = (
        None  # with no link in them; None for a user's own program, which is free
    )

    @staticmethod
    def around(folder: Path, allowed: Iterable[str | os.PathLike[str]] = ()) -> "Project":
        """`allowed` are more folders, which the user has named."""
        return Project(
            folder, (repository(folder) or _real(folder), *(_real(Path(more)) for more in allowed))
        )

    def __contains__(self, path: Path) -> bool:
        """With every link followed. Git's own folder is no part of a project: it holds hooks, and may hold tokens."""
        real = _real(path)
        return self.roots is None or any(
            real.is_relative_to(root) and ".git" not in map(str.lower, real.relative_to(root).parts)
            for root in self.roots
        )

    def require(self, path: Path, shown: str) -> None:
        if path not in self:
            raise InputError(
                f"{quote(shown, 200)} leads out of the project, which is the Git repository of the claims file, "
                "or else its folder: if you trust the file, add --allow FOLDER"
            )

    def path(self, text: str) -> Path:
        """One that the file names. It has no "..", unless a link would make that another place."""
        if "\0" in text:
            raise InputError("a path holds a null character")
        path = self.folder / text
        self.require(path, text)
        short = Path(os.path.normpath(path))
        return short if _real(short) == _real(path) else path
