"""The version 2 files about forecasting in the corpus must open in every later release."""

from pathlib import Path

import pytest

import certify

CORPUS = Path(__file__).parents[1] / "corpus" / "v2"


@pytest.mark.slow
@pytest.mark.parametrize(
    "path",
    sorted([*CORPUS.glob("regret-*.json"), *CORPUS.glob("minimax-*.json")]),
    ids=lambda path: path.name,
)
def test_a_certificate_replays(path):
    assert certify.check(path, jobs=1).verdict == "proved"


def test_a_mixture_by_reports_opens_with_its_loss():
    assert certify.lower(CORPUS / "mixture-by-reports.toml").lower == "0.0629517668416464"
