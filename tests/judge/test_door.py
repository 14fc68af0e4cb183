"""A search that lies, in every way that it can and for every command, gets no verdict."""

from fractions import Fraction
from pathlib import Path

import pytest

import certify
import certify.search.forecast.cover  # before a liar is in place, or it would keep that for good
from certify.base.outcome import Candidate, GaveUp, negations
from certify.judge import door, verdicts
from certify.running.run import Run
from certify.trusted.certificate import read_hints, read_statement

TRUE = {"kind": "inequality", "claim": "x < 3", "holds": True, "vars": {"x": ["1", "2"]}}
INSTANCE = dict.fromkeys(("theta1", "theta2", "prior", "a1", "a2", "b1", "b2"), "1/2")
CLAIMS = """
[[claim]]
id = "false"
where = "nowhere"
of = { inequality = "x < 0", vars = { x = [1, 2] } }
is = "true"

[[claim]]
id = "bound"
where = "nowhere"
of = { maximum = "x", vars = { x = [1, 2] } }
is = "at most"
printed = "3"
"""
COMMANDS = [
    ("prove", "x < 0", "--var=x=1:2"),
    ("maximum", "x^2", "--var=x=1:2"),
    ("minimum", "-x^2", "--var=x=1:2"),
    ("upper", "--rule=average", "--target=0.01"),
    ("regret", "--rule=average"),
    ("tune", "--rule=c", "--free=c=0:1", "--no-better-than=0.9"),
    ("tune", "--rule=c", "--free=c=0:1", "--target=0.01", "--states=known"),
    ("audit", "claims.toml"),
]


def bare(data):
    """The statement, with one leaf for each region and a witness that shows nothing."""
    if "bounds" not in data and data["kind"] != "inequality":
        data = data | {"bounds": {">=": "0", "<=": "0"}}
    regret = data["kind"] == "regret"
    encoding = "cover/1" if "for_all" in data else "extreme-states/1" if regret else "box/1"
    proof = {"encoding": encoding, "witnesses": [INSTANCE if regret else {"x": "7"}]}
    regions = read_statement(data).obligations(read_hints(proof)).regions
    return Candidate.of(data, proof, [b"\0"] * len(regions))


LIES = {
    "no proof": bare,
    "no refutation": lambda data: bare(negations(bare(data).statement)[0] if "for_all" not in data else data),
    "another theorem": lambda data: Candidate(bare(TRUE).raw, data),
    "no certificate": lambda data: Candidate(b"PROVED", data),
    "a lesser result that is false": lambda data: GaveUp("work", "proved", bare(data)),
    "a lesser result about something else": lambda data: GaveUp("work", "proved", bare(TRUE)),
    "a verdict": lambda data: certify.Result("proved", str(read_statement(bare(data).statement))),
}


@pytest.mark.parametrize("lie", LIES)
@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: "-".join(command[::3]))
def test_a_lying_search_gets_no_verdict(cli, monkeypatch, command, lie):
    def search(data, *_):
        Path("searched").touch()
        return LIES[lie](data)

    for name in ("decide.decide", "decide.enclose", "forecast.cover.cover"):
        monkeypatch.setattr(f"certify.search.{name}", search)
    monkeypatch.setattr("certify.forecast.tuning._search", lambda *_: ({"parameters": {"c": "0.5"}}, ""))
    Path("claims.toml").write_text(CLAIMS)
    outcome = cli(*command, "--json")
    assert Path("searched").exists() and outcome.code not in (0, 1)
    for result in outcome.json.get("claims", [outcome.json]):
        if (lie == "no refutation" and command[0] == "audit") or (
            lie == "no proof" and result.get("id") == "bound"
        ):
            assert result["verdict"] != ("proved" if result["id"] == "false" else "refuted")
        else:
            assert result["verdict"] in ("undecided", "error") and not (result["lower"] or result["upper"])


def test_an_enclosure_that_is_too_wide_is_no_answer(monkeypatch):
    topic = {"kind": "maximum", "formula": "x", "vars": {"x": ["1", "2"]}}
    proof = {"encoding": "box/1", "witnesses": [{"x": "2"}]}
    wide = Candidate.of(topic | {"bounds": {">=": "2", "<=": "3"}}, proof, [b"\0"])
    monkeypatch.setattr("certify.search.decide.enclose", lambda *_: wide)
    assert certify.maximum("x", {"x": (1, 2)}, 1).verdict == "proved"
    assert certify.maximum("x", {"x": (1, 2)}, Fraction(999, 1000)).verdict == "undecided"


def test_a_lesser_result_about_another_formula_lends_no_bound(monkeypatch):
    other = {"kind": "maximum", "formula": "x + 100", "vars": {"x": ["1", "2"]}, "bounds": {">=": "102"}}
    outcome = GaveUp("work", "stuck", Candidate.of(other, {"witnesses": [{"x": "2"}]}))
    monkeypatch.setattr("certify.search.decide.enclose", lambda *_: outcome)
    assert certify.maximum("x + 100", {"x": (1, 2)}).lower == "102"
    assert certify.maximum("x", {"x": (1, 2)}).lower is None


def test_a_refutation_of_the_same_claim_in_other_words_shows_the_value_that_was_asked_about(tmp_path):
    stored = {"kind": "inequality", "claim": "x + 100 < 101", "holds": False, "vars": {"x": ["0", "2"]}}
    path = tmp_path / "false.cert.json"
    path.write_bytes(Candidate.of(stored, {"witnesses": [{"x": "2"}]}).raw)
    result = verdicts.replay(path, Run(jobs=1), read_statement(stored | {"claim": "x < 1"}))
    assert (result.verdict, result.lower, result.witness) == ("proved", "2", {"x": "2"})


def test_a_refutation_that_a_search_puts_in_other_words_shows_the_value_that_was_asked_about():
    asked = {"kind": "inequality", "claim": "x < 1", "holds": True, "vars": {"x": ["0", "2"]}}
    found = Candidate.of(asked | {"claim": "x + 100 < 101", "holds": False}, {"witnesses": [{"x": "2"}]})
    result = door.decide(asked, found, Run(jobs=1), 0)
    assert (result.verdict, result.lower, result.witness) == ("refuted", "2", {"x": "2"})
