"""The examples in the docs run, and say what the docs say that they do."""

import re
import shlex
from pathlib import Path

import pytest

import certify

ROOT = Path(__file__).parent.parent
PAGES = sorted([ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("proofs/*.md")])


def blocks(page, language):
    found = re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.S)
    assert found
    return found


@pytest.mark.parametrize("page", ["commands.md", "inequalities.md"])
def test_console_examples(cli, page):
    for block in blocks(page, "console"):
        for command, expected in re.findall(r"\$ certify (.*)\n(.*)", block):
            assert expected in cli(*shlex.split(command)).out


def test_the_problem_file(cli):
    Path("entropy.toml").write_text(blocks("inequalities.md", "toml")[0])
    assert cli("prove", "entropy.toml").code == 0


def test_the_python_example_and_the_public_names():
    exec(blocks("python.md", "python")[0], {})
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert [name for name in certify.__all__ if f"`{name}" not in page] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#\s]+)[^)\s]*\)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
