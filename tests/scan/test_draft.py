"""The drafted claims file, its revision, and the audit's check against the source."""

import json
import tarfile
from pathlib import Path

import pytest

import certify
from certify.auditing.claims import read_claims
from certify.auditing.coverage import checked
from certify.base.project import Project

SHARED = Path(__file__).parents[3] / "shared"
PAPER = r"""We have $1/3 = 0.333\ldots$ and $\sqrt2 < 1.42$. The rate is 0.0250, and again $r = 0.0250$.
\begin{table}\begin{tabular}{ll} Rule & Regret \\ Mean & $0.0625$ \\ \end{tabular}\caption{Rules}\end{table}
\begin{figure}\begin{tikzpicture}\addplot coordinates {(0.5, 0.25) (0.6, 0.36)};\end{tikzpicture}\caption{A}\end{figure}
"""
CLAIM = '[[claim]]\nid = "rate"\nof = { value = "1/40" }\nis = "approximately"\nprinted = "0.0250"\n'


@pytest.fixture
def drafted(cli):
    Path("paper.tex").write_text(PAPER)
    assert cli("scan", "paper.tex", "--output", "claims.toml").code == 0
    return Path("claims.toml")


def edit(path, old, new):
    text = Path(path).read_text(encoding="utf-8")
    assert old in text
    Path(path).write_text(text.replace(old, new), encoding="utf-8")


def audited(cli, *options):
    outcome = cli("audit", "claims.toml", "--json", *options)
    data = json.loads(outcome.out)
    return outcome.code, {claim["id"]: claim for claim in data["claims"]}, data.get("coverage")


def test_the_draft_audits_as_the_scan_did(cli, drafted):
    code, claims, coverage = audited(cli, "--complete", "--replay")
    assert (code, coverage) == (0, {"numbers": 9, "covered": 9, "missing": []})
    assert {name: claim["verdict"] for name, claim in claims.items()} == {
        "formula-0.333": "proved",
        "formula-1.42": "proved",
        "table-1/mean-regret": "unchecked",
        "figure-1/0.5": "unchecked",
        "figure-1/0.6": "unchecked",
        "number-0.0250": "unchecked",
    }
    assert claims["table-1/mean-regret"]["source"] == {"file": "paper.tex", "line": 2}
    assert claims["number-0.0250"]["repeats"] == [{"file": "paper.tex", "line": 1}]


@pytest.mark.parametrize(
    ("old", "new", "faulty"),
    [
        ("0.0625", "0.0626", "table-1/mean-regret"),
        ("0.0250", "0.025", "number-0.0250"),
        ("0.36", "-0.36", "figure-1/0.6"),
        ("1/3", "2/3", "formula-0.333"),
        ("1/3", "1 + 1/3", "formula-0.333"),
        ("< 1.42", "> 1.42", "formula-1.42"),
    ],
)
def test_a_change_in_the_paper_is_an_error(cli, drafted, old, new, faulty):
    edit("paper.tex", old, new)
    code, claims, _ = audited(cli)
    assert (code, [name for name, claim in claims.items() if claim["verdict"] == "error"]) == (2, [faulty])


def test_a_new_number_fails_a_complete_audit(cli, drafted):
    edit("paper.tex", "again $r = 0.0250$", "again $r = 0.333$")
    code, _, coverage = audited(cli, "--complete", "--report=r.html", "--report=r.md", "--report=r.tex")
    assert (code, coverage["missing"]) == (3, [{"printed": "0.333", "file": "paper.tex", "line": 1}])
    assert all("0.333 at paper.tex, line 1" in Path(f"r.{end}").read_text() for end in ("html", "md", "tex"))
    assert audited(cli)[0] == 0


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_a_second_scan_keeps_the_users_work(cli, drafted, newline):
    aside = 'reason = "the curve\'s quantity is not yet given"'
    edit(drafted, f'is = "unchecked"\n{aside}', 'of = { value = "x^2" }  # mine\nvary = "x"')
    edit(drafted, 'printed = "1.42"\n', 'printed = "1.42"\n\n# A note\nmain = true\n')
    drafted.write_bytes((drafted.read_text() + f"\n# My own\n{CLAIM}").replace("\n", newline).encode())
    edit("paper.tex", "0.0625", "0.0626")
    edit("paper.tex", "We have", "A new line, with 7.5.\nWe have")
    for _ in range(2):
        assert cli("scan", "paper.tex", "--output", "claims.toml").code == 0
        text = drafted.read_bytes().decode()
        kept = ['"x^2" }  # mine\n', "# A note\nmain = true\n", f"# My own\n{CLAIM}"]
        assert all(text.count(part.replace("\n", newline)) == 1 for part in kept)
        assert "0.0625" not in text and "sha256" not in text
        code, claims, coverage = audited(cli, "--complete")
        assert (code, coverage["numbers"], len(claims)) == (0, 10, 7)
        assert claims["figure-1/0.6"]["verdict"] == claims["rate"]["verdict"] == "proved"


def test_an_unchanged_paper_gives_the_same_draft(cli, drafted):
    before = drafted.read_bytes()
    cli("scan", "paper.tex", "--output", "claims.toml")
    assert drafted.read_bytes() == before


@pytest.mark.parametrize("text", ['[project]\nname = "mine"\n', "not = toml = at all"])
def test_another_file_is_replaced_only_by_force(cli, drafted, text):
    drafted.write_text(text)
    assert cli("scan", "paper.tex", "--output", drafted).code == 2 and drafted.read_text() == text
    assert cli("scan", "paper.tex", "--output", drafted, "--force").code == 0 and audited(cli)[0] == 0


def test_no_report_replaces_the_paper(cli, drafted):
    assert cli("scan", "paper.tex", "--report", "paper.tex", "--force").code == 2
    assert Path("paper.tex").read_text() == PAPER


def test_a_paper_outside_the_project_must_be_named_by_the_user(cli, drafted):
    Path("own").mkdir()
    assert cli("scan", "paper.tex", "--output", "own/claims.toml").code == 0
    assert certify.audit("own/claims.toml").coverage is None
    assert certify.audit("own/claims.toml", source="paper.tex").coverage.covered == 9
    assert "--complete needs the paper" in cli("audit", "own/claims.toml", "--complete").err
    edit("own/claims.toml", "title =", 'source = "../paper.tex"\ntitle =')
    assert "leads out of the project" in cli("audit", "own/claims.toml").err


def test_what_a_written_claim_covers(cli):
    Path("paper.tex").write_text(r"At $c = 0.3$ the value is 0.09, below $\frac{1}{10}$ and 0.50.")
    Path("claims.toml").write_text(
        'source = "paper.tex"\nlet.c = 0.3\nquantity.q.value = "c^2"\n[[table]]\nid = "t"\nof = "q"\nis = "below"\n'
        'rows = [{ id = "a", printed = "1/10" }, { id = "b", printed = "0.5" }, { id = "c", printed = "1/7" },\n'
        '{ id = "d", printed = "0.7" }, { id = "e", printed = "0.7", source = false }]'
    )
    _, claims, coverage = audited(cli)
    assert [claim["verdict"] for claim in claims.values()] == ["proved", "proved", "error", "error", "proved"]
    assert [number["printed"] for number in coverage["missing"]] == ["0.09"]


def test_each_report_shows_the_source_of_a_refutation(cli):
    Path("paper.tex").write_text("First.\nSo $1/3 = 0.343$ <script>.")
    outcome = cli("scan", "paper.tex", *(f"--report=r.{end}" for end in ("html", "md", "tex", "xml")))
    texts = [outcome.out, *(path.read_text(encoding="utf-8") for path in Path().glob("r.*"))]
    assert outcome.code == 1 and len(texts) == 5
    assert all("paper.tex, line 2" in text and "<script>" not in text for text in texts)
    assert "<code>1/3 = 0.343</code>" in Path("r.html").read_text(encoding="utf-8")


def test_a_paper_with_no_number(cli):
    Path("paper.tex").write_text("Only words.")
    outcome = cli("scan", "paper.tex", *(f"--report=r.{end}" for end in ("html", "md", "tex", "xml", "json")))
    assert (
        outcome.code == 0 and "0 claims" in outcome.out and "No claim was judged" in Path("r.md").read_text()
    )


def test_a_pdf_gives_numbers_and_pages_and_no_formula(cli):
    pytest.importorskip("pypdf")
    pages = pytest.importorskip("matplotlib.backends.backend_pdf")
    from matplotlib.figure import Figure

    with pages.PdfPages("paper.pdf") as pdf:
        for words in ("Nothing yet", "So 1/3 = 0.75 here"):
            figure = Figure()
            figure.text(0.1, 0.5, words)
            pdf.savefig(figure)
    (finding,) = certify.scan("paper.pdf", output="claims.toml").claims
    assert (finding.verdict, finding.claim.printed) == ("unchecked", "0.75")
    assert finding.to_json()["source"] == {"file": "paper.pdf", "line": None, "page": 2}
    assert audited(cli, "--complete")[0] == 0
    Path("paper.pdf").write_bytes(Path("paper.pdf").read_bytes()[:300])
    assert "damaged" in cli("scan", "paper.pdf").err


@pytest.mark.slow
@pytest.mark.skipif(not (SHARED / "paper.tex").exists(), reason="the paper's source is not supplied")
def test_the_stored_audit_has_every_number_of_the_forecasting_paper(root):
    path = root / "proofs/prior-agnostic/claims.toml"
    project = Project.around(path.parent, [root])
    file = checked(read_claims(path, project), project, SHARED / "paper.tex")
    assert [claim.reason for claim in file.claims if claim.faulty] == []
    assert (file.coverage.numbers, file.coverage.missing) == (252, ())


@pytest.mark.slow
@pytest.mark.skipif(not (SHARED / "exponent-database.tar.xz").exists(), reason="the survey is not supplied")
def test_a_real_survey(tmp_path):
    with tarfile.open(SHARED / "exponent-database.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    found = certify.scan(tmp_path / "exponent-database/print.tex", jobs=1)
    assert found.counts["proved"] >= 200
    assert [f.statement for f in found.claims if f.verdict not in ("proved", "unchecked")] == [
        "2^(-0.9) ≈ 0.53"
    ]
