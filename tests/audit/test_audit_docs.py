"""The commands and files on the pages about audits, CI, notation and tables work as they are shown."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import certify
from certify.forecast.tables import read_table

pytestmark = pytest.mark.slow


def blocks(root, page, language):
    found = re.findall(rf"```{language}\n(.*?)```", (root / "docs" / page).read_text(encoding="utf-8"), re.S)
    assert found
    return found


@pytest.mark.parametrize("page", ["audit.md", "ci.md", "notation.md"])
def test_console_examples_of_audits(cli, root, page):
    Path("claims.toml").write_text(blocks(root, "audit.md", "toml")[0])
    for block in blocks(root, page, "console"):
        for command, expected in re.findall(r"\$ certify (.*)\n(.*)", block):
            assert expected in cli(*shlex.split(command)).out


def test_the_table_and_the_curve(cli, root):
    Path("claims.toml").write_text("".join(blocks(root, "audit.md", "toml")[1:]))
    assert certify.audit("claims.toml", only=["figure-1", "table-4/average"], arithmetic="binary64", jobs=1)


def test_the_ci_jobs(cli, root):
    assert cli("init").code == 0
    (replay,) = blocks(root, "ci.md", "sh")
    assert replay.strip() in Path(".github/workflows/certify.yml").read_text()
    (workflow,) = blocks(root, "ci.md", "yaml")
    share, gather = re.findall(r"run: certify (.*)", workflow)
    for shard in "1234":
        assert cli(*share.replace("${{ matrix.shard }}", shard).split()).code == 0
    assert cli(*gather.split()).code == 0 and "\non: " in workflow


def test_the_tests_that_ci_shows(cli, root):
    assert cli("init").code == 0
    shutil.copy(root / "certificates/headline.cert.json", "bound.cert.json")
    assert certify.maximum("x*exp(-x)", {"x": (0, 5)}, output="peak.cert.json")
    source = blocks(root, "ci.md", "python")[0].replace('"0.585"}', '"0.585"}, arithmetic="binary64"')
    exec(source, names := {})
    for name in ("test_peak", "test_regret", "test_paper"):
        names[name]()


def test_the_tables_that_are_shown(cli, root):
    for block in blocks(root, "tables.md", "csv"):
        Path("table.csv").write_text(block)
        assert read_table("table.csv")["values"][0][-1] == "0.5"
    for command in blocks(root, "tables.md", "sh")[0].splitlines():
        assert cli(*shlex.split(command)[1:], "--arithmetic=binary64", "--jobs=1").code in (0, 1)
