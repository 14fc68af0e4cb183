"""SMT-LIB files: what they mean, and what is refused."""

from pathlib import Path

import pytest

import certify

HEAD = "(set-logic QF_NRA)\n(declare-fun x () Real)\n(declare-const y Real)\n"


def solve(tmp_path, body, head=HEAD, **options):
    (path := tmp_path / "p.smt2").write_text(f"{head}{body}\n(check-sat)\n(exit)\n")
    return certify.solve(path, jobs=1, **options)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("body", "answer"),
    [
        ("", "sat"),
        ("(assert false)", "unsat"),
        ("(assert (and (= (+ (* x x) (* y y)) 1) (> (+ x y) 1.4143)))", "unsat"),
        ("(assert (and (= (+ (* x x) (* y y)) 1) (> (+ x y) 1.4142)))", "sat"),
        ("(assert (= (* x x x) (+ x 1)))", "sat"),
        ("(assert (< (exp x) (+ 1 x)))", "unsat"),
        ("(assert (< 1 x y 1.5)) (assert (> (atan2 x y) 0.786))", "unsat"),
        ("(assert (= (- 10 3 2) 5 (/ 20 2 2) (- (- 5)) (- 2 (- 1 4)) (/ 1 (/ 1 5)) (* -1 -5)))", "sat"),
        ("(assert (distinct (- (^ 2 2)) (^ (- 2) 2) (^ (^ 2 3) 2) (^ 2 (^ 3 2))))", "sat"),
        ("(assert (= x 1)) (assert (= y 2)) (assert (let ((x y) (y x)) (< x y)))", "unsat"),
        ("(assert (= x 1)) (assert (let ((x 5)) (let ((x (+ x 1))) (= x 6))))", "sat"),
        (
            "(define-fun f ((y Real)) Real (+ x y)) (assert (= x 1)) (assert (let ((x 5)) (= (f x) 10)))",
            "unsat",
        ),
        ("(assert (=> false false false))", "sat"),
        ("(assert (=> true true false))", "unsat"),
        ("(assert (xor true true true))", "sat"),
        ("(assert (= (> x 0) (< x 0) true))", "unsat"),
        ("(assert (not (or (and (> x 0) (> y 0)) (<= x 0) (<= y 0))))", "unsat"),
        ("(assert (< (ite (> x 0) x (- x)) 0))", "unsat"),
        ("(declare-const p Bool) (assert (ite p (< (* x x) 0) (> x 2)))", "sat"),
        ("(declare-const n Int) (assert (< 0 (* 3 n) 3))", "unsat"),
        ("(declare-const pi Real) (assert (> pi (+ real.pi 1)))", "sat"),
        ("(declare-const |x| Bool)", None),
        (
            "(declare-const x_1 Real) (declare-const x1 Real) (declare-const |x 1| Real) (assert (< x_1 x1 |x 1|))",
            "sat",
        ),
        ("(assert (! (> x 1) :named big)) (assert (not big))", "unsat"),
        ("(assert (> y 0)) (assert (> x 0)) (assert (< (/ x y) 0))", "unsat"),
        ("(assert (= y 0)) (assert (= (/ x y) 7))", "unknown"),
        ("(assert (= (* x (/ 1 x)) 0))", "unknown"),
        ("(assert (< (sqrt x) 0))", "unknown"),
        ("(assert (= (^ x 0) 0))", "unknown"),
        ("(declare-fun z () Real [0, 1]) (assert (> z 1))", "unsat"),
        ("(declare-const z Real[(- 1),1.5]) (assert (or (< z -1) (> z 1.5)))", "unsat"),
        ("(declare-const z Int [1, 2]) (assert (> z 1))", "sat"),
        ("(assert (not (and (= +1.5 0x1.8p0 0X3p-1 15e-1) (= .5e-3 0.0005) (= -0xA.8 (- 10.5)))))", "unsat"),
        (
            "(assert (and (= (div 7 2) 3) (= (div -7 2) -4) (= (div 7 -2) -3) (= (div -7 -2) 4) (= (div 20 3 2) 3)))",
            "sat",
        ),
        ("(assert (= (mod 7 2) (mod -7 2) (mod 7 -2) (mod -7 -2) 1))", "sat"),
        ("(declare-const n Int) (assert (= (div n 2) 3)) (assert (= (mod n 2) 1))", "sat"),
        ("(assert (= (mod 1 0) 1))", "unknown"),
        ("(assert (and (is_int 2.0) (not (is_int 2.5))))", "sat"),
        ("(define-fun f ((z Real)) Real (+ z (! x :named nm))) (assert (distinct (f 1) (+ nm 1)))", "unsat"),
    ],
)
def test_answers(tmp_path, body, answer):
    if answer is None:
        with pytest.raises(certify.InputError, match="declared twice"):
            solve(tmp_path, body)
    else:
        assert solve(tmp_path, body).details["answer"] == answer


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("(declare-sort U 0)", "line 4: the command 'declare-sort' is not supported"),
        ("(push 2) (pop 1) (pop 2)", "line 4: this pop has no push"),
        ("(push) (declare-const z Real) (pop) (assert (> z 0))", "'z' is not declared"),
        ("(push x)", "wrong arguments"),
        ("(set-option :global-declarations true)", "not supported"),
        ("(declare-const z Real [0 1])", "only a range"),
        ("(declare-const z Real [0, z])", "'z' is not declared"),
        ("(declare-const p Bool [0, 1])", "only a range"),
        ("(define-fun f ((p Bool)) Bool p) (assert (= (f 1) 1))", "not of the sort Bool"),
        ("(define-fun f ((k Int)) Real k) (assert (= (f x) 1))", "not of the sort Int"),
        ("(define-fun h ((k Int)) Int (/ k 2))", "not of the sort Int"),
        ("(define-const k Int (to_real 1))", "not of the sort Int"),
        ("(define-fun f ((z Real)) Bool (! (> z 0) :named nm))", "depends on a parameter"),
        ("(assert (! (> x 0) :named))", "write"),
        ("\n(assert (forall ((z Real)) (> z x)))", "line 5: forall"),
        ("(assert (> (mod x 2) 0))", "line 4: mod does not take 2 arguments of these sorts"),
        ("(assert (> z 0))", "'z' is not declared"),
        ("(assert (+ x 1))", "not of the sort Bool"),
        ("(assert (and x true))", "sorts"),
        ("(declare-fun f (Real) Real)", "with arguments"),
        ("(declare-const b (_ BitVec 8))", "sort"),
        ("(define-fun f ((z Real)) Real (f z))", "'f' is not supported"),
        ("(assert (> x 0)", "line 4: this . is never closed"),
        ("(assert (> x 0)))", "closes nothing"),
        ("(check-sat) (assert z)", "'z' is not declared"),
        ("(assert (> x 0,5))", "'0,5' is not declared"),
    ],
)
def test_what_is_refused_is_named_with_its_line(tmp_path, body, cause):
    with pytest.raises(certify.InputError, match=cause):
        solve(tmp_path, body)


@pytest.mark.parametrize(
    "body",
    [
        "(define-fun f ((-1 Real)) Real -1) (assert (= (f 5) 5))",
        "(declare-const |-1| Real) (assert (> -1 0))",
        "(assert (let ((|-1| 5)) (> -1 0)))",
    ],
)
def test_a_name_is_never_taken_for_a_number(tmp_path, body):
    with pytest.raises(certify.InputError, match="read as a number"):
        solve(tmp_path, body)


def test_a_later_definition_does_not_change_an_earlier_one(tmp_path):
    first, second = "(define-fun g ((a Real)) Real (max a 0))", "(define-fun max ((a Real) (b Real)) Real b)"
    with pytest.raises(certify.InputError, match="after its use"):
        solve(tmp_path, f"{first} {second} (assert (= (g 5) 5))")
    assert solve(tmp_path, f"{second} {first} (assert (= (g 5) 5))", head="").verdict == "proved"


def test_a_term_that_doubles_a_hundred_times_is_read_once(tmp_path):
    lets = "".join(f"(let ((a{i + 1} (* (sin a{i}) (cos a{i})))) " for i in range(100))
    assert solve(tmp_path, f"(assert (let ((a0 x)) {lets} (> a100 2){')' * 102}").details["answer"] == "unsat"


def test_deep_nesting_is_no_crash(tmp_path):
    assert solve(tmp_path, f"(assert (> {'(sin ' * 2000}x{')' * 2000} 2))").details["answer"] == "unsat"


def test_the_command_and_its_certificates(cli):
    for answer, bound in (("sat", "2"), ("unsat", "-2")):
        Path("p.smt2").write_bytes(
            f"; a note\r\n{HEAD}(assert (< (* x x) {bound}))\r\n(check-sat)".encode("utf-16")
        )
        first = cli("solve", "p.smt2", "--output", f"{answer}.json")
        assert (first.code, first.out.splitlines()[0], cli("check", f"{answer}.json").code) == (0, answer, 0)
        again = cli("solve", "p.smt2", "--certificate", f"{answer}.json", "--json")
        assert (again.code, again.json["answer"], "model" in again.json) == (0, answer, answer == "sat")
    assert cli("solve", "p.smt2", "--certificate", "sat.json").code == 4
    Path("p.smt2").write_text(f"{HEAD}(assert (= (/ x 0) 1))(check-sat)")
    unknown = cli("solve", "p.smt2")
    assert (unknown.code, unknown.out.splitlines()[0]) == (3, "unknown")


def test_each_question_has_what_is_in_force_there(tmp_path):
    body = """(assert (> x 0)) (check-sat)
        (push 2) (declare-const z Int) (assert (< x z 1)) (check-sat)
        (pop 1) (declare-const z Real) (assert (< x z 1)) (check-sat) (check-sat-assuming ((> x 1)))
        (pop 1) (assert (> x 1)) (check-sat) (assert (< x 1)) (check-sat) (get-unsat-core)
        (reset-assertions)"""
    answers = solve(tmp_path, body, output=tmp_path / "p.cert.json").details["answers"]
    assert answers == ["sat", "unsat", "sat", "unsat", "sat", "unsat", "sat"]
    assert sorted(path.name for path in tmp_path.glob("*.json")) == [f"p-{n}.cert.json" for n in range(1, 8)]
    assert solve(tmp_path, body, certificate=tmp_path / "p.cert.json").details["answers"] == answers


def test_an_objective_is_enclosed(tmp_path):
    result = solve(tmp_path, "(assert (<= 1 x 3)) (assert (= y 2)) (maximize (- y x))")
    assert (result.details["model"], result.details["optimum"]["exact"]) == ({"x": "1", "y": "2"}, "1")


def test_many_files_in_one_run(cli):
    bodies = {"a": "(assert (< (* x x) 0))", "b": "(assert z)", "c": "(check-sat) (assert (> x 1))"}
    for name, body in bodies.items():
        Path(f"{name}.smt2").write_text(f"{HEAD}{body}(check-sat)")
    Path("proofs").mkdir()
    for option in ("--output", "--certificate"):
        outcome = cli("solve", "c.smt2", "b.smt2", "a.smt2", option, "proofs", "--json")
        found = [
            (result["file"][0], result["verdict"], result["answer"]) for result in outcome.json["results"]
        ]
        assert found == [*[("c", "refuted", "sat")] * 2, ("b", "error", "unknown"), ("a", "proved", "unsat")]
        assert (outcome.code, len(list(Path("proofs").iterdir()))) == (2, 3)
    plain = cli("solve", "a.smt2", "c.smt2")
    assert (plain.code, [row for row in plain.out.splitlines() if row.endswith("sat")]) == (
        0,
        ["unsat", "sat", "sat"],
    )
    assert cli("solve", "a.smt2", "c.smt2", "--output", "one.json").code == 2
