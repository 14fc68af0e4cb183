"""Coq proves a <= b by way of a < b, so each bound that a tree is to prove needs a margin."""

import tempfile
from functools import partial
from pathlib import Path
from typing import Any

from ... import api, jobs
from ...base import files, numbers
from ...base.outcome import Candidate
from ...running.run import Run, Stopped
from ...search import decide
from ...trusted.certificate import Certificate, read_certificate, read_statement
from ...trusted.limits import InputError
from ...trusted.statements.domain import BOX, DERIVATIONS, FINITE, PROGRAMME
from ...trusted.statements.inequality import Inequality
from . import claims
from .formulas import refuse, strictly

SEARCH_SECONDS = 600
TREELESS = (*DERIVATIONS, FINITE, PROGRAMME)  # the encodings that Coq cannot follow


def _made_strict(data: dict[str, Any]) -> dict[str, Any]:
    """The statement with < for each <= that a tree is to prove, and > for each >=."""
    if data["kind"] == "inequality":
        return data | {"claim": strictly(data["claim"]) if data["holds"] else data["claim"]}
    outer = "<=" if data["kind"] == "maximum" else ">="
    return data | {
        "bounds": {key[0] if key == outer else key: bound for key, bound in data["bounds"].items()}
    }


def require_margin(certificate: Certificate) -> None:
    """Refuse a certificate that proves its statement, but not the strict one."""
    content = certificate.content
    strict = content | {"statement": _made_strict(content["statement"])}
    if strict == content:
        return
    with tempfile.TemporaryDirectory() as scratch:

        def proves(candidate: dict[str, Any]) -> bool:
            files.write(path := Path(scratch, "candidate.cert.json"), files.encode(candidate))
            return bool(api.check(path, jobs=1))

        if not proves(strict) and proves(content):
            refuse("a claim with no margin", "the two sides of <= or >= must stay apart")


def require_premises(certificate: Certificate) -> None:
    """Refuse a statement whose ranges or constraints Coq would read otherwise than the checker does.

    Coq gives 1/0, ln 0 and a power of a negative base some value, so a hypothesis could lose points of the domain.
    """
    data = certificate.content["statement"]
    claim = claims.Claim(data)
    where = [link.claim for link in claim.plain_constraints]
    for premise in claim.premises if claim.everywhere else ():
        options = {"where": where, "let": data.get("let"), "jobs": 1, "time_limit": SEARCH_SECONDS}
        if not api.prove(premise.claim, data["vars"], **options):
            refuse(
                f"a range or a constraint that needs {premise.claim}", "that is not shown on the whole box"
            )


def _searched(data: dict[str, Any], run: Run) -> bytes | None:
    statement = read_statement(data)
    assert isinstance(statement, Inequality)
    outcome = decide.by_graphs(statement, run)
    return outcome.raw if isinstance(outcome, Candidate) else None


def _with_trees(data: dict[str, Any]) -> Certificate | None:
    """For an inequality, or for its negation."""
    try:
        raw = Run(jobs=1, time_limit=SEARCH_SECONDS).apart(partial(_searched, data))
    except Stopped:
        return None
    found = read_certificate(raw) if raw else None
    return None if not found or found.hints.encoding in TREELESS else found


def as_trees(certificate: Certificate) -> Certificate:
    """Multipliers and evaluations are of no use to Coq, so an inequality that has them is searched again."""
    data = certificate.content["statement"]
    if data["kind"] != "inequality" or certificate.hints.encoding not in (FINITE, PROGRAMME):
        return certificate
    claims.check_fragment(data)
    found = _with_trees(data | {"holds": True})
    if not found or found.content["statement"] != data:
        refuse("this claim", "no tree or witness was found for it, and Coq needs a margin")
    return found


def widened(certificate: Certificate, tolerance: str) -> Certificate:
    """An extremum that was found exactly has no margin and no tree. Move each of its bounds out by half of the
    tolerance, and search for a proof of that. Any other certificate is returned as it is."""
    data = certificate.content["statement"]
    if data["kind"] not in ("maximum", "minimum") or certificate.hints.encoding not in TREELESS:
        return certificate
    claims.check_fragment(data)
    half = numbers.approximate(jobs.constant(tolerance, "the tolerance")) / 2
    if half <= 0:
        raise InputError("the tolerance must be positive")

    bounds, proof, trees = {}, dict[str, Any](encoding=BOX), list[bytes]()
    inward = "<" if data["kind"] == "maximum" else ">"
    domain = {key: value for key, value in data.items() if key not in ("formula", "bounds")}
    for relation, bound in data["bounds"].items():
        bounds[relation] = f"{bound} {'+' if relation[0] == '<' else '-'} {numbers.formula(half)}"
        # The outer bound is proved. The inner one is refuted, which gives a witness.
        claim = f"{data['formula']} {inward} {bounds[relation]}"
        found = _with_trees(domain | {"kind": "inequality", "claim": claim, "holds": True})
        outer = relation[0] == inward
        if not found or found.content["statement"]["holds"] != outer:
            refuse(f"this {data['kind']}", f"no tree and witness were found within the tolerance {tolerance}")
        trees += found.trees
        if found.hints.witnesses and not (outer and "witnesses" in proof):
            proof["witnesses"] = list(found.hints.witnesses)
    return read_certificate(files.certificate_bytes(data | {"bounds": bounds}, proof, trees))
