"""What is fuzzed, and the inputs that fuzzing starts from.

A target returns whether its input was well formed. Any exception that escapes it is a finding.
"""

import json
import re
import shutil
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path
from tempfile import NamedTemporaryFile, TemporaryDirectory

from flint import ctx
from tampering import Draft, draft, tampered, unpacked

from certify import scanning
from certify.auditing.claims import claims_in
from certify.base.outputs import Output
from certify.base.project import Project
from certify.base.tomlfile import read_toml
from certify.formats import notation
from certify.formats.data import with_data
from certify.formats.programmes import read_model
from certify.formats.smtlib import read_smtlib
from certify.kinds import implies
from certify.trusted.certificate import read_certificate, read_statement
from certify.trusted.core import graph, logic, point, tree
from certify.trusted.core.bound import Bounder
from certify.trusted.core.records import FUNCTIONS
from certify.trusted.core.region import Condition, Region, restrict
from certify.trusted.language import syntax
from certify.trusted.language.scope import Scope
from certify.trusted.limits import InputError, Rejected
from certify.trusted.replay import Prover

CORPUS = Path(__file__).parent / "corpus"
FORMULAS = [
    "x*(1 - x) < 0.26",
    "0 <= sin(x)/x - cos(y)^2 <= 1",
    "a^2 - 2*a*y >= -1e3; x + 1/3",
    "where(x < y <= 1/2, sqrt(x), log2(y)) > -pi",
    "max(x, -3*x, min(y, .5)) + abs(z) < 2.",
    "x*log(x) + x^y + x**0.585 + 2^-40",
    "sigmoid(α*logit(x)) ≤ erf(tan(y)); 1; 0.585",
    "asin(x) + acos(y) − atan(z)·exp(−x) ≥ 1E-5",
    "x < 1 or not (y = 2 and z != 1/2) or where(x = 0, 1, sin(x)/x) > 0",
    "tanh(x) + gamma(y) + normcdf(z)*floor(x) + entropy(x) < diff(x*exp(x), x)",
    "sum(k*x, k, 1, 3) < integral(t*x, t, 0, 1) + root(t - x, t, -1, 2)",
    "maxover(a[k]*x^k, k, 1, 3) + product(1 - y/k, k, 1, 4) < det([[x, 1], [1, z]]); [1, 2/3, pi]",
    "all(isprime(2*k + 1) or mod(k, 3) = 1, k, 1, 5) and abs(exp(I*x) + besselj(0, y)) < limit(sin(t)/t, t, 0)",
    "((((x^16)^16)^16)^16)/(1e300*y - 10^1000)",
]
PASTED = [
    r"\frac{\sqrt{x}}{1 + e^{-y}} \leq \left(\ln 2\right)^{2}",
    "|x| + x² − 2x·y ≥ 1.2×10⁻⁶",
    "Sin[x] + np.exp(y) + SQRT(z) < 3! + 5%",
    r"$\sin^2 x + \lvert y \rvert \cdot \log_2 z < \pi$",
    r"\int_0^1 t^2 \,dt + \sum_{k=1}^{3} \frac{x}{k} &\le \begin{cases} 1 & x < 0 \\ y & \text{otherwise} \end{cases}",
    r"\max_{0 \le t \le 1} tx + \prod_{k=1}^2 (k + y) > \lim_{n \to \infty} \binom{4}{2} / n",
]
SMTLIB = [
    "(declare-fun x () Real)(assert (and (< 0 x 1.5) (= (* x x) (/ 1 2))))(check-sat)",
    "(declare-const |a b| Int)(define-fun f ((x Real)) Real (ite (> x 0) (exp x) (- x)))"
    "(assert (let ((y (f (to_real |a b|)))) (=> (distinct y 1) (< (^ y 2) 0))))(check-sat)(exit)",
    '(set-info :source "a ""b""") ; c\n(declare-const p Bool)(assert (! (xor p true) :named q))(check-sat)',
]
MPS = """NAME own
OBJSENSE
    MAX
ROWS
 N cost
 L a
 G b
 E c
 E d
COLUMNS
 x cost 0.1 a 1
 x b 1
 y cost 2.5 c -1
 y a 1
 z b -3e-3 d 1
 M 'MARKER' 'INTORG'
 n cost -1 c 3
 M 'MARKER' 'INTEND'
* a comment
RHS
 R a 4 b 1.25
 R c 1 cost -7
RANGES
 W a 2 c -0.5
BOUNDS
 UP B x 4
 MI B y
 UP B y 1
 FR B z
 BV B n
ENDATA
"""
LP = """\\ a comment
Maximize
 cost: 0.1 x + 2.5 y - n + 7
Subject To
 a: 2 <= x + y <= 4
 b: x - 3e-3z
    >= 1.25
 c: 0.5 <= -y + 3 n <= 1
 z + 1 = 1
Bounds
 x <= 4
 -inf <= y <= 1
 z free
Binary
 n
End
"""
DATA = ['a,b\n1,2.5\n"-3e-2",1/3\n', "\ufeff1,5;2\r\n0,25;3\r\n", '{"rows": [[1, 0.1], ["2/3", -4]]}']
CLAIMS = [
    (CORPUS / "v2/claims.toml").read_text(encoding="utf-8"),
    (CORPUS / "v1/claims.toml").read_text(encoding="utf-8"),
    (CORPUS / "v3/claims.toml").read_text(encoding="utf-8"),
]
PAPERS = [
    r"\documentclass{a}\newcommand{\r}[2][1]{\frac{#1}{#2}}\title{T}\begin{document}\section{A} Let $c := \r{3}$. "
    r"\iffalse 1.5 \else Then\footnote{See 0.25.} $2c \approx 0.67$ = 0.7 \fi \input{part}\end{document}",
    r"\begin{align} a &= \sqrt2 \\ &\quad + 1 \\ &< 2.5, \end{align} \[ \begin{cases} 1/4 = 25\% & \text{if } x "
    r"\end{cases} \] % 0.1"
    "\n"
    r"\def\x#1{#1.5}\let\y\x \y3 \verb|2.5| $\log 3/\log 2 = 1.58\ldots$",
    r"\begin{table}\caption{C}\begin{tabular}{ll} A & \multicolumn{1}{c}{-0.5} \\ \end{tabular}\end{table}"
    r"\begin{tikzpicture}\addplot coordinates {(0,1.5) (1,2)};\addplot table {x y \\ 1 2.5 \\};\node at (1,2) {0.3};"
    r"\end{tikzpicture}",
]
TOKENS = [
    *re.findall(
        r"\S+", r"$ $$ & \\ # \[ \] \def\x \x \iffalse \else \fi \approx \ldots 0.5 \begin{align} \end{align}"
    ),
    *(f"{name}(" for name in [*FUNCTIONS, "sqrt", "tan", "logit", "min", "max", "where", "diff"]),
    *(f"{name}(" for name in ["integral", "sum", "root", "minimum", "maximum", "limit", "argmax"]),
    *(f"{name}(" for name in ["all", "any", "product", "maxover", "det", "psd", "eigmax", "polyroots", "re"]),
    *re.findall(
        r"\S+", "pi e inf x y z t a α x1 x2 mu ₁ ≤ <= >= < > = != ^ ** ( ) [ ] { } | ! % , ; / * + -"
    ),
    *re.findall(r"\S+", r"0 1 2 1/2 1e-400 1e400 9999 ^9999 ^-1 ^(1/3) ² ⁻¹ × \frac \sqrt \left \right ^{ _"),
    *[" and ", " or ", "not ", "(assert ", "(let ((x ", "(ite ", "(define-fun ", " Real", " Int", " Bool"],
]


def formula(data):
    """Read `claim; definition of a; definition of alpha`, put it on a box, and bound it there."""
    text, *named = data.decode(errors="replace").split(";")
    with suppress(InputError), ctx.workprec(64):
        scope = Scope(("x", "y", "z"), dict(zip(("a", "alpha"), named, strict=False)))
        try:
            nodes = [literal.node for literal in logic.literals(scope.claim(text).truth)]
        except InputError:
            nodes = [scope.formula(text).node]
        x, y, z = map(graph.coordinate, range(3))
        values = dict(zip(map(graph.symbol, "xyz"), (x, 4 * y - 2, 1 + z / 1024), strict=True))
        goal, *constraints = (Condition(graph.substitute(node, values)) for node in nodes[:3])
        region = Region(3, restrict(goal, -1) if len(data) % 2 else goal, constraints)
        bounder = Bounder(region)
        for side in (1, 2**20, 2**20 + 700_001):
            for bound in bounder.bounds((side,) * len(region.root), [0.5] * len(constraints)):
                assert not bound.is_nan()
        if goal.node.fixed:
            point.holds(goal)
        return True
    return False


def pasted(data):
    """Convert what people paste. Whatever comes out is then read, or refused."""
    with suppress(InputError):
        Scope(("x", "y", "z")).claim(notation.plain(data.decode(errors="replace"), "xyz"))
        return True
    return False


def smtlib(data):
    with suppress(InputError), NamedTemporaryFile(suffix=".smt2") as file:
        Path(file.name).write_bytes(data)
        for question in read_smtlib(Path(file.name)):
            assert str(read_statement(question.statement()))
        return True
    return False


def programme(suffix, data):
    """Whatever is read gives well-formed statements."""
    with NamedTemporaryFile(suffix=suffix) as file:
        Path(file.name).write_bytes(data)
        try:
            model = read_model(Path(file.name))
        except InputError:
            return False
    assert str(read_statement(model.optimum() | {"bounds": {"<=": "0"}}))
    assert str(read_statement(model.infeasibility())) and str(read_statement(model.boundedness()))
    return True


def data_file(data):
    """Whatever is read is a list in the plain language."""
    with suppress(InputError), NamedTemporaryFile() as file:
        Path(file.name).write_bytes(data)
        assert syntax.parse(with_data({}, {"a": file.name})["a"]).kind == "list"
        return True
    return False


def claims(data):
    with suppress(InputError), TemporaryDirectory() as name:
        shutil.copy(CORPUS / "v3/weights.csv", name)
        shutil.copy(CORPUS / "v3/paper.tex", name)
        (path := Path(name, "claims.toml")).write_bytes(data)
        claims_in(read_toml(path, 3), path, Project.around(path.parent))
        return True
    return False


def paper(data):
    """Whatever can be scanned gives a draft with no faulty claim, in which each number is."""
    with suppress(InputError), TemporaryDirectory() as name:
        folder, project = Path(name), Project.around(Path(name))
        (folder / "paper.tex").write_bytes(data)
        (folder / "part.tex").write_text("$1/8 = 0.125$")
        target = Output(folder / "claims.toml", project=project)
        scanned = scanning.claims_of(folder / "paper.tex", project, project, target)
        try:
            drafted = claims_in(read_toml(target.path, 3), target.path, project, may_be_empty=True)
        except InputError as error:
            raise AssertionError(error) from None
        assert [claim.reason for claim in [*scanned.claims, *drafted.claims] if claim.faulty] == []
        assert len(drafted.claims) == len(scanned.claims) and not scanned.coverage.missing
        return True
    return False


def encode(certificate):
    """A line of JSON, then the bare trees, so that a changed byte need not get past base64 and zlib."""
    return b"\n\n\n".join([json.dumps(certificate.content).encode(), *certificate.trees])


def decode(data):
    head, *trees = data.split(b"\n\n\n")
    try:
        content = json.loads(head)
    except (ValueError, RecursionError):
        return None
    return Draft(content, trees) if isinstance(content, dict) else None


def certificate(data):
    """All that the checker does, except that it goes on after a failure and bounds only the first leaves."""
    decoded = decode(data)
    with suppress(InputError, Rejected):
        read = read_certificate(decoded.pack() if decoded else data)
        assert str(read.statement) and read.digest
        implies(read.statement, read.statement)
        todo = read.statement.obligations(read.hints)
        for fact, _ in todo.facts:
            point.holds(fact)
        for region, packed in zip(todo.regions, read.trees, strict=False):
            leaves, prover = tree.leaves(region, packed), Prover(region)
            for box, hint in islice(leaves, 3):
                prover.closes(box, tree.read_hint(region, hint))
            for _, hint in leaves:
                tree.read_hint(region, hint)
        return True
    return False


def mutated_certificate(rng, data, mutate_bytes):
    decoded, move = decode(data), rng.random()
    if decoded is None or move < 0.1:
        return mutate_bytes(data)
    if move < 0.15:  # with its trees packed, to reach the unpacking
        return mutate_bytes(decoded.pack())
    if move < 0.55:  # inside one string, or one tree
        pieces = data.split(b'"')
        at = rng.choice([*range(1, len(pieces), 2), len(pieces) - 1])
        return b'"'.join([*pieces[:at], mutate_bytes(pieces[at]), *pieces[at + 1 :]])
    return encode(tampered(rng, decoded, rng.choice(CERTIFICATES)))


def _regret(rule, bounds, signals="independent", **more):
    setting = {"states": "unknown", "signals": signals, "knows": "prior-mean"}
    return {"kind": "regret", "rule": rule, "bounds": bounds} | setting | more


def _named(names, values):
    return dict(zip(names.split(), values.split(), strict=True))


_INDEPENDENT = _named("theta1 theta2 prior a1 a2 b1 b2", "0 1 1/2 3/4 1/4 2/3 0")
_BLACKWELL = _named("informed weight y1 z1 p1 y2 z2 p2", "1 1/2 0 3/4 1/3 1/4 1 1/2")
_GENERAL = _named("p00 p01 p10 p11 q00 q01 q10 q11", "1/4 1/4 1/4 1/4 0 1 1 0")
_TABLE = {"x1": ["0", "1"], "x2": ["0", "1/2", "1"], "values": [["0", "0.2", "0.5"], ["0.5", "0.8", "1"]]}
_BOX = {"vars": {"x": ["0", "1"], "y": ["-1", "pi/2"]}}
_STATES = {"weight": "1/2", "states": ["0", "1"], "prior": ["(3 - sqrt(5))/4", "(1 + sqrt(5))/4"]}
_MIXTURE = [
    _STATES | {"name": "A", "expert1": [["1"], ["1"]], "expert2": [["1/3", "2/3"], ["0", "1"]]},
    _STATES | {"joint": [[["1/2", "0"], ["0", "1/2"]], [["0", "1/2"], ["1/2", "0"]]]},
]
_EDGE = b"\xfd" + bytes(16) + b"\1"
CERTIFICATES = [
    draft(
        {"kind": "inequality", "claim": "-3 < x*y <= 2", "holds": True} | _BOX,
        [b"\1\0\0", b"\xfe\0\x80"],
        encoding="box/1",
    ),
    draft(
        {"kind": "inequality", "claim": "a < 1", "holds": False, "let": {"a": "x^y"}} | _BOX,
        witnesses=[{"x": "1", "y": "0"}],
    ),
    draft(
        {"kind": "inequality", "claim": "sin(x)/x + x*log(x) < 2", "holds": True, "where_defined": True}
        | _BOX,
        [b"\1" + _EDGE + b"\0"],
        encoding="box/1",
        witnesses=[{"x": "1", "y": "0"}],
    ),
    draft(
        {
            "kind": "maximum",
            "formula": "where(x < y, x, y)",
            "bounds": {">=": "0", "<": "1"},
            "where": ["x + y <= 1"],
        }
        | _BOX,
        [b"\3\xff" + b"\x3f\0\0\0" * 2 + b"\0"],
        encoding="box/1",
        witnesses=[{"x": "0", "y": "0"}],
    ),
    draft(
        _regret("sigmoid(a*(logit(x1) + logit(x2)))", {"<": "1"}, let={"a": "0.585"}, states="known"),
        [b"\2\0\0"],
        encoding="extreme-states/1",
        symmetries=["swap", "mirror"],
    ),
    draft(
        _regret("x1*x2/(x1 + x2 - mu^2)", {"<": "2", ">": "0"}, "blackwell"),
        [b"\0"] * 2,
        encoding="blackwell/1",
        witnesses=[_BLACKWELL],
    ),
    draft(_regret(_TABLE | {"lookup": "bilinear"}, {"<": "1"}), [b"\0"], encoding="whole-box/1"),
    draft(_regret("1/2", {"<=": "1/4"}, "general"), [b"\0"], encoding="constant/1"),
    draft(_regret("where(x1 < x2, x1, max(x2, mu))", {">": "0.2"}, "general", instance=_GENERAL)),
    draft(
        _regret("a*x1", {">": "0.01"}, for_all={"a": ["0", "1"]}),
        [b"\1\0\0"],
        encoding="cover/1",
        witnesses=[_INDEPENDENT],
    ),
    draft(
        {
            "kind": "minimax",
            "states": "known",
            "signals": "general",
            "knows": "marginals",
            "bounds": {">=": "0"},
        },
        mixture=_MIXTURE,
    ),
]
CERTIFICATES += [
    unpacked(path.read_bytes())
    for path in sorted(CORPUS.glob("v2/*.cert.json"))
    if path.stat().st_size < 1000
]
CERTIFICATES += [unpacked(path.read_bytes()) for path in sorted(CORPUS.glob("v3/*.cert.json"))]

TARGETS = {
    "data": (data_file, [text.encode() for text in DATA]),
    "claims": (claims, [text.encode() for text in CLAIMS]),
    "pasted": (pasted, [text.encode() for text in PASTED]),
    "paper": (paper, [text.encode() for text in PAPERS]),
    "mps": (partial(programme, ".mps"), [MPS.encode()]),
    "lp": (partial(programme, ".lp"), [LP.encode()]),
    "smtlib": (smtlib, [text.encode() for text in SMTLIB]),
    "formula": (formula, [text.encode() for text in FORMULAS]),
    "certificate": (certificate, [encode(seed) for seed in CERTIFICATES]),
}
