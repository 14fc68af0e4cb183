"""We replace only our own unchanged output, and a claims file stays inside its project."""

import json
import shutil
import tomllib
from pathlib import Path
from xml.etree import ElementTree

import pytest

import certify
from certify.base.outputs import Output

CLAIMS = '[[claim]]\nid = "a"\nvalue = "pi"\nis = "<"\nprinted = 4\n'
REPORTS = [f"r.{suffix}" for suffix in ("html", "md", "xml", "tex", "json")]
PLOTS = ["p.png", "p.svg", "p.pdf"]
WRITES = (
    '[[claim]]\nid = "writes"\nof = { inequality = "x < 2", vars = { x = [0, 1] }, certificate = "main" }\n'
)


def command(name, bound):
    if name in PLOTS:
        return ("prove", f"x < {bound}", "--var=x=0:1", "--jobs=1", f"--plot={name}")
    Path("claims.toml").write_text(CLAIMS.replace("4", str(bound)))
    return ("audit", "claims.toml", f"--report={name}")


@pytest.mark.parametrize("name", REPORTS + PLOTS)
def test_only_unchanged_output_is_replaced(cli, name):
    path = Path(name)
    path.write_text("years of work")
    refused = cli(*command(name, 4))
    assert refused.code == 2 and "--force" in refused.err and path.read_text() == "years of work"
    assert not list(Path().rglob("*.cert.json"))  # no work was done
    assert cli(*command(name, 4), "--force").code == 0
    first = path.read_bytes()
    assert cli(*command(name, 5)).code == 0 and path.read_bytes() != first
    for edited in (first + b"my notes\n", b"my notes\n" + first, first[:50] + first[51:]):
        path.write_bytes(edited)
        assert cli(*command(name, 5)).code == 2 and path.read_bytes() == edited
    path.write_bytes(first)
    path.chmod(0o444)
    assert "read-only" in cli(*command(name, 5), "--force").err and path.read_bytes() == first


@pytest.mark.parametrize("name", REPORTS)
def test_a_report_is_known_in_a_fresh_clone_with_other_line_ends(cli, name):
    assert cli(*command(name, 4)).code == 0
    Path("clone").mkdir()
    Path("clone", name).write_bytes(Path(name).read_bytes().replace(b"\n", b"\r\n"))
    assert cli("audit", "claims.toml", f"--report=clone/{name}").code == 0


def test_a_sealed_file_is_still_of_its_format(cli):
    from matplotlib import image

    for name in REPORTS + PLOTS:
        assert cli(*command(name, 4)).code == 0
    assert image.imread("p.png").ndim == 3
    assert [ElementTree.parse(name).getroot().tag[-3:] for name in ("r.xml", "p.svg")] == ["tes", "svg"]
    assert json.loads(Path("r.json").read_text()) == cli("audit", "claims.toml", "--json").json
    pdf = Path("p.pdf").read_bytes()
    *_, word, offset, end = pdf.split()
    assert (word, end) == (b"startxref", b"%%EOF") and pdf[int(offset) :].startswith(b"xref")
    Output(Path("m.toml")).write(b"a = 1\n")
    assert tomllib.loads(Path("m.toml").read_text()) == {"a": 1}


def test_a_file_that_is_edited_during_the_work_is_kept(tmp_path):
    output = Output(tmp_path / "r.md")
    output.guard()
    output.path.write_text("mine")
    with pytest.raises(certify.InputError, match="--force"):
        output.write(b"ours\n")
    assert output.path.read_text() == "mine"


def test_an_export_replaces_an_earlier_one(cli):
    for bound in (2, 3):
        assert cli("prove", f"x < {bound}", "--var=x=0:1", f"--output={bound}.cert.json").code == 0
        assert cli("export", f"{bound}.cert.json", "--coq=out").code == 0
    assert certify.check("3.cert.json").digest in Path("out/Claim.v").read_text()
    Path("out/Makefile").write_text("mine")
    assert cli("export", "2.cert.json", "--coq=out").code == 2
    assert certify.check("3.cert.json").digest in Path("out/Claim.v").read_text()


def test_the_output_of_mixture_is_not_taken_for_the_mixture(cli):
    outcome = cli("mixture", "--output=m.toml")
    assert outcome.code == 2 and "certify mixture m.toml" in outcome.err and not list(Path().iterdir())


@pytest.fixture
def home(cli, tmp_path, monkeypatch):
    """The user's own folder, beside a stranger's that is the current one."""
    for name in ("home", "repo"):
        (tmp_path / name).mkdir()
    (tmp_path / "home/notes").write_text("key = MADE_UP\n")
    monkeypatch.chdir(tmp_path / "repo")
    Path("claims.toml").write_text(CLAIMS)
    yield tmp_path / "home"
    assert (tmp_path / "home/notes").read_text() == "key = MADE_UP\n"


@pytest.mark.parametrize("more", [(), ("--force",)])
@pytest.mark.parametrize(
    ("link", "target", "report"),
    [("r.md", "../home/notes", "r.md"), ("r.md", "../home/new", "r.md"), ("out", "../home", "out/r.md")],
)
def test_a_report_follows_no_link_out_of_the_project(cli, home, link, target, report, more):
    Path(link).symlink_to(target)
    outcome = cli("audit", "claims.toml", f"--report={report}", *more)
    assert outcome.code == 2 and "out of the project" in outcome.err and len(list(home.iterdir())) == 1
    assert cli("audit", "claims.toml", "--report=../home/r.md").code == 0  # the user's own words


@pytest.mark.parametrize(
    ("line", "link", "target"),
    [
        ('certificates = "../home/new/folder"', None, None),
        ('certificates = "HOME"', None, None),
        ('also_in = ["../home"]', None, None),
        ("", "certificates", "../home"),
        ("", "certificates/main.cert.json", "../../home/new"),
        ("", "certificates/main.cert.json.12345678.checkpoint", "../../home/new"),
    ],
)
def test_certificates_stay_in_the_project(cli, home, line, link, target):
    Path("claims.toml").write_text(f"{line.replace('HOME', home.as_posix())}\n{WRITES}")
    if link:
        Path(link).parent.mkdir(exist_ok=True)
        Path(link).symlink_to(target)
    outcome = cli("audit", "claims.toml")
    assert outcome.code == 2 and "--allow" in outcome.err and len(list(home.iterdir())) == 1
    assert cli("audit", "claims.toml", "--allow", home).code == 0


@pytest.mark.parametrize(
    "of",
    ['mixture = "../home/notes"', 'mixture = "link.csv"', 'rule = "link.csv"', 'mixture = ".git/config"'],
)
def test_no_report_quotes_a_file_outside_the_project(cli, home, of):
    Path("link.csv").symlink_to("../home/notes")
    Path(".git").mkdir()
    shutil.copy(home / "notes", ".git/config")
    Path("claims.toml").write_text(CLAIMS.replace('value = "pi"', of))
    outcome = cli("audit", "claims.toml", *(f"--report={name}" for name in REPORTS))
    assert outcome.code == 2 and "out of the project" in outcome.out
    assert not any("MADE_UP" in text for text in [*outcome[1:], *(Path(n).read_text() for n in REPORTS)])


def test_a_repository_is_one_project_and_a_linked_folder_outside_it_is_not_read(cli, home):
    Path("paper").mkdir()
    Path("paper/claims.toml").write_text(f'certificates = "../proofs"\n{WRITES}')
    assert cli("audit", "paper/claims.toml").code == 2
    Path(".git").mkdir()
    assert cli("audit", "paper/claims.toml").code == 0
    shutil.move("proofs/main.cert.json", home)
    Path("proofs/more").symlink_to(home)
    assert cli("audit", "paper/claims.toml", "--replay").code == 4
    assert certify.audit("paper/claims.toml", replay=True, allow=[home])


@pytest.mark.parametrize(
    "claims",
    [
        CLAIMS.replace('"pi"', '"1 +"'),
        CLAIMS.replace('value = "pi"', 'mixture = "../none.toml"'),
        CLAIMS.replace('value = "pi"', 'rule = "none.csv"'),
        CLAIMS * 2,
        f'certificates = "../proofs"\n{WRITES}',
    ],
)
def test_no_report_but_the_json_has_a_path_of_this_machine(cli, tmp_path, claims):
    for name in (".git", "proofs", "my  paper"):
        Path(name).mkdir()
    Path("proofs/main.cert.json").write_text("damaged")
    (path := tmp_path / "my  paper/claims.toml").write_text(claims)
    assert cli("audit", path, "--replay", *(f"--report={name}" for name in REPORTS)).code in (2, 4)
    for name in REPORTS[:-1]:
        assert tmp_path.parent.name not in Path(name).read_text()
