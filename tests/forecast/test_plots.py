"""Pictures: what they show, and that a bad path costs no work."""

import json
from xml.etree import ElementTree

import pytest

import certify
from certify.base.outputs import Output
from certify.cli.main import run
from certify.forecast import plots
from certify.forecast.tuning import family_topic
from certify.plots import canvas

pytestmark = pytest.mark.slow

QUICK = ["--states", "known", "--arithmetic", "binary64", "--jobs", "1", "--json"]


@pytest.fixture(autouse=True)
def _elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("command", "name", "start"),
    [
        ("regret --rule half --tolerance 1e-3", "f.png", b"\x89PNG"),
        ("upper --rule half --target 0.3", "f.PDF", b"%PDF"),
        ("tune --rule c --free c=0:1 --tolerance 1e-3", "f.svg", b"<?xml"),
    ],
)
def test_each_command_draws(command, name, start, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(plots, "POINTS", 2)
    assert run([*command.split(), *QUICK, "--plot", name]) == 0
    assert json.loads(capsys.readouterr().out)["plot"] == name
    assert (tmp_path / name).read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ("--plot f.gif", ".png, .svg or .pdf"),
        ("--plot no/f.png", "cannot write"),
        ("--plot f.png --output ./f.png", "the same file"),
    ],
)
def test_a_bad_path_is_refused_before_any_work(more, cause, tmp_path, capsys):
    assert run(["regret", "--rule", "half", *more.split()]) == 2
    assert cause in capsys.readouterr().err and not list(tmp_path.iterdir())


def test_without_matplotlib_the_message_says_what_to_install(monkeypatch, capsys):
    monkeypatch.setattr(canvas, "find_spec", lambda _: None)
    assert run(["regret", "--rule", "half", "--plot", "f.png"]) == 2
    assert "pip install 'matplotlib'" in capsys.readouterr().err


def test_a_rejected_certificate_is_not_drawn(tmp_path):
    (tmp_path / "bad.json").write_text("{}")
    assert run(["regret", "--rule", "half", "--certificate", "bad.json", "--plot", "f.png"]) == 4
    assert not (tmp_path / "f.png").exists()


def test_the_heat_map_has_x1_across_and_the_instance_on_it():
    instance = {"theta1": 0, "theta2": 1, "prior": "0.5", "a1": "0.8", "a2": "0.2", "b1": 1, "b2": 1}
    axes = plots.heat_map("x1", {}, certify.evaluate("x1", instance)).axes[0]
    picture = axes.images[0].get_array()
    assert picture[-1, 0] < 0.01 and picture[0, -1] > 0.99
    assert sorted(tuple(dots.get_offsets()[0]) for dots in axes.collections) == [(0.2, 0.5), (0.8, 0.5)]


def test_the_profile_encloses_the_true_regret(monkeypatch):
    monkeypatch.setattr(plots, "POINTS", 3)
    curve = plots.profiles("c", {"c": (0, 1)}, {"states": "known"}, {"c": "0.5"}, jobs=1)["c"]
    assert [c for c, _, _ in curve] == [0, 0.5, 1]
    assert all(lower <= max(c, 1 - c) ** 2 <= upper <= 1.1 * lower for c, lower, upper in curve)


def test_users_text_is_not_read_as_markup(tmp_path):
    name = r"$\nonsense{$ <b>&"
    curves = {name: [plots.Enclosed(0, 0.1, 0.2), plots.Enclosed(1, 0.3, None)]}
    figure = plots.regret_curves(
        family_topic("c", {"c": (0, 1)}, {}), curves, certify.Result("undecided", "")
    )
    canvas.save(figure, Output(tmp_path / "f.svg"))
    assert ElementTree.parse(tmp_path / "f.svg").getroot().tag.endswith("svg")
    assert figure.axes[0].get_xlabel() == name
    assert figure.axes[0].get_legend_handles_labels()[1] == [
        "certified lower bound only",
        "certified enclosure",
    ]
