"""`certify mixture`, and mixture files that give an instance by its reports."""

from fractions import Fraction
from pathlib import Path

import pytest

import certify

BY_REPORTS = """
[setting]
states = "unknown"
signals = "independent"
knows = "reports"

[let]
low = "(3 - sqrt(5))/4"

[[instance]]
weight = 0.5
states = [0, 1]
prior_mean = "low"
reports1 = ["low"]
reports2 = [0, "1 - low"]

[[instance]]
weight = 0.5
states = [1, 0]
prior_mean = "1 - low"
reports1 = [1, "low"]
reports2 = ["1 - low", 1]
"""


def test_an_instance_may_be_given_by_its_reports(tmp_path):
    (path := tmp_path / "m.toml").write_text(BY_REPORTS)
    assert certify.lower(path).details["exact"] == "(5*sqrt(5) - 11)/8"


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('reports1 = ["low"]', 'reports1 = ["1/2"]', "line 14.*between an expert's reports"),
        ('reports1 = ["low"]', "reports1 = [0, 0.1, 1]", "one or two reports"),
        ('reports1 = ["low"]', "reports1 = []", "one or two reports"),
        ('reports1 = ["low"]', "", "reports1"),
        ("states = [0, 1]", "states = [0.1, 1]", "between the states"),
        ("states = [0, 1]", "states = [0]", "two entries"),
        ('prior_mean = "low"', "prior_mean = 0", "strictly between the states"),
        ('prior_mean = "low"', 'prior_mean = "low"\nprior = [0.5, 0.5]', "or else give prior_mean"),
        ('prior_mean = "low"', 'prior_mean = "low"\nexpert1 = [[1], [1]]', "or else give prior_mean"),
        ('knows = "reports"', 'knows = "reports"\nloss = "hinge"', "square"),
    ],
)
def test_reports_that_no_instance_has_are_refused(tmp_path, old, new, cause):
    (path := tmp_path / "m.toml").write_text(BY_REPORTS.replace(old, new))
    with pytest.raises(certify.InputError, match=cause):
        certify.lower(path)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("setting", "least"),
    [
        ({}, "0.023378"),
        ({"states": "known"}, "0.02254"),
        ({"loss": "log"}, "0.06295"),
        ({"signals": "blackwell"}, "0.02254"),
        ({"signals": "general", "knows": "marginals"}, "0.2499"),
    ],
)
def test_the_search_finds_the_best_known_mixtures(tmp_path, setting, least):
    found = certify.mixture(path := tmp_path / "m.toml", **setting)
    assert found and Fraction(found.lower) >= Fraction(least)
    assert certify.lower(path).statement == found.statement


@pytest.mark.slow
def test_the_command_replaces_no_other_file_and_admits_a_missed_target(cli):
    path = Path("mixture-known-states-marginals.toml")
    path.write_text("mine")
    outcome = cli("mixture", "--states=known", "--knows=marginals")
    assert outcome.code == 2 and "holds something else" in outcome.err and path.read_text() == "mine"
    outcome = cli("mixture", "other.toml", "--knows=marginals", "--target=0.03", "--json")
    assert (
        outcome.code == 3
        and outcome.json["mixture"] == "other.toml"
        and "falls short" in outcome.json["message"]
    )
