"""What `certify init` writes works as it is written."""

import re
import shlex
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow


def test_the_jobs_commands_work_from_the_top_of_the_repository(cli, spawn, tmp_path):
    Path(".git").mkdir()
    assert cli("init", "my paper").code == 0
    job = Path(".github/workflows/certify.yml").read_text()
    install, wheel = [sys.executable, "-m", "pip", "install"], re.search(r"pip install (\S+)", job)[1]
    subprocess.run([*install, "-q", "--no-deps", "--no-index", "--target=site", wheel], check=True)
    assert "Requires-Dist: python-flint" in next(Path("site").glob("*.dist-info/METADATA")).read_text()
    assert "certify/cli/templates/claims.toml" in zipfile.ZipFile(wheel).namelist()
    arguments = shlex.split(re.search(r"^ +certify (audit .*)", job, re.M)[1])
    process = spawn(*arguments, python=("site/bin/certify",), env={"PYTHONPATH": str(tmp_path / "site")})
    assert "all as expected" in process.communicate()[0] and process.returncode == 0
    assert "The main results hold." in Path("audit.html").read_text(encoding="utf-8")


def test_the_examples_in_comments_hold(cli):
    assert cli("init").code == 0
    path = Path("claims.toml")
    path.write_text(re.sub(r"(?m)^#(?=\S)", "", path.read_text(encoding="utf-8")), encoding="utf-8")
    outcome = cli("audit", path, "--expected", "--jobs=1")
    assert outcome.code == 0 and outcome.out.startswith("8 claims")


def test_nothing_is_replaced(cli):
    Path("claims.toml").write_text("mine")
    assert cli("init").code == 2
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("claims.toml", "mine")]
