"""Each report says what the audit found, and foreign text stays text in it."""

import base64
import json
import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

import certify
from certify.auditing.claims import Claim
from certify.auditing.findings import Finding
from certify.auditing.reports import markdown
from certify.cli.main import run
from certify.formats.escaping import escape

pytestmark = pytest.mark.slow

MARKUP = "<script>a()</script> [red]x[/red] [a](http://b.invalid) | **b** $\\input{c}$ & 5% \x1b[2J\x00"
QUOTED = json.dumps(MARKUP)
CLAIMS = f"""title = {QUOTED}

[[claim]]
id = {QUOTED}
where = {QUOTED}
text = {QUOTED}
of = {{ maximum = "x*(1 - x)", vars = {{ x = [0, 1] }} }}
is = "approximately"
printed = 0.240
expect = "refuted"

[[claim]]
id = "left-out"
where = "Appendix"
is = "unchecked"
reason = {QUOTED}

[[curve]]
id = "square"
where = {QUOTED}
of = {{ value = "x^2" }}
vary = "x"
points = [[1, 1.0], [2, 4.0], [3, 8.0]]
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reports")
    (folder / "claims.toml").write_text(CLAIMS)
    reports = [f"--report={folder}/report.{suffix}" for suffix in ("html", "md", "xml", "tex", "json")]
    assert run(["audit", str(folder / "claims.toml"), "--jobs=1", *reports]) == 1
    return folder


def text(folder, suffix):
    content = (folder / f"report.{suffix}").read_text(encoding="utf-8")
    assert "\x1b" not in content and "\x00" not in content
    return content


def test_terminal(folder, capsys):
    assert run(["audit", str(folder / "claims.toml"), "--replay", "--expected"]) == 1
    out = capsys.readouterr().out
    counts = "2 proved, 2 refuted, 0 unsupported, 0 consistent, 1 unchecked, 0 undecided"
    assert out.splitlines()[0] == f"5 claims: {counts}; 1 not as expected"
    assert "[red]x[/red]" in out and "\x1b" not in out and "EXPECTED proved: the value rounds to 9.0" in out


def test_json(folder, capsys):
    run(["audit", str(folder / "claims.toml"), "--replay", "--json"])
    for report in (json.loads(capsys.readouterr().out), json.loads(text(folder, "json"))):
        first = report["claims"][0]
        assert (first["id"], first["printed"], first["verdict"], first["digits"]) == (
            MARKUP,
            "0.240",
            "refuted",
            "0.250",
        )
        assert first["witness"] == {"x": "0.5"} and certify.check(first["certificate"])


def test_html(folder):
    class Reader(HTMLParser):
        def handle_starttag(self, tag, attributes):
            tags.add(tag)
            links.extend(value for key, value in attributes if key in ("src", "href"))

        def handle_data(self, data):
            texts.append(data)

    tags, links, texts = set(), [], []
    Reader().feed(text(folder, "html"))
    assert "script" not in tags and any("<script>a()</script>" in part for part in texts)
    assert texts.index("Refuted") < texts.index("Figures") < texts.index("Proved") and "Witness: " in texts
    (image,) = (link for link in links if not link.startswith("#"))
    assert ElementTree.fromstring(
        base64.b64decode(image.removeprefix("data:image/svg+xml;base64,"))
    ).tag.endswith("svg")


def test_markdown(folder):
    content = text(folder, "md")
    assert not any(markup in content for markup in ("<script", "](", "**b", "$", "http://"))
    assert {line.count("|") for line in content.splitlines() if line.startswith("|")} == {8}
    assert content.index("| refuted |") < content.index("<details>") < content.index("| proved |")


def test_junit(folder, tmp_path):
    run(["audit", str(folder / "claims.toml"), "--replay", "--expected", f"--report={tmp_path}/report.xml"])
    for place, failures in ((folder, 2), (tmp_path, 1)):
        suite = ElementTree.fromstring(text(place, "xml"))[0]
        assert (suite.get("tests"), suite.get("failures"), suite.get("skipped")) == ("5", str(failures), "1")
        assert len(suite.findall("testcase/failure")) == failures


def test_latex(folder):
    rows = [
        line
        for line in text(folder, "tex").splitlines()
        if line.startswith(("refuted", "proved", "unchecked"))
    ]
    assert [len(re.findall(r"(?<!\\)&", row)) for row in rows] == [2] * 5
    assert not any(re.search(r"(?<!\\)(%|\$\\textb)|\\input", row) for row in rows)
    assert escape("Erdős–Rényi, Čí §3") == r"Erd\H{o}s--R\'{e}nyi, \v{C}\'{\i} \S{}3"
    assert escape("α <= 雪^2") == r"\ensuremath{\alpha} \ensuremath{\le} {[}U+96EA{]}\textasciicircum{}2"


@pytest.mark.parametrize("name", ["paper.tex", "bound.json", "report.pdf"])
def test_a_report_does_not_replace_other_work(folder, tmp_path, name):
    content = (
        next((folder / "certificates").iterdir()).read_text() if name == "bound.json" else "years of work"
    )
    (tmp_path / name).write_text(content)
    assert run(["audit", str(folder / "claims.toml"), f"--report={tmp_path / name}"]) == 2
    assert (tmp_path / name).read_text() == content


def test_only_a_checked_certificate_is_cited(folder, tmp_path, capsys):
    good = next((folder / "certificates").iterdir())
    assert run(["check", str(good), "--latex"]) == 0
    out = capsys.readouterr().out.replace(r"\allowbreak{}", "")
    assert certify.check(good).digest in out and "Certified statement" in out and r"certify\ check" in out

    forged = json.loads(good.read_text())
    forged["statement"]["bounds"] = {"<=": "0.2"}
    (tmp_path / "forged.json").write_text(json.dumps(forged))
    assert run(["check", str(tmp_path / "forged.json"), "--latex"]) == 4
    assert capsys.readouterr().out == ""


def reported(tmp_path, suffix, *claims):
    rows = (f'{{ id = "{n}", value = "pi", {claim} }}' for n, claim in enumerate(claims))
    (path := tmp_path / "claims.toml").write_text(f"address = 'javascript:a()'\nclaim = [{', '.join(rows)}]")
    run(["audit", str(path), f"--report={tmp_path}/report.{suffix}"])
    return text(tmp_path, suffix)


@pytest.mark.parametrize("suffix", ["html", "tex", "md"])
@pytest.mark.parametrize(
    ("main", "opening"),
    [
        ('is = "<", printed = 4', "The main results hold."),
        ('is = "<", printed = 3', "A main result is false as stated."),
        ('is = "~", printed = 3.1417', "A main result has a wrong last digit."),
        ('is = "unchecked", reason = "none"', "No main result is refuted, but not all are settled."),
        ('is = "what"', "No main result is refuted, but not all are settled."),
    ],
)
def test_a_report_opens_with_the_main_results(tmp_path, suffix, main, opening):
    content = reported(tmp_path, suffix, f"main = true, {main}", 'is = "<", printed = 2')
    assert content.index(opening) < content.index("off by about 57")
    assert str(tmp_path) not in content and 'href="java' not in content


def test_no_report_has_a_path_of_this_machine_and_junit_has_the_cause_as_text(folder):
    for suffix in ("html", "md", "xml", "tex"):
        assert folder.name not in text(folder, suffix)
    assert "rounds to 0.250" in ElementTree.fromstring(text(folder, "xml")).find(".//failure").text


def test_a_summary_stays_within_githubs_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(markdown, "ROOM", 600)
    assert "more are left out" in reported(tmp_path, "md", *['is = "<", printed = 4'] * 20)


ROWS = r"""
let = { "f(x)" = "x*atan(c)" }
[[table]]
id = "t"
place = "Table 1"
text = 'Values of $\frac{f}{7}$'
value = "f(4)"
is = "approximately"
rows = [{ id = "slow", let = { c = 1 }, printed = 3.1 }, { id = "fast", let = { c = 2 }, printed = 4.4 }]
"""


@pytest.mark.parametrize(
    ("suffix", "row", "formula", "definition"),
    [
        ("html", "Table 1, fast", "<mfrac><mi>f</mi><mn>7</mn></mfrac>", 'title="f(x) = '),
        ("tex", "Table 1, fast", r"$\frac{f}{7}$", "{atan}"),
        ("md", "t/fast", "c = 2", "atan"),
    ],
)
def test_rows_are_named_and_a_shared_definition_stands_once(tmp_path, suffix, row, formula, definition):
    (tmp_path / "claims.toml").write_text(ROWS)
    assert run(["audit", str(tmp_path / "claims.toml"), f"--report={tmp_path}/report.{suffix}"]) == 0
    content = text(tmp_path, suffix)
    assert row in content and formula in content and content.count(definition) == 1


@pytest.mark.parametrize(
    ("low", "high", "printed", "shown"),
    [
        ("0.0833333333", "0.08335", "0.0834", "[0.083333, 0.08335]"),
        ("0.735758882", "0.93", "1", "[0.73, 0.93]"),
        ("-0.735758882", "-0.00012345", "1", "[-0.74, -0.00012]"),
        ("0.7300012345", "0.93", "0.73", "[0.7300012, 0.93]"),
        ("3.14159265358979", "3.1415926535898", "3.14", "[3.141592653, 3.141592654]"),
        ("3.14159265358979", "3.1415926535898", "3.14159265359", "[3.1415926535897, 3.1415926535898]"),
    ],
)
def test_an_enclosure_is_cut_outward_to_the_digits_that_tell(low, high, printed, shown):
    claim = Claim("a", "", "", printed, "proved", 1)
    assert Finding(claim, "proved", lower=low, upper=high).enclosure == shown
