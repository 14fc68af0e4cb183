"""What is judged is what the file says: its digits, names, constraints and keys. Each report shows it."""

import json
import os
from pathlib import Path
from xml.etree import ElementTree

import pytest

import certify
from certify.auditing import keys
from certify.base import files

CASES = Path(__file__).parents[3] / "shared/cases"
BOX = "vars = { x = [0, 1], y = [0, 1] }"
HILL = 'argmax = "x*exp(-x/1.95)", vars = { x = [0, 5] }'
PEAK = '[let]\nc = "1"\n[quantity.peak]\nmaximum = "x*exp(-c*x)"\nvars = { x = [0, 5] }\n'


@pytest.fixture
def audited(tmp_path):
    def audit(text, **options):
        (tmp_path / "claims.toml").write_text(text, encoding="utf-8")
        return certify.audit(tmp_path / "claims.toml", jobs=1, **options).claims

    return audit


def one(claim, rest=""):
    return f'claim = [{{ id = "a", {claim} }}]\n{rest}'


@pytest.mark.parametrize(
    ("value", "printed", "verdict", "note"),
    [
        ("exp(-1/10)", "0", "refuted", "rounds to 1"),
        ("1.99e-6", "1e-6", "refuted", "rounds to 0.000002"),
        ("1.99e-6", "1…e-6", "proved", "truncated"),
        ("0.0009", "-0.000", "refuted", "positive"),
        ("0.0003", "-0.000", "refuted", "positive"),
        ("0.0009", "-0.000…", "refuted", "positive"),
        ("-0.0009", "-0.000…", "proved", "truncated"),
        ("-0.0009", "0.000…", "refuted", "-0.001"),
        ("-0.0003", "-0.000", "proved", ""),
        ("-0.0003", "0.000", "proved", ""),
        ("0.60/0.99", "0.60", "proved", "truncated: it rounds to 0.61"),
        ("0.60/0.99 + 1e-20", "0.60", "refuted", "0.61"),
        ("-0.60/0.99", "-0.60", "proved", "truncated"),
        ("-0.60/0.99 - 1e-20", "-0.60", "refuted", "-0.61"),
        ("0.9999", "0.99", "proved", "truncated"),
        ("1", "0.99", "refuted", "1.00"),
        ("pi", "3.1415…", "proved", "truncated: it rounds to 3.1416"),
        ("pi", "3.1416…", "proved", "rounded, though dots follow"),
        ("pi", "3.14…", "proved", "truncated, as the dots say"),
    ],
)
def test_digits_that_are_cut_short(audited, value, printed, verdict, note):
    [finding] = audited(one(f'value = "{value}", is = "≈", printed = "{printed}"'))
    assert finding.verdict == verdict and note in finding.message and bool(note) == bool(finding.message)
    assert ("…" in finding.statement) == ("…" in printed)


@pytest.mark.parametrize(
    ("value", "relation", "printed", "verdict"),
    [
        ("0.0412", "≈", "0.0₄12", "error"),
        ("1.2", "≈", "1.²", "error"),
        ("2.5e-12", "≈", "2.5×10⁻¹²", "proved"),
        ("0.5", "<", "$5e-3$", "error"),
        ("0.5", "<", "5e-3", "refuted"),
    ],
)
def test_a_typeset_number_is_not_taken_for_another(audited, value, relation, printed, verdict):
    assert audited(one(f'value = "{value}", is = "{relation}", printed = "{printed}"'))[0].verdict == verdict


@pytest.mark.parametrize(
    "where",
    [
        *("n even", "for odd n", "n nonnegative", "non-negative n", "n composite", "n divides 4", "n | 4"),
        *("isprime(n)", "not isprime(n + 1)", "psd([[n, 0], [0, 1]])", "any(n = 2*idx, idx, 0, 2)"),
        *("n ≡ 0 (mod 2)", r"n \\equiv 0 \\pmod 2", r"2 \\mid n"),
    ],
)
def test_a_property_of_a_variable_is_no_place(audited, where):
    [finding] = audited(one(f'inequality = "n != 1", ints = {{ n = [0, 4] }}, where = "{where}"'))
    assert finding.verdict == "error" and "constraint" in finding.message


def test_a_named_value_keeps_its_reading_of_a_pasted_definition(audited):
    rest = "[let]\nk = 2\na = '[1, 2, 3]'\nd = 'a_{k}'\n[quantity.q]\nvalue = 'd'"
    assert audited(one('inequality = "q = 2"', rest))[0].verdict == "proved"
    [finding] = audited(one('inequality = "q + 0*a_k = 7", let = { a_k = 7 }', rest))
    assert finding.verdict == "error" and "uses another a_k" in finding.message


def test_a_refutation_by_a_witness_alone_says_that_points_are_left_out(audited):
    [finding] = audited(one('minimum = "sqrt(n)", ints = { n = [-1, 1] }, is = ">", printed = 2'))
    assert finding.verdict == "refuted" and finding.statement.endswith("where the formula is defined")
    assert finding.remarks == ["points where a formula is undefined are left out"]


def test_a_link_in_the_place_of_a_draft_is_not_followed(tmp_path):
    (tmp_path / f".audit.md.{os.getpid()}.part").symlink_to(tmp_path / "elsewhere")
    files.write(tmp_path / "audit.md", b"text")
    assert [path.name for path in tmp_path.iterdir()] == ["audit.md"]


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        ('value = "integral(exp(-t^2), t, 5, inf)", is = "=", printed = "0"', "refuted"),
        ('value = "integral(exp(-t^2), t, 5, inf)", is = "=", printed = "4e-10"', "refuted"),
        ('maximum = "1e-11*x*exp(-x)", vars = { x = [0, 5] }, is = "=", printed = "1e-9/e"', "refuted"),
        ('value = "1e20*(4*atan(1/5) - atan(1/239))", is = "=", printed = "1e20*pi/4"', "consistent"),
        ('value = "4*atan(1/5) - atan(1/239) - pi/4", is = "=", printed = "0"', "undecided"),
        ('minimum = "x^2", vars = { x = [-1, 1] }, is = "=", printed = "0"', "proved"),
        (f'{HILL}, is = "≈", printed = "1"', "refuted"),
        (f'{HILL}, is = "≈", printed = "1…"', "proved"),
    ],
)
def test_nearness_is_relative(audited, claim, verdict):
    assert audited(one(claim))[0].verdict == verdict


@pytest.mark.parametrize(
    "where",
    [
        *(
            "x² + y² ≤ 1",
            "x <= 0.5 or y <= 0.5",
            r"$xy \le 0.5$",
            r"x \leqslant \frac12",
            "x < limit",
            "1/2x < y",
        ),
        *(
            "Lemma 2, x ≥ 1",
            "Lemma 2: x ≥ 1",
            "for x > 0",
            "x ∈ [0, 1/2]",
            "x in [0, 0.5]",
            "x =< z",
            "𝑥 ≠ 𝑦",
        ),
        *("np.sqrt(x) < 0.5", r"x < 1 \text{ and } y < 1", "max(x, y) < 1", "radius < 1"),
    ],
)
def test_a_constraint_is_never_taken_for_a_place(audited, where):
    claim, let = f"inequality = 'x + y < 1.6', {BOX}", "[let]\nlimit = 0.5\nradius = 'x^2 + y^2'"
    row = f"table = [{{ id = 't', {claim}, where = '{where}', rows = [{{ id = 'r', where = 'Table 1' }}] }}]"
    for text in (one(f"{claim}, where = '{where}'", let), f"{row}\n{let}"):
        [finding] = audited(text, replay=True)
        assert finding.verdict == "error" and "constraints = " in finding.message


@pytest.mark.parametrize(
    ("where", "verdict"),
    [
        ("Table 1, c = 1", "proved"),
        ("Eq. (3), in the appendix", "proved"),
        ("Case n = 3", "proved"),
        ("c = 2", "error"),
    ],
)
def test_a_place_may_repeat_a_constant_but_not_change_it(audited, where, verdict):
    assert (
        audited(one(f'value = "2*c", is = "<", printed = 3, where = "{where}"', PEAK))[0].verdict == verdict
    )


@pytest.mark.parametrize("end", ["x²", "x^2", "g", r"\frac{x}{1}\cdot x", "|x|"])
def test_a_shape_needs_ranges_that_leave_its_variable_alone(audited, end):
    claim = f"formula = '-y/x', vars = {{ x = [-2, 2], y = '(1, {end}]' }}, is = 'increasing', vary = 'x'"
    [finding] = audited(one(claim, '[let]\ng = "x²"'))
    assert finding.verdict == "error" and "must not depend" in finding.message


E = '[quantity.e]\nvalue = "0.6"\n'


@pytest.mark.parametrize(
    ("claim", "rest", "verdict", "message"),
    [
        ('value = "2*e", is = ">", printed = 5', E, "refuted", ""),
        ('value = "2*π", is = ">", printed = 5', '[quantity."π"]\nvalue = "1"', "refuted", ""),
        ('value = "2*c1", is = "<", printed = 3', '[quantity.c_1]\nvalue = "1"', "proved", ""),
        ('value = "g", is = ">", printed = 5', f'[let]\ng = "2e"\n{E}', "refuted", ""),
        ('inequality = "x < k", vars = { x = [0, 2] }', f'[quantity.k]\nvalue = "2*e"\n{E}', "refuted", ""),
        ('inequality = "x < 1", vars = { x = "(0, e²]" }', E, "proved", ""),
        ('formula = "e^x", vars = { x = [0, 1] }, is = "increasing"', E, "refuted", ""),
        ('value = "1", is = "<", printed = "e"', E, "error", "your own e"),
        ('rule = "e/3", is = "<", printed = 1', PEAK.replace("peak", "e"), "error", "only in a 'value'"),
        (
            'argmax = "-(x - e)^2", vars = { x = [0, 3] }, is = "≈", printed = 2.7',
            PEAK.replace("peak", "e"),
            "error",
            "only in",
        ),
        (
            'value = "f(e)", let = { e = 1 }, is = ">", printed = 0.9',
            '[let]\n"f(x)" = "e^(-x)"',
            "error",
            "built-in e",
        ),
        ('value = "c*peak", let = { c = 2 }, is = ">", printed = 0.5', PEAK, "error", "the file's c"),
        (
            'value = "c", is = "<", printed = 2',
            '[let]\nc = 1\n[quantity.c]\nvalue = "3"',
            "error",
            "two meanings",
        ),
        ('of = "c", is = "<", printed = 2', '[let]\nc = 1\n[quantity.c]\nvalue = "c"', "proved", ""),
        ('of = "zeta", is = "<", printed = 2', '[quantity.zeta]\nvalue = "zeta(3)"', "proved", ""),
        ('value = "gamma(1 + 1)", is = "<", printed = 2', '[quantity.gamma]\nvalue = "3"', "error", ""),
        ('value = "sum(k, k, 1, 3)", is = "=", printed = 6', '[quantity.sum]\nvalue = "3"', "proved", ""),
        ('inequality = "1/x < 2", vars = { x = "[1, inf)" }', '[quantity.inf]\nvalue = "3"', "proved", ""),
        ('rule = "half", is = "<", printed = 1', '[let]\nhalf = "x1"', "error", "named rule"),
        (f'{HILL}, minus = "1", is = "≈", printed = "0.95"', "", "error", "'minus' does not go"),
        (f'{HILL}, is = "≈", printed = "1.95", rounds_to = "1.95"', "", "error", "'rounds_to' does not go"),
        ('rule = "half", lookup = "nearest", is = "<", printed = 1', "", "error", "'lookup' does not go"),
        ('value = "pi", is = "rounded up", printed = "3.15…"', "", "error", "cut short"),
    ],
)
def test_names_and_keys(audited, claim, rest, verdict, message):
    [finding] = audited(one(claim, rest))
    assert finding.verdict == verdict and message in finding.message, finding.message


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ('table = [{ id = "t", rows = [] }]', "no rows"),
        (
            'curve = [{ id = "c", of = { value = "x*k" }, vary = "x", points = [["k", 1]] }]\nlet.k = 1',
            "unknown name",
        ),
        ('curve = [{ id = "c", of = { value = "x" }, vary = "x", points = [] }]', "no points"),
        (
            'curve = [{ id = "c", of = { value = "x" }, vary = "x", points = [[1, 1]], '
            "expect = { proved = [1], refuted = [1] } }]",
            "two verdicts",
        ),
        (
            f'table = [{{ id = "t", {HILL}, is = "≈", printed = 1, rows = [{{ id = "r", maximum = "x" }}] }}]',
            "does not go",
        ),
    ],
)
def test_nothing_in_a_table_or_a_curve_is_dropped(audited, section, message):
    [finding] = audited(section)
    assert finding.verdict == "error" and message in finding.message


@pytest.mark.parametrize("peak", [PEAK, PEAK.replace('c = "1"', ""), PEAK + "let = { c = 7 }\n"])
@pytest.mark.parametrize(
    ("of", "first", "second"),
    [
        ('value = "c*peak"', "0.3679", "0.3679"),
        ('value = "2*peak"', "0.7358", "0.3679"),
        ('maximum = "x*twice", vars = { x = [0, 1] }', "2.0", "4.0"),
    ],
)
def test_a_curve_sets_its_name_in_each_quantity(audited, peak, of, first, second):
    curve = f'curve = [{{ id = "c", of = {{ {of} }}, vary = "c", points = [[1, {first}], [2, {second}], [3, 0.7358]] }}]'
    found = audited(f'{curve}\n{peak}[quantity.twice]\nvalue = "2c"')
    assert [finding.verdict for finding in found] == ["proved", "proved", "refuted"], found[0].message


def test_the_manual_names_each_key(root):
    manual = (root / "docs/audit.md").read_text(encoding="utf-8")
    for key in {*keys.FILE, *keys.CLAIM, *keys.CURVE, *keys.DIRECT}:
        assert any(form in manual for form in (f"`{key}`", f"`{key} =", f"[{key}", f"\n{key} =")), key


@pytest.mark.parametrize(
    ("claim", "shown"),
    [
        (r"""value = '\frac{1}{3}', is = "<", printed = 1""", "is read as"),
        ('value = "1/3", is = "<", printed = "√2"', "is read as sqrt(2)"),
        ('inequality = "x² < 1", vars = { x = [0, 2] }', "is read as x"),
        ('value = "pi", is = "≈", printed = 3.1415, main = true', "runcated"),
        ('value = "pi", is = "≈", printed = "3.1416…"', "dots follow"),
        (
            'maximum = "sqrt(x)", vars = { x = [-1, 1] }, where_defined = true, is = "<", printed = 2',
            "are left out",
        ),
        ('maximum = "sqrt(x)", vars = { x = [-1, 1] }, is = ">", printed = 0.5', "are left out"),
    ],
)
def test_each_report_shows_what_was_judged(cli, claim, shown):
    Path("claims.toml").write_text(one(claim), encoding="utf-8")
    names = [f"r.{suffix}" for suffix in ("html", "md", "tex", "xml", "json")]
    out = cli("audit", "claims.toml", "--jobs=1", *(f"--report={name}" for name in names)).out
    *pages, xml, data = (Path(name).read_text(encoding="utf-8") for name in names)
    [entry] = json.loads(data)["claims"]
    texts = [out, *pages, ElementTree.fromstring(xml).find(".//system-out").text]
    assert all(shown in text for text in [*texts, " ".join([entry["message"], *entry["remarks"]])])


@pytest.mark.skipif(not CASES.is_dir(), reason="the shared files are not beside the checkout")
def test_the_shared_cases(audited):
    found = audited((CASES / "all-false.claims.toml").read_text(encoding="utf-8"))
    assert {finding.verdict for finding in found} == {"refuted", "error"}
    false = {"disc-false", "increasing", "increasing-plain", "cube-root"}
    for finding in audited((CASES / "names-and-constraints.claims.toml").read_text(encoding="utf-8")):
        assert finding.verdict in ("error", "refuted" if finding.id in false else "proved"), finding.id
