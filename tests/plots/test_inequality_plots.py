"""A picture shows the right function, the certificate's leaves, and the witness or the tie."""

from pathlib import Path

import numpy as np
import pytest

import certify
from certify.plots import inequality

pytestmark = pytest.mark.slow


def scene(tmp_path, kind, text, **box):
    result = getattr(certify, kind)(text, **box, output=tmp_path, jobs=1)
    return result, inequality._scene(inequality.drawable(kind, text, box), result)


def test_the_leaves_tile_the_users_box_and_the_gap_is_right(tmp_path):
    result, seen = scene(tmp_path, "prove", "y*sin(x) < 3.01", variables={"y": (1, 3), "x": (-1, 4)})
    areas = [np.ptp(leaf["x"]) * np.ptp(leaf["y"]) for leaf in seen.leaves]
    assert len(areas) == result.leaves and sum(areas) == pytest.approx(10)
    assert min(leaf["x"][0] for leaf in seen.leaves) == -1
    assert seen.mark[0] == pytest.approx({"x": np.pi / 2, "y": 3}, abs=0.02)
    assert seen.height.min() == pytest.approx(0.01, abs=1e-3)


def test_a_tie_and_a_witness_are_marked(tmp_path):
    assert scene(tmp_path, "prove", "1 + x <= exp(x)", variables={"x": (-1, 1)})[1].mark[1] == "tie"
    place, word = scene(tmp_path, "prove", "x < 50", variables={"x": "[0, inf)"})[1].mark
    assert word == "witness" and place["x"] >= 50


def test_points_outside_the_domain_are_left_out(tmp_path):
    seen = scene(tmp_path, "maximum", "x + y", variables={"x": (0, 1), "y": "[0, 1 - x]"})[1]
    assert np.nanmax(seen.height) == pytest.approx(1) and np.isnan(seen.height).mean() == pytest.approx(
        0.5, abs=0.01
    )


@pytest.mark.parametrize(
    "arguments",
    [
        ("prove", "x < 0.5 or x^2 > 0.2", "--var=x=0:1"),
        ("prove", "x*y < 0.3", "--var=x=0:1", "--var=y=0:1", "--where=x + y = 1"),
        ("minimum", "(n - 2.2)^2 + z", "--int=n=[0,9]", "--var=z=1:1"),
    ],
)
def test_the_option(cli, arguments):
    outcome = cli(*arguments, "--plot=p.png", "--json", "--jobs=1")
    assert (outcome.code, outcome.json["plot"]) == (0, "p.png") and Path("p.png").read_bytes()[1:4] == b"PNG"


def test_three_variables_are_refused_before_any_work(cli):
    outcome = cli("prove", "x + y + z < 4", *(f"--var={name}=0:1" for name in "xyz"), "--plot=p.png")
    assert outcome.code == 2 and "one or two" in outcome.err and not list(Path().iterdir())
