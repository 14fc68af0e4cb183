"""The examples in the docs run, and say what the docs say that they do."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import certify

ROOT = Path(__file__).parent.parent
PAGES = sorted([ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("proofs/**/*.md")])


def blocks(page, language):
    found = re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.S)
    assert found
    return found


def commands(page):
    """Each command that is no pattern of use, with the first line shown as its answer, if there is one."""
    text = page.read_text(encoding="utf-8")
    found = re.findall(r"^(?:(\$ )|    |.* && )?certify (.*)\n(?=(.*))", text, re.MULTILINE)
    return [
        (line, answer if prompt else None)
        for prompt, line, answer in found
        if not re.search(r"\b(MIXTURE|ADDRESS)\b", line)
    ]


# These need files of their own, and are run by the tests of audits and of the export to Coq.
ELSEWHERE = {"audit.md", "ci.md", "notation.md", "tables.md", "coq.md"}


@pytest.mark.slow
@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if commands(page) and page.name not in ELSEWHERE],
    ids=lambda page: page.name,
)
def test_every_command(cli, page):
    """One whose answer is not shown may take minutes, so it runs for a moment, and must raise no objection."""
    for folder in ("certificates", "proofs"):
        shutil.copytree(ROOT / folder, folder, ignore=shutil.ignore_patterns("coq"))
    Path("docs").mkdir()
    Path(".git").mkdir()  # the claims files reach the certificates of their repository
    shutil.copy(ROOT / "docs/example.tex", "docs")
    Path("circle.smt2").write_text(blocks("smtlib.md", "smt2")[0])
    Path("plan.lp").write_text(blocks("programmes.md", "lp")[0])
    for command, answer in commands(page):
        if answer is None:
            outcome = cli(*shlex.split(command, comments=True), "--time-limit=1.5", "--jobs=1")
            assert outcome.code in (0, 1, 3), command
        else:
            assert answer in cli(*shlex.split(command)).out, command


@pytest.mark.slow
def test_the_lines_that_each_verdict_rests_on(spawn):
    script = (
        "import atexit, runpy, sys; "
        "loaded = lambda: [m.__file__ for name, m in sys.modules.items() if name.startswith('certify')]; "
        "atexit.register(lambda: print(sum(open(f, 'rb').read().count(10) for f in loaded()))); "
        "runpy.run_module('certify.trusted', run_name='__main__')"
    )
    rows = re.findall(r"`(v\d/[\w-]+)` \| ([\d,]+)", (ROOT / "docs/trust.md").read_text(encoding="utf-8"))
    assert rows
    for name, stated in rows:
        process = spawn(ROOT / f"tests/corpus/{name}.cert.json", python=("-c", script))
        assert abs(int(process.communicate()[0].split()[-1]) - int(stated.replace(",", ""))) < 150, name


def test_the_problem_file(cli):
    Path("entropy.toml").write_text(blocks("inequalities.md", "toml")[0])
    assert cli("prove", "entropy.toml").code == 0


@pytest.mark.slow
def test_the_python_example_and_the_public_names():
    exec(blocks("python.md", "python")[0], {})
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert [name for name in certify.__all__ if f"`{name}" not in page] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#\s]+)[^)\s]*\)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
