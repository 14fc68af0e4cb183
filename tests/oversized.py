"""For each limit in trusted/limits.py, a certificate that is past it, and words that the refusal must hold."""

import base64
import zlib

from forging import inequality, instance, minimax, regret
from tampering import draft

from certify.trusted import limits
from certify.trusted.theories.forecast import sizes


def _claim(text, tree=b"\0", **more):
    return draft(inequality(text) | more, [tree], encoding="box/1", witnesses=[{"x": "0"}]).pack()


def _derived(text, steps):
    made = draft(
        inequality(text) | {"vars": {"x": "(0,1]"}},
        encoding="derivation/1",
        steps=steps,
        witnesses=[{"x": "1"}],
    )
    return made._replace(content=made.content | {"version": 2}).pack()


def _bomb():
    stream, zeros = zlib.compressobj(1), bytes(2**20)
    packed = b"".join(stream.compress(zeros) for _ in range(limits.TREE_BYTES // 2**20 + 1)) + stream.flush()
    return draft(inequality("x < 2"), encoding="box/1").pack()[
        :-2
    ] + b', "trees": ["%s"]}}' % base64.b64encode(packed)


def _mixture(count=1, **more):
    blind = [["1"], ["1"]]
    one = {
        "weight": f"1/{count}",
        "states": ["0", "1"],
        "prior": ["1/2", "1/2"],
        "expert1": blind,
        "expert2": blind,
    }
    return draft(minimax({">=": "0"}), mixture=[one | more] * count).pack()


_ROOTS = "(" + " + ".join(f"sqrt({p})" for p in (2, 3, 5, 7)) + ")/1000"
_WIDE = [[f"1/{sizes.SIGNAL_PAIRS}"] * sizes.SIGNAL_PAIRS] * 2

# Formulas in x that are past a limit.
FORMULAS = {
    "FORMULA_LENGTH": ("x" + " " * limits.FORMULA_LENGTH, "characters of formula"),
    "NESTING": ("(" * 10_000 + "x" + ")" * 10_000, "nesting"),
    "TERMS": ("+".join(f"x^{k + 1}" for k in range(limits.TERMS + 1)), "terms in one sum"),
    "NODES": ("x*(x+1)" + "/x*x" * (limits.NODES // 2), "operations in a formula"),
    "WORK": ("(" + "+".join(f"x^{k + 1}" for k in range(900)) + ")" + "*2" * 5000, "size of a formula"),
    "DIGITS": ("1" * 40_000, "digits"),
    "NUMBER_BITS": ("(9^9999)^9999", "bits"),
    "EXPONENT": ("10^10^10", "exponent"),
}
LATER_FORMULAS = {
    "DERIVATIVE": (f"diff(x, x, {limits.DERIVATIVE + 1})", "order of a derivative"),
    "CALCULUS_STEPS": ("diff(" + "sin(" * 80 + "x" + ")" * 80 + ", x, 20)", "steps in finding derivatives"),
    "OPERATOR_NESTING": ("integral(t*" * 6 + "t" + ", t, 0, t)" * 5 + ", t, 0, x)", "nesting of operators"),
}
_WAVES = "+".join(
    f"exp({k + 1}*x)" for k in range(limits.SIDES + 1)
)  # each expands with a variable of its own
CERTIFICATES = {
    **{name: (lambda text=text: _claim(f"{text} < 2"), words) for name, (text, words) in FORMULAS.items()},
    **{
        name: (lambda text=text: _derived(f"{text} < 2", []), words)
        for name, (text, words) in LATER_FORMULAS.items()
    },
    "STEPS": (lambda: _derived("x < 2", [["simplify"]] * (limits.STEPS + 1)), "steps"),
    "SIDES": (
        lambda: _derived(f"{_WAVES} < 10^200", [["expand", 2, "v0", 1], ["box", 2, -1]]),
        "variables in a box",
    ),
    "FILE_BYTES": (lambda: _claim("x < 2").ljust(limits.FILE_BYTES + 1), "bytes"),
    "JSON_VALUES": (lambda: b"[" + b"[]," * limits.JSON_VALUES + b"0]", "values in the file"),
    "TREE_BYTES": (_bomb, "unpack to more"),
    "TREE_DEPTH": (lambda: _claim("x < 2", b"\1" * 10**6), "deeper"),
    "PRECISION": (lambda: _claim("x < 2", b"\xfe" + (limits.PRECISION + 1).to_bytes(2)), "out of range"),
    "VARIABLES": (lambda: _claim("x0 < 2", vars={f"x{i}": ["0", "1"] for i in range(10**5)}), "variables"),
    "CONSTRAINTS": (lambda: _claim("x < 2", where=["x < 1"] * (limits.CONSTRAINTS + 1)), "where"),
    "WITNESSES": (
        lambda: draft(
            regret("x1", {">": "0"}), witnesses=[instance("0 1 1 1 1 1 1")] * (limits.WITNESSES + 1)
        ).pack(),
        "witnesses",
    ),
    "TABLE_SIDE": (
        lambda: draft(
            regret(
                {"x1": [], "x2": [], "values": [[]] * (sizes.TABLE_SIDE + 1), "lookup": "nearest"},
                {"<": "1"},
            )
        ).pack(),
        "table",
    ),
    "INSTANCES": (lambda: _mixture(sizes.INSTANCES + 1), "instances"),
    "SIGNAL_PAIRS": (lambda: _mixture(expert1=_WIDE, expert2=[["1/2", "1/2"]] * 2), "pairs of signals"),
    "NAME_LENGTH": (lambda: _mixture(name="n" * (sizes.NAME_LENGTH + 1)), "printable characters"),
    "SQUARE_ROOTS": (lambda: _mixture(prior=[_ROOTS + " + sqrt(11)/9", "0"]), "square roots"),
    "SURD_STEPS": (lambda: _mixture(500, prior=[_ROOTS, f"1 - {_ROOTS}"]), "steps of exact arithmetic"),
}
FORMULAS |= LATER_FORMULAS
