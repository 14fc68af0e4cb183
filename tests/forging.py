"""Small certificates written by hand, and the checker's answer to them."""

import pytest
from tampering import draft

from certify.binary64.replay import BINARY64
from certify.trusted.certificate import read_certificate
from certify.trusted.check import check
from certify.trusted.core.region import halves
from certify.trusted.core.tree import LeafHint
from certify.trusted.limits import InputError, Rejected
from certify.trusted.replay import ARB, Prover

both = pytest.mark.parametrize("arithmetic", [ARB, BINARY64], ids=lambda arithmetic: arithmetic.name)
NAMES = {
    "independent": "theta1 theta2 prior a1 a2 b1 b2",
    "blackwell": "informed weight y1 z1 p1 y2 z2 p2",
    "general": "p00 p01 p10 p11 q00 q01 q10 q11",
}


def accepted(certificate, arithmetic=ARB):
    try:
        return bool(check(read_certificate(certificate.pack()), arithmetic))
    except (InputError, Rejected):
        return False


def grown(statement, **proof):
    """A certificate with honest trees, which halve the widest side until the box closes."""

    def tree(prover, box):
        if prover.closes(box, LeafHint()):
            return b"\0"
        side = box.index(min(box))
        assert box[side] < 2**12, "the statement is not shown"
        return bytes([side + 1]) + b"".join(tree(prover, half) for half in halves(box, side))

    read = read_certificate(draft(statement, **proof).pack())
    regions = read.statement.obligations(read.hints).regions
    return draft(statement, [tree(Prover(region), region.root) for region in regions], **proof)


def restated(certificate, **changes):
    statement = certificate.content["statement"] | changes
    return certificate._replace(content=certificate.content | {"statement": statement})


def inequality(claim, holds=True, x=("0", "1"), y=None, **more):
    ranges = {"x": list(x)} | ({"y": list(y)} if y else {})
    return {"kind": "inequality", "claim": claim, "holds": holds, "vars": ranges} | more


def extremum(kind, formula, bounds, **more):
    return {"kind": kind, "formula": formula, "bounds": bounds, "vars": {"x": ["0", "1"]}} | more


def minimax(bounds, signals="independent", **more):
    return {
        "kind": "minimax",
        "states": "known",
        "signals": signals,
        "knows": "reports",
        "bounds": bounds,
    } | more


def regret(rule, bounds, signals="independent", **more):
    return minimax(bounds, signals) | {"kind": "regret", "rule": rule} | more


def instance(values, signals="independent"):
    return dict(zip(NAMES[signals].split(), values.split(), strict=True))
