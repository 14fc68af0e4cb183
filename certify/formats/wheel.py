"""This copy of certify as a wheel. No package index has the project, so a CI job installs it from such a file."""

import base64
import hashlib
import io
import tomllib
import zipfile
from importlib import metadata
from pathlib import Path

from ..trusted import __version__

NAME = f"certify-{__version__}-py3-none-any.whl"
PACKAGE = Path(__file__).parent.parent


def _requirements() -> list[str]:
    """Without the extras. In a checkout, the project's own file is newer than any installed copy of it."""
    if (path := PACKAGE.parent / "pyproject.toml").is_file():
        project = tomllib.loads(path.read_text(encoding="utf-8")).get("project", {})
        if project.get("name") == "certify":
            return list(project["dependencies"])
    return [line for line in metadata.requires("certify") or () if "extra ==" not in line]


def build() -> bytes:
    """The same sources give the same wheel."""
    paths = (p for p in sorted(PACKAGE.rglob("*")) if p.is_file() and "__pycache__" not in p.parts)
    files = {f"certify/{path.relative_to(PACKAGE).as_posix()}": path.read_bytes() for path in paths}
    info = f"certify-{__version__}.dist-info"
    about = ["Metadata-Version: 2.1", "Name: certify", f"Version: {__version__}", "Requires-Python: >=3.11"]
    for name, lines in {
        "METADATA": [*about, *(f"Requires-Dist: {line}" for line in _requirements())],
        "WHEEL": ["Wheel-Version: 1.0", "Generator: certify", "Root-Is-Purelib: true", "Tag: py3-none-any"],
        "entry_points.txt": ["[console_scripts]", "certify = certify.__main__:main"],
    }.items():
        files[f"{info}/{name}"] = "".join(f"{line}\n" for line in lines).encode()

    def recorded(name: str, data: bytes) -> str:
        digest = base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode().rstrip("=")
        return f"{name},sha256={digest},{len(data)}\n"

    record = "".join(recorded(*item) for item in files.items()) + f"{info}/RECORD,,\n"
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as wheel:
        for name, data in (files | {f"{info}/RECORD": record.encode()}).items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            wheel.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return archive.getvalue()
