"""The audit's verdicts, on claims whose truth is known in closed form."""

import json
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import certify
from certify.auditing.claims import read_claims
from certify.auditing.engine import _Auditor
from certify.base import files
from certify.base.project import Project
from certify.cli.main import run
from certify.running.run import Run

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]
PAPER = ROOT / "proofs/prior-agnostic/claims.toml"
PEAK = '{ maximum = "x*exp(-x)", vars = { x = [0, 5] } }'  # 1/e = 0.36787944117...
DIP = '{ minimum = "-x*exp(-x)", vars = { x = [0, 5] } }'
FRACTION = '{ mixture = "unknown-states.toml" }'  # 31/1326 = 0.02337858...
XOR = '{ mixture = "general.toml", rule = "half" }'
MACHIN = "4*atan(1/5) - atan(1/239) - pi/4"  # 0, which no exact test here can see
# A constant forecast c has regret max(c, 1 - c)^2.
CONSTANT = 'rule = "c", signals = "blackwell"'


def claim(name, of, relation, printed=None, more=""):
    number = f'printed = "{printed}"\n' if printed else ""
    return f'[[claim]]\nid = "{name}"\nwhere = "here"\nof = {of}\nis = "{relation}"\n{number}{more}\n'


def written(folder, *claims):
    for mixture in (PAPER.parent / "mixtures").glob("*.toml"):
        shutil.copy(mixture, folder)
    (folder / "claims.toml").write_text("".join(claims), encoding="utf-8")
    return folder / "claims.toml"


def best(params, printed):
    return (
        f"{{ {CONSTANT}, free = {{ c = [0, 1] }}, params = {{ c = {params} }} }}",
        "best",
        printed,
        'vary = "c"',
    )


def towards(rule, span, params, printed):
    """The regret falls all the way to the end of the span that is further from 0."""
    of = f'{{ rule = "{rule}", signals = "blackwell", free = {{ c = [{span}] }}, params = {{ c = {params} }} }}'
    return of, "best", printed, 'vary = "c"'


CASES = {
    "rounded": (PEAK, "approximately", "0.3679", "", "proved"),
    "truncated": (PEAK, "approximately", "0.3678", "", "proved"),
    "too low": (PEAK, "approximately", "0.3677", "", "refuted"),
    "too high": (PEAK, "approximately", "0.3680", "", "refuted"),
    "fewer digits": (PEAK, "approximately", "0.368", "", "proved"),
    "exponent": (PEAK, "approximately", "4e-1", "", "proved"),
    "negative truncated": (DIP, "approximately", "−0.3678", "", "proved"),
    "negative too far": (DIP, "approximately", "-0.3680", "", "refuted"),
    "at most": (PEAK, "at most", "0.36788", "", "proved"),
    "not at most": (PEAK, "at most", "0.367879", "", "refuted"),
    "at least": (PEAK, "at least", "0.367879", "", "proved"),
    "not at least": (PEAK, "at least", "0.36788", "", "refuted"),
    "irrational equality": (PEAK, "exactly", "exp(-1)", "", "proved"),
    "all but equal": (f'{{ value = "1e-30*(1 + {MACHIN})" }}', "exactly", "1e-30", "", "consistent"),
    "false equality": (PEAK, "exactly", "0.36787944", "", "refuted"),
    "equality at an end": ('{ maximum = "x^2", vars = { x = [0, 2] } }', "exactly", "4", "", "proved"),
    "shifted": (PEAK[:-1] + ', minus = "0.36" }', "approximately", "0.008", "", "proved"),
    "smaller": (DIP, "below", None, f"than = {PEAK}", "proved"),
    "not larger": (DIP, "at least", None, f"than = {PEAK}", "refuted"),
    "surds": ('{ value = "1/(sqrt(2) - 1)" }', "exactly", "1 + sqrt(2)", "", "proved"),
    "equal is not below": ('{ value = "sqrt(8)" }', "below", "2*sqrt(2)", "", "refuted"),
    "equal is not smaller": ('{ value = "1/2" }', "below", None, 'than = { value = "0.5" }', "refuted"),
    "a whole unit off": ('{ value = "0.26" }', "approximately", "0.25", "", "refuted"),
    "at a point": ('{ value = "x^2", let = { x = 0.3 } }', "exactly", "0.09", "", "proved"),
    "true": ('{ inequality = "x^2 < 2", vars = { x = [0, 1] } }', "true", None, "", "proved"),
    "false": ('{ inequality = "x^2 < 2", vars = { x = [0, 2] } }', "true", None, "", "refuted"),
    "mixture": (FRACTION, "at least", "31/1326", "", "proved"),
    "rounded up": (FRACTION, "at least", "0.023379", "", "unsupported"),
    "strict": (FRACTION, "above", "31/1326", "", "unsupported"),
    "no rule": (FRACTION, "at most", "0.03", "", "unsupported"),
    "weak rule": (FRACTION[:-1] + ', rule = "half" }', "at least", "0.1", "", "unsupported"),
    "better rule": (XOR, "at least", "0.3", "", "refuted"),
    "log loss": (XOR[:-1] + ', loss = "log" }', "approximately", "0.693", "", "proved"),
    "minimax": (XOR, "exactly", "1/4", "", "proved"),
    "entry": (
        FRACTION[:-1] + ', entry = "bayes", instance = "A", pair = [1, 1] }',
        "exactly",
        "5/102",
        "",
        "proved",
    ),
    "wrong entry": (
        FRACTION[:-1] + ', entry = "best-reply", instance = "B", pair = [2, 2] }',
        *("exactly", "7/78", "", "refuted"),
    ),
    "instance": (  # the reports are 1/2 and the state, so the average is off by 1/4
        '{ rule = "average", states = "known", instance = { mu = 0.5, reports1 = [0.5], reports2 = [0, 1] } }',
        *("exactly", "1/16", "", "proved"),
    ),
    "best on a grid": (f"{{ {CONSTANT} }}", "best", "0.5", 'vary = "c"\namong = [0.4, 0.5, 0.6]', "proved"),
    "not best on a grid": (
        f"{{ {CONSTANT} }}",
        "best",
        "0.4",
        'vary = "c"\namong = [0.3, 0.4, 0.5]',
        "refuted",
    ),
    "best in a range": (*best("0.5", "0.5"), "proved"),
    "not best in a range": (*best("0.5", "0.7"), "refuted"),
    "best, cut short of the end": (*towards("c/2", "0, 0.999", "0.999", "0.99"), "proved"),
    "best, cut too short": (*towards("c/2", "0, 0.99", "0.99", "0.9"), "refuted"),
    "best more than a unit on": (*towards("c/4", "0, 1.1", "1.1", "0.9"), "refuted"),
    "best a whole unit on": (*towards("c/2", "0, 1", "1", "0.99"), "undecided"),  # false, but a tie
    "near the best, a unit on": (*towards("c/2", "0, 1", "0.997", "0.99"), "undecided"),
    "near the best, a unit back": (*towards("-c/2", "-1, 0", "-0.997", "-0.99"), "undecided"),
    "the best is not cut to 0": (*towards("c/2", "0, 1", "0.7", "0"), "refuted"),
    "least": (best("0.5", "")[0], "approximately", "0.25", "", "proved"),
}


@pytest.fixture(scope="module")
def searched(tmp_path_factory):
    path = written(
        tmp_path_factory.mktemp("audit"), *(claim(name, *case[:4]) for name, case in CASES.items())
    )
    return path, certify.audit(path, jobs=1)


@pytest.mark.parametrize("name", CASES)
def test_verdict(searched, name):
    assert searched[1][name].verdict == CASES[name][4], searched[1][name].message


def test_the_right_digits_are_given(searched):
    found = searched[1]
    assert [found[name].digits for name in ("rounded", "truncated", "too low", "too high")] == ["0.3679"] * 4
    assert "truncated" in found["truncated"].message and not found["rounded"].message
    assert found["negative too far"].digits == "-0.3679"


def test_a_refutation_shows_a_witness_only_if_that_is_a_counterexample(searched):
    shown = {f.id for f in searched[1].claims if f.verdict == "refuted" and f.to_json()["witness"]}
    assert shown >= {"too low", "not at most", "not larger", "false"}
    assert not shown & {"too high", "not at least", "negative too far", "better rule"}


def test_enclosures_hold_the_value(searched):
    for name, value in (
        ("too low", "0.367879441171442321596"),
        ("shifted", "0.007879441171442321596"),
        ("least", "0.25"),
    ):
        finding = searched[1][name]
        assert Fraction(finding.lower) <= Fraction(value) <= Fraction(finding.upper)


def test_claims_about_one_quantity_share_a_certificate(searched):
    names = ("rounded", "too low", "at most", "not at least", "shifted")
    assert len({result.digest for name in names for result in searched[1][name].evidence}) == 1


def test_a_replay_agrees_and_loads_no_search(searched):
    script = (
        "import certify, json, sys\n"
        f"found = certify.audit({str(searched[0])!r}, replay=True, jobs=1)\n"
        "heavy = [m for m in sys.modules if m.startswith(('certify.search', 'numba', 'numpy', 'matplotlib'))]\n"
        "print(json.dumps([[f.verdict for f in found.claims], heavy]))"
    )
    verdicts, heavy = json.loads(subprocess.check_output([sys.executable, "-c", script]))
    assert (verdicts, heavy) == ([case[4] for case in CASES.values()], [])


def test_a_second_run_adds_nothing(searched):
    before = sorted(searched[0].parent.rglob("*"))
    certify.audit(searched[0], jobs=1)
    assert sorted(searched[0].parent.rglob("*")) == before


@pytest.fixture
def stored(tmp_path):
    path = written(
        tmp_path, claim("peak", PEAK, "at most", "0.37"), claim("sum", '{ value = "1 + 1" }', "exactly", "2")
    )
    assert certify.audit(path, jobs=1)
    return path, next((tmp_path / "certificates").iterdir())


def verdicts(path, **options):
    return [finding.verdict for finding in certify.audit(path, jobs=1, **options).claims]


def test_a_missing_certificate_fails_a_replay(stored):
    path, certificate = stored
    certificate.unlink()
    assert verdicts(path, replay=True) == ["rejected", "proved"]
    assert run(["audit", str(path), "--replay"]) == run(["audit", str(path), "--replay", "--expected"]) == 4
    assert not certificate.exists()


def test_a_damaged_certificate_is_named_and_kept(stored):
    path, certificate = stored
    certificate.write_text(cut := certificate.read_text()[:100])
    assert certificate.name in certify.audit(path, replay=True)["peak"].message
    assert verdicts(path) == ["proved", "proved"]
    assert certificate.read_text() == cut


def test_a_forged_certificate_proves_nothing(stored):
    path, certificate = stored
    for file in stored:
        file.write_text(file.read_text().replace('"0.37"', '"0.36"'))
    assert files.load(certificate).statement.data["bounds"]["<="] == "0.36"
    assert verdicts(path, replay=True) == ["rejected", "proved"]
    assert verdicts(path) == ["refuted", "proved"]


@pytest.mark.parametrize("change", [("0.37", "0.369"), ("[0, 5]", "[0, 6]"), ("exp(-x)", "exp(-x/2)")])
def test_a_certificate_serves_no_other_claim(stored, change):
    stored[0].write_text(stored[0].read_text().replace(*change))
    assert verdicts(stored[0], replay=True)[0] == "rejected"


def test_a_bound_for_known_states_does_not_serve_unknown_ones(tmp_path):
    def half(states):
        return written(
            tmp_path, claim("half", f'{{ rule = "half", states = "{states}" }}', "at most", "0.26")
        )

    assert verdicts(half("known")) == ["proved"]
    assert verdicts(half("unknown"), replay=True) == ["rejected"]
    shutil.rmtree(tmp_path / "certificates")
    assert verdicts(half("unknown")) == verdicts(half("known"), replay=True) == ["proved"]


def test_a_witness_from_a_larger_box_is_not_shown(tmp_path):
    certify.maximum("x^2", {"x": (0, 2)}, output=tmp_path / "square.cert.json")
    square = claim("a", '{ inequality = "x^2 < 5", vars = { x = [0, 1] } }', "true")
    finding = certify.audit(written(tmp_path, 'certificates = "."\n', square), replay=True)["a"].to_json()
    assert (finding["verdict"], finding["witness"]) == ("proved", None)


def test_only_the_named_mixture_counts(tmp_path):
    weaker = '{ mixture = "known-states.toml", states = "unknown" }'
    path = written(
        tmp_path, claim("a", FRACTION, "at least", "0.023"), claim("b", weaker, "at least", "0.023")
    )
    assert verdicts(path) == ["proved", "unsupported"]


def test_a_bound_that_fails_hides_no_looser_one(tmp_path):
    path = written(
        tmp_path, claim("tie", PEAK, "at most", f"exp(-1) + {MACHIN}"), claim("loose", PEAK, "at most", "0.4")
    )
    assert verdicts(path) == ["undecided", "proved"]


def test_a_tie_that_fails_leaves_the_equality_consistent_and_the_other_side_proved(tmp_path):
    tie = f"exp(-1) + {MACHIN}"
    assert verdicts(written(tmp_path, claim("equal", PEAK, "exactly", tie))) == ["consistent"]
    path = written(tmp_path, claim("tie", DIP, "at most", f"-({tie})"), claim("loose", DIP, "above", "-0.4"))
    assert verdicts(path) == ["undecided", "proved"]


def test_out_of_time_is_undecided(tmp_path):
    path = written(tmp_path, claim("peak", PEAK, "at most", "0.37"))
    assert "time limit" in certify.audit(path, time_limit=0)["peak"].message
    assert run(["audit", str(path), "--time-limit", "0"]) == 3


@pytest.mark.parametrize(
    ("printed", "expect", "codes"),
    [("2", "proved", (0, 0)), ("3", "proved", (1, 1)), ("3", "refuted", (1, 0)), ("2", "refuted", (0, 1))],
)
def test_exit_codes(tmp_path, printed, expect, codes):
    path = str(
        written(tmp_path, claim("sum", '{ value = "1 + 1" }', "exactly", printed, f'expect = "{expect}"'))
    )
    assert (run(["audit", path]), run(["audit", path, "--expected"])) == codes


@pytest.mark.parametrize(("digits", "code"), [("0.3679", 0), ("0.3678", 1), ("0.36790", 1)])
def test_the_right_digits_can_be_expected(tmp_path, capsys, digits, code):
    more = f'expect = "refuted"\nrounds_to = {digits}'
    path = written(tmp_path, claim("peak", '{ value = "exp(-1)" }', "approximately", "0.3677", more))
    assert run(["audit", str(path), "--expected"]) == code
    assert ("EXPECTED" in capsys.readouterr().out) == bool(code)


@pytest.mark.parametrize("path", sorted(ROOT.glob("proofs/*/claims.toml")), ids=lambda path: path.parent.name)
def test_each_stored_certificate_would_be_missed(path, monkeypatch):
    """Which claims rest on which files does not depend on their leaves, so those are not replayed."""
    monkeypatch.setattr(
        "certify.judge.verdicts.establish",
        lambda _, run, path: certify.Result("proved", "", certificate=path),
    )
    project = Project.around(path.parent, [ROOT])
    file = read_claims(path, project)
    auditor = _Auditor(file.folder, file.others, project, Run(), replay=True)
    findings, entries = list(map(auditor.finding, file.claims)), auditor.store.entries
    assert not any(finding.surprising for finding in findings)
    for lost in (entry.path for entry in entries if entry.own):
        auditor.store.entries = entries
        auditor.store.discard(lost)
        users = [f.claim for f in findings if any(result.certificate == lost for result in f.evidence)]
        assert any(auditor.finding(user).surprising for user in users), lost.name


def test_only():
    found = certify.audit(
        PAPER, replay=True, allow=[ROOT], only=["double-counting", "mixture-unknown/reply-*"]
    )
    assert len(found.claims) == 10 and found
    with pytest.raises(certify.InputError, match="did you mean 'separation'"):
        certify.audit(PAPER, replay=True, allow=[ROOT], only="seperation")


CURVE = """[[curve]]
id = "square"
where = "Figure 1"
of = { value = "x^2" }
vary = "x"
points = [[0.50, 0.2500], [0.499, 0.2500], [0.499e0, "0.25"]]
"""
POINT = CURVE.replace(', [0.499, 0.2500], [0.499e0, "0.25"]', "")
ROWS = """[[table]]
id = "t"
where = "Table 1"
of = { maximum = "x", vars = { x = [0, 3] }, where = ["x < 2"] }
is = "below"
than = "square"
rows = [
    ROW,
]
[quantity.square]
value = "c^2"
let = { c = 3 }
"""


@pytest.mark.parametrize(
    "save",
    [
        str.encode,
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
    ],
)
def test_trailing_zeros_survive_any_editor(tmp_path, save):
    (path := tmp_path / "claims.toml").write_bytes(save(CURVE))
    assert [(f.id, f.claim.printed, f.verdict) for f in certify.audit(path).claims] == [
        ("square/0.50", "0.2500", "proved"),
        ("square/0.499", "0.2500", "refuted"),
        ("square/0.499e0", "0.25", "proved"),
    ]


@pytest.mark.parametrize(
    ("bad", "line", "cause"),
    [
        (claim("a", PEAK, "at most", None, 'printde = "1"'), 6, "did you mean 'printed'"),
        (claim("a", PEAK, "atmost", "1"), 5, "did you mean 'at most'"),
        (claim("a", PEAK, "approximately", "1/3"), 6, "must be a decimal"),
        (claim("a", PEAK, "approximately", "0,37"), 6, "must be a decimal"),
        (claim("a", PEAK, "true"), 5, "goes with an inequality"),
        (claim("a", PEAK, "exactly", "1", f"than = {DIP}"), 7, "does not go with"),
        (claim("a", '"peak"', "below", "1"), 4, "no quantity is named"),
        (claim("a", '{ value = "1 +" }', "below", "1"), 4, ""),
        (claim("a", '{ rule = "avrage" }', "below", "1"), 4, "did you mean average"),
        (claim("a", '{ rule = "half", state = "known" }', "below", "1"), 4, "did you mean 'states'"),
        (claim("a", '{ rule = "half", certificate = "../x" }', "below", "1"), 4, "plain name"),
        (claim("a", '{ mixture = "none.toml" }', "above", "0"), 4, "cannot be read"),
        (claim("a", FRACTION[:-1] + ', states = "known" }', "above", "0"), 4, "shows nothing"),
        (claim("a", FRACTION[:-1] + ', rule = "bayes" }', "above", "0"), 4, "uses mu"),
        (claim("a", PEAK, "unchecked"), 1, "'reason' is missing"),
        (claim("a", PEAK, "below", "1", "rounds_to = 1"), 7, "does not go with"),
        (claim("a", PEAK, "approximately", "1", 'rounds_to = "1/3"'), 7, "must be a decimal"),
        # Nothing that is written may be passed over.
        (claim("a", PEAK, "above", "1", f"than = {DIP}"), 6, "takes the place of 'printed'"),
        (claim("a", '{ inequality = "1 < 2", vars = {} }', "true", "1"), 6, "'printed' does not go with"),
        (claim("a", *best("0.5", "0.5")) + "among = [0.4, 0.5]\n", 8, "leave out 'free'"),
        (claim("a", '{ rule = "half", let = { half = "0" } }', "below", "1"), 4, "no use for half"),
        (claim("a", '{ rule = "t.csv", params = { c = 0 } }', "below", "1"), 4, "no use for c"),
        (claim("a", FRACTION[:-1] + ', entry = "regret", instance = "A" }', "below", "1"), 4, "does not go"),
        (claim("a", '{ value = "c", let = { c = 1, minus = 0.5 } }', "above", "0.9"), 4, "uses 'minus'"),
        (claim("a", '{ rule = "x1", params = { gamma = 1 } }', "below", "1"), 4, "does not depend on gamma"),
        (ROWS.replace("ROW", '{ id = "r", than = { let = { C = 2 } } }'), 8, "uses 'C'"),
        (ROWS.replace("ROW", '{ id = "r", of = { vars = { X = [0, 4] } } }'), 8, "uses 'X'"),
        (claim("a", '{ maximum = "1/2x", vars = { x = [0, 1] } }', "below", "2"), 4, "is ambiguous"),
        (claim("a", '{ rule = "a +", params = { a = 1 } }', "below", "2"), 4, "expected a number"),
        (claim("a", FRACTION[:-1] + ", params = { c = 1 } }", "above", "0"), 4, "uses 'c'"),
        (POINT.replace('"x^2"', '"x^2", let = { minus = 1 }'), 4, "uses 'minus'"),
        (POINT.replace('"x^2"', '"1e-9"').replace('"x"', '"e"'), 6, "uses 'e'"),
        (POINT.replace('"x^2"', '"X^2", let = { X = 1 }'), 6, "no formula of the quantity uses 'x'"),
        (POINT.replace('"x^2"', '"2", let = { x = 1, g = "x" }'), 4, "no formula of the quantity uses 'x'"),
        (POINT.replace('value = "x^2"', 'rule = "x1"'), 4, "does not depend on x"),
        (CURVE.replace('value = "x^2"', 'rule = "x", free = { x = [0, 1] }'), 5, "has a range"),
        (ROWS.replace("ROW", '{ id = "r", of = { where = ["x > 1"] } }'), 8, "has constraints too"),
        (CURVE + "rounds_to = [[0.5, 0.25]]\n", 7, "with x as in 'points'"),
        (CURVE + "rounds_to = [[0.50]]\n", 7, "[x, right digits]"),
        (CURVE + "expect = { refuted = [0.5] }\n", 7, "no point written as '0.5'"),
        ('[[table]]\nid = "t"\nwhere = "T"\nis = "below"\nrows = [\n{ id = "r", off = 1 },\n]\n', 6, "'of'"),
    ],
)
def test_a_bad_claim_names_its_line_and_hides_no_other(tmp_path, bad, line, cause):
    found = certify.audit(written(tmp_path, bad, claim("good", '{ value = "1" }', "below", "2")))
    assert [finding.verdict for finding in found.claims] == ["error", "proved"]
    assert f"line {line}:" in found.claims[0].message and cause in found.claims[0].message
    assert found.exit_code() == found.exit_code(expected=True) == 2


def test_a_table_may_define_names_that_only_some_rows_use(tmp_path):
    table = """[[table]]
        id = "t"
        where = "T"
        of = { value = "a", let = { a = 1, b = 2 } }
        is = "exactly"
        rows = [{ id = "a", printed = "1" }, { id = "b", of = { value = "b" }, printed = "2" }]
    """
    assert verdicts(written(tmp_path, table)) == ["proved", "proved"]
    assert verdicts(written(tmp_path, table.replace('value = "b"', 'value = "2"'))) == ["error", "error"]


def test_a_row_adds_to_both_of_the_tables_quantities(tmp_path):
    rows = '{ id = "a", than = { let = { c = 1.5 } } }, { id = "b", than = { let = { c = 1.4 } } }'
    assert verdicts(written(tmp_path, ROWS.replace("ROW", rows))) == ["proved", "refuted"]


@pytest.mark.parametrize(
    ("of", "words"),
    [
        ('{ maximum = "sqrt(x)", vars = { x = [-1, 1] }, where_defined = true }', "are defined"),
        ('{ rule = "m", let = { m = "x1" } }', "m = x1"),
        ('{ rule = "t.csv", lookup = "nearest" }', "nearest"),
    ],
)
def test_a_statement_leaves_out_nothing_that_it_depends_on(tmp_path, of, words):
    (tmp_path / "t.csv").write_text(",0,1\n0,0,0.5\n1,0.5,1\n")
    [finding] = certify.audit(written(tmp_path, claim("a", of, "below", "2")), replay=True).claims
    assert words in finding.statement, finding.message


def test_an_id_is_used_once(tmp_path):
    assert verdicts(written(tmp_path, *[claim("a", '{ value = "1" }', "below", "2")] * 2)) == [
        "proved",
        "error",
    ]


def test_a_file_without_claims_is_an_error(tmp_path):
    with pytest.raises(certify.InputError, match="no claim"):
        certify.audit(written(tmp_path, 'title = "nothing"'))


def test_assert_proves(stored):
    peak = {"maximum": "x*exp(-x)", "vars": {"x": (0, 5)}}
    certify.assert_proves(stored[1], "below", 0.38, **peak)
    for relation, value in (("at most", "0.369"), ("above", "0.38")):
        with pytest.raises(AssertionError, match="it states that"):
            certify.assert_proves(stored[1], relation, value, **peak)
    with pytest.raises(certify.InputError, match="trailing zeros"):
        certify.assert_proves(stored[1], "approximately", 0.40, **peak)
    with pytest.raises(AssertionError, match="no such file"):
        certify.assert_proves(stored[1].parent, "below", 0.38, **peak)
    with pytest.raises(AssertionError):
        certify.assert_proves(stored[1], "below", 2, value="1")
    with pytest.raises(certify.InputError, match="did you mean 'vars'"):
        certify.assert_proves(stored[1], "below", 2, maximum="x", var={"x": (0, 1)})


def test_the_paper_is_transcribed_without_a_fault():
    claims = read_claims(PAPER, Project.around(PAPER.parent, [ROOT])).claims
    assert [claim.reason for claim in claims if claim.faulty] == []
    assert sum(claim.curve is not None for claim in claims) == 27 + 28


def test_the_second_claims_file_replays():
    assert certify.audit(
        ROOT / "proofs/published-constants/claims.toml", replay=True, only=["b*", "c*"], jobs=1
    )
