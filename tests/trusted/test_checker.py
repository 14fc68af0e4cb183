"""Each rule of the checker's logic, with a certificate just inside it and one just outside."""

import base64
import json
import struct
import zlib
from unittest import mock

import pointwise
import pytest
from flint import fmpq
from forging import ARB, accepted, both, extremum, grown, inequality, instance, minimax, regret, restated
from tampering import draft

from certify.judge import shards
from certify.kinds import implies
from certify.trusted import check
from certify.trusted.certificate import read_certificate, read_statement
from certify.trusted.core import graph
from certify.trusted.core.bound import Bounder
from certify.trusted.core.region import Condition, Region
from certify.trusted.core.tree import LeafHint
from certify.trusted.limits import InputError, Rejected
from certify.trusted.replay import Prover
from certify.trusted.statements.statement import Hints

BOX, AVERAGE = {"encoding": "box/1"}, "(x1 + x2)/2"
ONE_KNOWS = instance("0 1 1/2 1 0 1/2 1/2")
BLIND = {
    "weight": "1",
    "states": ["0", "1"],
    "prior": ["1/2"] * 2,
    "expert1": [["1"]] * 2,
    "expert2": [["1"]] * 2,
}


def leaf(statement, tree=b"\0", witness="0"):
    return draft(statement, [tree], witnesses=[{"x": witness}], **BOX)


def weighted(*multipliers):
    return b"\xff" + struct.pack(f">{len(multipliers)}f", *multipliers)


def beside(variable, numerator, denominator):
    return b"\xfd" + struct.pack(">BqQ", variable, numerator, denominator)


def lower(values, signals="independent", **more):
    return draft(regret("1/3", {">": "0"}, signals, **more), witnesses=[instance(values, signals)])


def defined(claim, **more):
    return inequality(claim, where_defined=True, **more)


def covered(bound="0.01", ends=("0", "1/2"), witnesses=(ONE_KNOWS,), encoding="cover/1"):
    statement = regret("a*x1 + (1 - a)*x2", {">": bound}, for_all={"a": list(ends)})
    return draft(statement, [b"\0"], encoding=encoding, witnesses=list(witnesses))


# The first of each is accepted, and the others are not.
EDGES = {
    "a strict constraint at a tie": [
        leaf(inequality("x < 1", where=[w]), b"\1\0\0") for w in ("x < 1/2", "x <= 1")
    ],
    "an undefined constraint": [
        leaf(inequality("x < 3/4", where=[w]), b"\1\0\0") for w in ("x < 1/2", "sqrt(1/2 - x) + x < 0.72")
    ],
    "multipliers": [
        leaf(inequality(f"x < {b}", where=["x <= 1/2"]), weighted(m))
        for b, m in [(0.6, 1), (2, -1), (2, 1e999), (2, 1e999 * 0), (0.4, 1)]
    ],
    "a constraint met only at the ends": [
        leaf(inequality(f"x < {b}", where=["x*(1 - x) <= 0"]), b"\1\0\0") for b in (1.1, 0.6)
    ],
    "a constraint that is broken or undefined": [
        leaf(inequality("x < 0.6", where=[f"sqrt({c} - x) + 4*x < 2"]), tree)
        for c, tree in [(1, b"\1\0\0"), (0.9, b"\1\0\0"), (0.9, weighted(0.25))]
    ],
    "a multiplier of an undefined constraint": [
        leaf(inequality("x < 0.6", where=[f"x + 0*sqrt({c} - x^2) <= 1/2"]), weighted(1)) for c in (2, 0.9)
    ],
    "each multiplier": [
        leaf(inequality("x < 2", where=["x < 1/2", "x < 1/3"]), weighted(*m))
        for m in [(0, 0), (0, -1), (-1, 0)]
    ],
    "a constraint given twice": [
        leaf(inequality(f"x < {b}", where=["x <= 1/2"] * 2), weighted(0.5, 0.5)) for b in (0.51, 0.49)
    ],
    "a fact too close for 64 bits": [
        draft(inequality(claim, False), witnesses=[{"x": "1"}])
        for claim in (
            "sin(pi*x) > 1e-30",
            "sin(pi*x) > -1e-30",
            "(sin(pi*x) + 1e-30)^2 > 0",
            "sin(pi*x) >= 0",
        )
    ],
    "a constraint that keeps a formula defined": [
        leaf(inequality(f"atan({f}) < 2", where=[w]), witness="3/4")
        for f, w in [
            ("sqrt(x - 1/2)", "x >= 1/2"),
            ("log(x - 1/2)", "x >= 1/2"),
            ("1/(x - 1/2)", "x >= 1/2"),
            ("sqrt(x - 3/4)", "x <= 3/4"),
            ("sqrt(x - 1/2)", "x >= 1/4"),
            ("asin(2*x - 1/2)", "x >= 1/4"),
            ("log(x - 1/2)/(x - 1/4)", "x > 1/4"),
            ("sqrt(x - 1/2)", "0*x <= 0"),
        ]
    ],
    "an undefined bound": [leaf(extremum("maximum", "x", {"<": b})) for b in ("2", "2 + 0*log(0)")],
    "a constant rule's lower bound": [
        draft(regret("1/2", b), [b"\0"], encoding="constant/1") for b in ({"<": "1"}, {">": "-1"})
    ],
    "a mixture's value": [
        draft(minimax(b), mixture=[BLIND])
        for b in ({">=": "0"}, {">": "0"}, {">=": "1e-40"}, {">": "exp(-99)"})
    ],
    "a cover without trees": [
        covered(),
        *(c._replace(trees=[]) for c in (covered(), covered(witnesses=()), covered(encoding="none"))),
    ],
    "an undefined bound, where defined": [
        leaf(extremum("maximum", "x", {"<": b}, where_defined=True)) for b in ("2", "0*log(0)")
    ],
    "a chain, where defined": [
        draft(defined(f"x < {b} < 1 + sqrt(1/2 - x)"), [b"\1\0\0"] * 2, witnesses=[{"x": "0"}], **BOX)
        for b in ("0.6", "0.4")
    ],
    "a switch on a curve": [
        leaf(inequality(f"where(x^2 < 1/2, x, 0) < {b}"), b"\2\0\0") for b in ("0.72", "0.7")
    ],
    "precision": [leaf(inequality("x < 2"), b"\xfe" + bits.to_bytes(2)) for bits in (64, 63, 4097)],
    "edge hints": [
        leaf(defined("x*log(x) < 1", x=("0", "1/4")), beside(*h), "1/8")
        for h in [(0, 0, 1), (1, 0, 1), (0, 0, 0)]
    ],
    "an edge hint needs where_defined": [
        leaf(inequality("sin(x)/x < 2", x=("0", "1/4"), where_defined=d), beside(0, 0, 1), "1/8")
        for d in (True, False)
    ],
    "nowhere defined": [leaf(defined(f"sqrt(x - {c}) < 2"), witness="1") for c in ("1", "2")],
    "where defined": [leaf(defined(f"sqrt(x - 1/2) < {b}"), b"\1\0\0", "1") for b in ("0.8", "0.7")],
    "an empty region": [leaf(inequality("x < 2", where=[w])) for w in ("x <= 0", "x < 0", "x + log(x) < 0")],
    "one point": [leaf(inequality(c, x=("pi", "pi"))) for c in ("x > 3.14", "x > 3.15", "x < pi")],
    "an undefined end": [leaf(inequality("0*x < 1", x=("0", end))) for end in ("1", "1/0", "log(-1)", "x")],
    "the encoding": [draft(inequality("x < 2"), [b"\0"], encoding=e) for e in ("box/1", "box/2", "none")],
    "a counterexample": [
        draft(inequality(c, False), witnesses=[{"x": "1"}])
        for c in ("0 < x < 1", "0 < x <= 1", "x < 0 < 1/(x - 1)", "log(x - 2) < 0")
    ],
    "one witness": [draft(inequality("x < 0", False), witnesses=[{"x": "1"}] * n) for n in (1, 0, 2)],
    "an inner bound": [
        draft(extremum(k, "x", b), witnesses=[{"x": "0"}])
        for k, b in [
            ("minimum", {"<=": "0"}),
            ("minimum", {"<": "0"}),
            ("maximum", {"<=": "0"}),
            ("maximum", {}),
        ]
    ],
    "one bound a side": [
        leaf(extremum("maximum", "x", b)) for b in ({"<": "2", ">": "-1"}, {">": "-1", ">=": "-1", "<": "2"})
    ],
    "independent signals": [
        lower(v, states="unknown")
        for v in (
            "0.1 0.9 1/2 1 0 1 0",
            "-0.1 1 1/2 1 0 1 0",
            "0 1.1 1/2 1 0 1 0",
            "0 1 1.1 1 0 1 0",
            "0 1 1/2 1 0 1 -0.1",
        )
    ],
    "known states": [lower(v) for v in ("0 1 1/2 1 0 1 0", "0.1 1 1/2 1 0 1 0", "0 0.9 1/2 1 0 1 0")],
    "Blackwell order": [
        lower(v, "blackwell")
        for v in (
            "2 0 0 1 1/2 0 1 1/2",
            "3 0 0 1 1/2 0 1 1/2",
            "3/2 0 0 1 1/2 0 1 1/2",
            "1 0 0 2 1/4 0 1 1/2",
        )
    ],
    "general signals": [
        lower(v, "general")
        for v in (
            "1/4 1/4 1/4 1/4 0 1 1 0",
            "1/2 1/4 1/4 1/4 0 1 1 0",
            "1/8 1/4 1/4 1/4 0 1 1 0",
            "1/4 1/4 1/4 1/4 0 1 2 0",
        )
    ],
    "a rule of the mean": [
        draft(regret("mu", {">": "0"}, knows=k), witnesses=[ONE_KNOWS]) for k in ("prior-mean", "reports")
    ],
    "a limit at a certain prior": [
        draft(regret("mu", {"<": "1"}, knows="prior-mean", instance=instance(f"0 1 {p} 1 0 1 0")))
        for p in ("1/2", "0", "1")
    ],
    "an instance in its class": [
        draft(regret("x1", {"<": "1"}, instance=instance(f"0 {t} 1/2 1 0 1 0"))) for t in ("1", "0.9")
    ],
    "a cover": [
        covered(),
        covered("0.07"),
        covered(ends=("0", "1")),
        covered(witnesses=()),
        covered(encoding="none"),
        covered(witnesses=[ONE_KNOWS, instance("0 1 1/2 1 0 1/2 2")]),
    ],
    "a constant rule": [
        draft(regret(r, {"<": b}), [b"\0"], encoding="constant/1")
        for r, b in [("1/4", "0.57"), ("1/4", "0.56"), ("3/4", "0.56"), ("x1", "0.01"), ("x1", "2")]
    ],
    "an encoding for the class": [
        draft(regret(AVERAGE, {"<": "99"}, s), [b"\0"], encoding="whole-box/1")
        for s in ("independent", "general", "blackwell")
    ],
    "symmetries": [
        draft(regret(r, {"<": "99"}), [b"\0"], encoding="whole-box/1", symmetries=[s])
        for r, s in [("x1", "mirror"), ("x1", "swap"), ("x1*x2", "mirror")]
    ],
}


@both
@pytest.mark.parametrize("name", EDGES)
def test_only_the_first_is_accepted(name, arithmetic):
    assert [accepted(certificate, arithmetic) for certificate in EDGES[name]] == [True] + [False] * (
        len(EDGES[name]) - 1
    )


@both
@pytest.mark.parametrize("tree", [b"\0", b"\1\1\1\0\0\0\0", b"\1\0\1\0\1\0\0", b"\1" * 70 + b"\0" * 71])
@pytest.mark.parametrize("peak", ["0", "1/3", "1/2", "0.9", "1", "2^-65"])
def test_no_part_of_the_box_is_skipped(peak, tree, arithmetic):
    assert accepted(leaf(inequality(f"(x - {peak})^2 > -1e-3"), tree), arithmetic)
    assert not accepted(leaf(inequality(f"(x - {peak})^2 > 0"), tree), arithmetic)


@both
def test_a_box_too_narrow_for_doubles_is_not_rounded(arithmetic):
    tree = b"\1\0" * 60 + b"\0"  # the last leaf is [1 − 2⁻⁶⁰, 1]
    assert not accepted(leaf(inequality("x < 1"), tree), arithmetic)
    assert not accepted(draft(inequality("x < 1 + y", y=("0", "1")), [tree], **BOX), arithmetic)
    assert not accepted(leaf(inequality("(x - 1 + 2^-57)^2 > 0"), tree), arithmetic)


@mock.patch.object(check, "BATCH", 2)
def test_the_last_batch_counts():
    tree = b"\1\0" * 4 + b"\0"
    assert not accepted(leaf(inequality("x < 1"), tree))
    assert check.check(read_certificate(leaf(inequality("x <= 1"), tree).pack())).leaves == 5


@pytest.mark.parametrize(
    "run",
    [
        lambda prove, batches: [],
        lambda prove, batches: [0 for _ in batches],
        lambda prove, batches: [prove(next(batches))],
    ],
)
def test_workers_must_answer_for_every_leaf(run):
    with pytest.raises(RuntimeError):
        check.check(read_certificate(grown(inequality("-1 < x < 2"), **BOX).pack()), ARB, run)


def test_only_the_checker_makes_a_theorem():
    with pytest.raises(TypeError):
        check.Theorem(read_statement(inequality("x < 0")), (), "arb", 0, "", object())


def test_receipts_must_be_one_full_set():
    true = grown(inequality("-1 < x < 2"), **BOX)
    certificate, false = (read_certificate(c.pack()) for c in (true, restated(true, claim="-1 < x < 1")))
    first, second = (shards.check_shard(certificate, i, 2, ARB, map) for i in (1, 2))
    assert shards.check_receipts(certificate, [second, first], ARB).leaves == 2
    edits = {"leaves": 0, "digest": false.digest, "arithmetic": "binary64", "release": "0", "shards": 3}
    for receipts in [
        [],
        [first],
        [first, first],
        *([first, second._replace(**{k: v})] for k, v in edits.items()),
    ]:
        with pytest.raises(Rejected):
            shards.check_receipts(certificate, receipts, ARB)
    with pytest.raises(Rejected):
        shards.check_shard(false, 2, 2, ARB, map)


def packed(tree):
    return draft(inequality("x < 2"), **BOX).pack()[:-2] + b', "trees": ["%s"]}}' % base64.b64encode(tree)


GOOD = packed(zlib.compress(b"\0"))
DAMAGED = [
    packed(zlib.compress(b"\0")[:-1]),
    packed(zlib.compress(b"\0") + b"\0"),
    packed(b"\0"),
    GOOD[:-1],
    *(
        GOOD.replace(a, b)
        for a, b in [
            (b'"claim"', b'"claim": "x < 0", "claim"'),
            (b'"holds"', b'"hold": 1, "holds"'),
            (b'"holds": true, ', b""),
            (b"true", b"1"),
            (b'"version": 1', b'"version": 4'),
            (b'"version": 1', b'"version": true'),
            (b"-certificate", b"-checkpoint"),
            (b'"encoding"', b'"mixture": [], "encoding"'),
            (b'"0", "1"', b'"0"'),
            (b'"x": [', b'"x_1": ["0", "1"], "x1": ["0", "1"], "x": ['),
            (b'"vars"', b'"let": {"x": "0"}, "vars"'),
            (b'"x": [', b'"2x": ["0", "1"], "x": ['),
            (b"x < 2", b"x < 2 x"),
            (b"x < 2", b"x"),
        ]
    ),
    *(
        json.dumps(json.loads(GOOD) | {"statement": s}).encode()
        for s in [
            minimax({"<": "1"}),
            regret("a", {"<": "1"}, for_all={"a": ["0", "1"]}),
            regret("x1", {">": "0"}, for_all={"x1": ["0", "1"]}),
            regret("x1", {"<": "1"}, states="some"),
            *(
                regret({"x1": x1, "x2": ["0", "1"], "values": v, "lookup": "nearest"}, {"<": "1"})
                for x1, v in [
                    (["0", "1"], [["0", "2"], ["0", "1"]]),
                    (["0", "1"], [["0", "pi/4"], ["0", "1"]]),
                    (["0", "1"], [["0", "1"]]),
                    (["0", "1/2"], [["0", "1"]] * 2),
                    (["1/2", "1"], [["0", "1"]] * 2),
                    (["0", "0", "1"], [["0", "1"]] * 3),
                ]
            ),
        ]
    ),
]


@pytest.mark.parametrize("index", range(len(DAMAGED)))
def test_a_malformed_file_is_not_read(index):
    assert check.check(read_certificate(GOOD))
    with pytest.raises(InputError):
        read_certificate(DAMAGED[index])


UNKNOWN, PART = {"states": "unknown"}, {"vars": {"x": ["0", "1/2"]}}
# The first statement gives the second, and none of the others.
IMPLICATIONS = [
    [
        inequality("x < 2"),
        inequality("x <= 3") | PART,
        inequality("x < 1"),
        inequality("2*x < 2"),
        inequality("x > 2"),
        inequality("x < 2", False),
        inequality("x < 2", x=("0", "2")),
        inequality("x < 2", x=("-1", "1")),
        inequality("1 < x < 2"),
        inequality("x < 2", where=["x < 0"]),
        inequality("x < 2", y=("0", "1")),
        extremum("maximum", "x", {"<": "1"}),
    ],
    [
        extremum("maximum", "x", {"<": "2"}),
        extremum("maximum", "x", {"<=": "2"}),
        extremum("maximum", "x", {">": "3/2"}),
    ],
    [inequality("x <= 1"), inequality("x < 1.1"), inequality("x < 1")],
    [
        inequality("x < 1", where=["x < 1/2"]),
        inequality("x < 2", where=["x < 1/2"]),
        inequality("x < 1"),
        inequality("x < 1", where=["x < 1/2"], x=("1/2", "1")),
        inequality("x < 1", where=["x < 1/2"], x=("0", "2")),
        inequality("x < 1", where=["x <= 1/2"]),
    ],
    [
        defined("log(x) < 1"),
        defined("log(x) < 2"),
        inequality("log(x) < 1"),
        defined("log(x) < 1", x=("0", "0")),
    ],
    [defined("x < 1/2 < 1 + sqrt(1/4 - x)"), defined("x <= 1/2 < 1 + sqrt(1/4 - x)"), defined("x < 1/2")],
    [
        inequality("x < 1", False),
        inequality("x < 1", False),
        inequality("x < 2", False),
        inequality("x < 1", False) | PART,
        inequality("x < 1"),
    ],
    [
        extremum("maximum", "x", {">=": "1", "<=": "1"}),
        extremum("maximum", "x", {">": "0", "<": "2"}),
        extremum("minimum", "x", {">=": "1"}),
        extremum("maximum", "x", {">": "1", "<": "2"}),
        extremum("maximum", "x/2", {">=": "1"}),
        extremum("maximum", "x", {">=": "1"}) | PART,
        inequality("x < 1"),
        inequality("x <= 1", False),
        minimax({">": "0"}),
    ],
    [
        regret("x1", {"<": "1/2"}, **UNKNOWN),
        regret("x1", {"<=": "1/2"}),
        regret("x2", {"<": "1/2"}),
        regret("x1", {"<": "1/2"}, "general"),
        regret("x1", {"<": "1/2"}, "blackwell"),
        regret("x1", {"<": "1/2", ">": "0"}),
        regret("x1", {"<": "1/4"}),
        inequality("x < 2"),
    ],
    [regret("x1", {"<": "1/2"}), regret("x1", {"<": "1"}), regret("x1", {"<": "1/2"}, **UNKNOWN)],
    [
        regret("x1", {">": "0.1"}, "general", **UNKNOWN),
        regret("x1", {">": "0"}, "general", **UNKNOWN),
        regret("x1", {">": "0"}, **UNKNOWN),
        regret("x1", {">": "0"}, "general"),
        regret("x1", {">": "0"}, "general", instance=instance("1 0 0 0 0 0 0 0", "general"), **UNKNOWN),
    ],
    [
        regret("x1", {"<": "0.1"}, instance=ONE_KNOWS),
        regret("x1", {"<": "0.2"}, instance=ONE_KNOWS),
        regret("x1", {"<": "0.1"}),
        regret("x1", {"<": "0.1"}, instance=instance("0 1 1/2 1/2 1/2 1 0")),
    ],
    [
        regret("a", {">": "0.1"}, for_all={"a": [lo, hi]})
        for lo, hi in [("0", "1/2"), ("0", "1/4"), ("0", "1"), ("-1", "0")]
    ],
    [
        minimax({">": "0.02"}, knows="prior-mean"),
        minimax({">=": "0.02"}, "general", **UNKNOWN),
        minimax({">": "0.03"}),
        minimax({">": "0.02"}, knows="marginals"),
        minimax({">": "0.02"}, "blackwell"),
        regret("x1", {">": "0.02"}, "blackwell"),
    ],
]


@pytest.mark.parametrize("index", range(len(IMPLICATIONS)))
def test_a_certificate_answers_only_for_weaker_statements(index):
    own, weaker, *others = map(read_statement, IMPLICATIONS[index])
    assert implies(own, weaker)
    assert [str(other) for other in others if implies(own, other)] == []


@pytest.mark.parametrize(
    ("signals", "encoding", "counts"),
    [("independent", "extreme-states/1", [9, 5, 6, 4]), ("blackwell", "blackwell/1", [2, 1, 2, 1])],
)
def test_a_face_is_left_out_only_for_a_symmetry(signals, encoding, counts):
    statement = read_statement(regret(AVERAGE, {"<": "1"}, signals, **UNKNOWN))
    uses = [(), ("swap",), ("mirror",), ("swap", "mirror")]
    assert [len(statement.obligations(Hints(encoding, used)).regions) for used in uses] == counts


def test_the_faces_are_those_of_the_lemmas():
    def shapes(*symmetries):
        """Each face's instance at one point of its box, and its constraints' values there."""
        for face in read_statement(regret(AVERAGE, {"<": "1"}, **UNKNOWN)).faces(
            Hints("extreme-states/1", symmetries)
        )[0]:
            roots = [*face.values.values(), *(c.node for c in face.constraints)]
            found = pointwise.values(graph.walk(*roots), [fmpq(1, p) for p in (2, 3, 5, 7, 11)])
            yield " ".join(str(found[root]) for root in roots)

    assert list(shapes("swap", "mirror")) == [
        "0 1 1/4 1/3 1/15 1/7 1/77 6/55",  # the extreme states, with prior ≤ 1/2 and r_a ≤ r_b
        "1/2 1 1/3 1/5 0 1/7 1/77",  # a2 = 0
        "1/2 1/3 1/10 1 0 1/7 1/77 1/6",  # a2 = 0 and a1 = 1, with θ1 ≤ θ2 and prior ≤ 1/2
        "1/2 1/3 1/10 1 1/7 1/11 0 1/6",  # b2 = 0 and a1 = 1, likewise
    ]
    assert next(shapes()) == "0 1 1/2 1/3 1/15 1/7 1/77"


@pytest.mark.parametrize(("lookup", "forecast"), [("nearest", "1"), ("bilinear", "3/4")])
def test_a_table_is_read_as_it_says(lookup, forecast):
    rule = {"x1": ["0", "1"], "x2": ["0", "1"], "values": [["0", "0"], ["1", "1"]], "lookup": lookup}
    for prior, f in (("3/4", forecast), ("1", "1")):
        exact = dict.fromkeys((">=", "<="), f"({f} - {prior})^2")
        assert accepted(draft(regret(rule, exact, instance=instance(f"0 1 {prior} 1 1 1 1"))))


def test_a_theorem_names_the_lemmas_that_it_rests_on():
    cases = {"extreme-states": (AVERAGE, "extreme-states/1", 9), "constant-rule": ("1/2", "constant/1", 1)}
    for lemma, (rule, encoding, trees) in cases.items():
        certificate = draft(regret(rule, {"<": "99"}, **UNKNOWN), [b"\0"] * trees, encoding=encoding)
        assert lemma in check.check(read_certificate(certificate.pack())).assumptions


def bounder_of(claim, **more):
    statement = read_statement(inequality(claim, y=("0", "1"), **more))
    return Bounder(statement.region(statement.goals[0]))


def test_a_bound_does_not_depend_on_the_boxes_before_it():
    boxes = [(2, 2), (2, 3), (3, 3), (2, 2), (2, 2), (3, 2), (2, 3)]
    claim = "sin(3*x)*exp(y) + x*y < 0"
    used = bounder_of(claim)
    for box in boxes:
        assert list(used.bounds(box)) == list(bounder_of(claim).bounds(box))


def test_a_prover_goes_back_and_forth_between_precisions():
    prover = Prover(bounder_of("sin(pi) + x < 1/2 + 1e-30").region)
    hints = [LeafHint(precision=bits) for bits in (64, 256, 64, 256, 256)]
    assert [prover.closes((2, 1), hint) for hint in hints] == [False, True, False, True, True]
    assert not any(prover.closes((3, 1), hint) for hint in hints)


def test_a_negative_multiplier_counts_for_nothing():
    """The claim fails at x = 0, and -x + (x - 1) is negative."""
    assert not bounder_of("-x < 0", where=["x <= 1"]).closes((1, 1), [-1.0])


def test_a_constraint_that_is_the_objective_too():
    """Its seed is added to the objective's. The claim fails at x = 1/2."""
    bounder = bounder_of("x < 1/2", where=["x <= 1/2"])
    assert all(bound >= 0 for m in (0.25, 1.0, 3.0) for bound in bounder.bounds((1, 1), [m]))
    assert bounder_of("x <= 1/2", where=["x <= 1/2"]).closes((1, 1), [1.0])


def test_each_half_of_a_switch_knows_its_branch():
    bounder = bounder_of("where(x < y, -1, 1) < 0")
    assert [bounder.closes((1, 1, switch)) for switch in (1, 2, 3)] == [False, True, False]


@pytest.mark.parametrize("strict", [False, True])
def test_a_leaf_closes_only_on_a_bound_below_zero_or_at_it(strict):
    t = graph.coordinate(0)
    closed = [Bounder(Region(1, Condition(t - top, strict))).closes((1,)) for top in (0, 1, 2)]
    assert closed == [False, not strict, True]


def test_a_node_that_is_both_the_objective_and_a_constraint_counts_twice():
    """With the multiplier 2 the bound is that of g - 2g, which is 1/2. That of -2g alone would be 1."""
    g = graph.coordinate(0) - graph.lift(1) / 2
    bounds = Bounder(Region(1, Condition(g), [Condition(g)])).bounds((1,), [2.0])
    assert [float(bound) for bound in bounds][1] == pytest.approx(0.5)
