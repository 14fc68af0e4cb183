"""Lower bounds from mixtures: the paper's, random ones against mpmath, and those that must be refused."""

import itertools
import json
import random
import re
import time
from collections import defaultdict
from pathlib import Path
from typing import Any

import mpmath
import pytest

from certify.forecast.mixtures import profile_table, read_mixture, signal_table
from certify.trusted.language.scope import Scope
from certify.trusted.limits import InputError
from certify.trusted.theories.forecast.mixture import BestReply, best_reply
from certify.trusted.theories.forecast.setting import KNOWS, Setting

ROOT = Path(__file__).parents[3]
MIXTURES = ROOT / "proofs/prior-agnostic/mixtures"
GOLDEN = "(5*sqrt(5) - 11)/8"


def stored(name: str) -> list[dict[str, Any]]:
    return read_mixture(MIXTURES / f"{name}.toml").instances


def solve(path: Path) -> BestReply:
    file = read_mixture(path)
    return best_reply(json.loads(json.dumps(file.instances)), file.setting)


def joint(first: list[list[str]], second: list[list[str]]) -> list[dict[str, Any]]:
    return [{"weight": "1", "states": ["0", "1"], "prior": ["1/2", "1/2"], "joint": [first, second]}]


@pytest.mark.parametrize(
    ("name", "setting", "regret"),
    [
        ("unknown-states", Setting(), "31/1326"),
        ("known-marginals", Setting(knows="marginals"), GOLDEN),
        ("known-states", Setting("known"), GOLDEN),
        ("blackwell", Setting("known", "blackwell"), GOLDEN),
        ("general", Setting("known", "general", "marginals"), "1/4"),
    ],
)
def test_the_papers_bounds(name: str, setting: Setting, regret: str) -> None:
    reply = solve(MIXTURES / f"{name}.toml")
    assert (reply.setting, str(reply.regret)) == (setting, regret)
    bounds = [f"{regret} - 1e-99", regret, f"{regret} + 1e-99", "pi/100"]
    assert [reply.compare(Scope().constant(bound)) for bound in bounds] == [1, 0, -1, None]


def test_the_tables_follow_the_papers_proof() -> None:
    reply = solve(MIXTURES / "unknown-states.toml")
    rows = [(r["instance"], r["probability"], r["bayes"], r["best_reply"]) for r in profile_table(reply)]
    assert rows[:2] == [("A", "17/32", "5/102", "7/78"), ("B", "9/32", "1/6", "7/78")]
    assert rows[-2:] == [("A", "9/32", "5/6", "71/78"), ("B", "17/32", "97/102", "71/78")]
    assert {row["report"] for row in signal_table(reply)} == {"1/6", "5/6"}
    assert {row["prior_mean"] for row in signal_table(reply)} == {"5/12", "7/12"}


def oracle(instances: list[dict[str, Any]], knows: str) -> mpmath.mpf:
    """The aggregator's least Brier loss less the benchmark's, from the law of the outcome."""

    def number(text: str) -> mpmath.mpf:
        return mpmath.mpf(text.split("/")[0]) / mpmath.mpf(f"{text}/1".split("/")[1])

    def loss(cells: list[tuple[Any, mpmath.mpf, mpmath.mpf]]) -> mpmath.mpf:
        return sum(ones * (mass - ones) / mass for mass, ones in pooled(cells).values() if mass)

    def pooled(cells: list[tuple[Any, mpmath.mpf, mpmath.mpf]]) -> dict[Any, tuple[mpmath.mpf, mpmath.mpf]]:
        sums: dict[Any, Any] = defaultdict(lambda: (0, 0))
        for key, mass, ones in cells:
            sums[key] = (sums[key][0] + mass, sums[key][1] + ones)
        return sums

    def label(x: mpmath.mpf) -> int:
        return int(mpmath.nint(x * 10**40))

    aggregator, benchmark = [], []
    for n, instance in enumerate(instances):
        cells = [
            ((i, j), mass, mass * number(instance["states"][k]))
            for k in (0, 1)
            for i, row in enumerate(instance["joint"][k])
            for j, p in enumerate(row)
            if (mass := number(instance["prior"][k]) * number(p))
        ]
        signals = [pooled([(s[e], mass, ones) for s, mass, ones in cells]) for e in (0, 1)]
        says = [{s: label(ones / mass) for s, (mass, ones) in seen.items()} for seen in signals]
        laws = [pooled([(says[e][s[e]], mass, ones) for s, mass, ones in cells]) for e in (0, 1)]
        told = {
            "reports": None,
            "prior-mean": label(sum(ones for _, _, ones in cells)),
            "marginals": str([sorted((x, label(mass)) for x, (mass, _) in law.items()) for law in laws]),
        }[knows]
        weight = number(instance["weight"])
        for (i, j), mass, ones in cells:
            aggregator.append(((told, says[0][i], says[1][j]), weight * mass, weight * ones))
            benchmark.append(((n, i, j), weight * mass, weight * ones))
    return loss(aggregator) - loss(benchmark)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_random_mixtures_agree_with_mpmath(seed: int) -> None:
    """Coarse probabilities make reports, prior means and marginals coincide often."""
    rng = random.Random(seed)

    def distribution(size: int, total: int) -> list[str]:
        cuts = [0, *sorted(rng.randint(0, total) for _ in range(size - 1)), total]
        return [f"{b - a}/{total}" for a, b in itertools.pairwise(cuts)]

    def instance(weight: str) -> dict[str, Any]:
        m, n = rng.randint(1, 3), rng.randint(1, 3)
        flat = [distribution(m * n, 4), distribution(m * n, 4)]
        return {
            "weight": weight,
            "states": rng.choice([["0", "1"], ["0", "1"], ["1/4", "3/4"], ["1/2", "1/2"], ["1", "1/3"]]),
            "prior": rng.choice([["1/2", "1/2"], distribution(2, 4)]),
            "joint": [[ps[i * n : i * n + n] for i in range(m)] for ps in flat],
        }

    instances = [instance(weight) for weight in distribution(12, 30)]
    for knows in KNOWS:
        reply = best_reply(instances, Setting(signals="general", knows=knows))
        with mpmath.workdps(80):
            value = mpmath.nstr(oracle(instances, knows), 70)
        assert reply.compare(Scope().constant(f"{value} - 1e-60")) == 1
        assert reply.compare(Scope().constant(f"{value} + 1e-60")) == -1


def test_near_equal_reports_do_not_pool() -> None:
    instances = stored("unknown-states")
    instances[0]["states"][1] = "5/6 + 1e-200"
    assert best_reply(instances, Setting()).regret == 0


def test_equal_reports_pool_however_written() -> None:
    instances = stored("known-marginals")
    instances[0]["states"][0] = "sqrt(14 - 3*sqrt(20))/4"
    assert str(best_reply(instances, Setting(knows="marginals")).regret) == GOLDEN


@pytest.mark.parametrize("name", ["unknown-states", "known-states"])
@pytest.mark.parametrize("knows", ["prior-mean", "marginals"])
def test_what_the_aggregator_is_told_separates_instances(name: str, knows: str) -> None:
    assert best_reply(stored(name), Setting(knows=knows)).regret == 0


def test_marginals_are_of_reports_and_not_of_signals() -> None:
    instances = stored("known-marginals")
    instances[0]["expert1"] = [
        [f"({high})/3", "0", low, f"({high})*2/3"] for high, low in instances[0]["expert1"]
    ]
    assert str(best_reply(instances, Setting(knows="marginals")).regret) == GOLDEN


def test_marginals_say_which_expert_is_which() -> None:
    first = joint([["1/2", "1/2", "0"]], [["0", "1/2", "1/2"]])[0] | {"weight": "1/2"}
    second = first | {"joint": [[[p] for p in matrix[0]] for matrix in first["joint"]]}
    sizes = {knows: len(best_reply([first, second], Setting(knows=knows)).profiles) for knows in KNOWS}
    assert sizes == {"reports": 5, "prior-mean": 5, "marginals": 6}


def test_a_garbling_is_accepted_in_either_direction() -> None:
    law = [[["3/8", "1/4"], ["3/8", "0"]], [["1/8", "3/4"], ["1/8", "0"]]]
    for matrices in (law, [[list(column) for column in zip(*matrix, strict=True)] for matrix in law]):
        assert best_reply(joint(*matrices), Setting("known", "blackwell")).regret == 0
        with pytest.raises(InputError, match="not independent"):
            best_reply(joint(*matrices), Setting())


@pytest.mark.parametrize(
    ("name", "setting", "cause"),
    [
        ("unknown-states", Setting("known"), r"instance 'A': known states are 0 and 1, not \[0, 5/6\]"),
        ("unknown-states", Setting(signals="blackwell"), "instance 'A'.*not Blackwell"),  # equal experiments
        ("general", Setting(), "instance 'XOR'.*not independent"),
        ("general", Setting(signals="blackwell"), "instance 'XOR'.*not Blackwell"),
    ],
)
def test_instances_outside_the_class_are_refused(name: str, setting: Setting, cause: str) -> None:
    with pytest.raises(InputError, match=cause):
        best_reply(stored(name), setting)


@pytest.mark.parametrize("state", [0, 1])
def test_slight_dependence_in_one_state_is_refused(state: int) -> None:
    law = [[["1/4", "1/4"], ["1/4", "1/4"]]] * 2
    law[state] = [["1/4 + 1e-99", "1/4 - 1e-99"], ["1/4 - 1e-99", "1/4 + 1e-99"]]
    for signals in ("independent", "blackwell"):
        with pytest.raises(InputError, match="the signals are not"):
            best_reply(joint(*law), Setting(signals=signals))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"weight": "1/2 + 1e-99"}, "weights of the instances must sum to 1"),
        ({"weight": "1/3"}, "must sum to 1, not 5/6"),
        ({"weight": "-1/2"}, "'B': weight: '-1/2' is not between"),
        ({"weight": 0.5}, "weight must be a string"),
        ({"weight": "pi/6"}, "'B': weight: pi is not exact"),
        ({"states": ["0", "1 + 1e-99"]}, "states in state 2.*not between"),
        ({"states": ["0", "1/2", "1"]}, "two entries"),
        ({"states": "01"}, "must be a list"),
        ({"prior": ["0.5", "0.6"]}, "prior must sum to 1, not 11/10"),
        ({"expert1": [["-1/4", "1/2", "3/4"], ["0", "0", "1"]]}, "not between"),
        ({"expert2": [["1/2", "1/3"], ["0", "1"]]}, "expert2 in state 1 must sum to 1"),
        ({"expert2": [["1"], ["0", "1"]]}, "same number of signals"),
        ({"expert1": [["1"], ["0", "1"]]}, "same number of signals"),
        ({"expert1": [[], []]}, "must sum to 1, not 0"),
        ({"joint": [[["1"]], [["1"]]]}, "unknown key 'expert"),
        ({"regret": "1"}, "unknown key 'regret'"),
        ({"name": "A"}, "name of its own"),
        ({"name": "\x1b[2J"}, "printable"),
        ({"name": None}, "must be a string"),
    ],
)
def test_malformed_instances_are_refused(change: dict[str, Any], cause: str) -> None:
    first, second = stored("unknown-states")
    with pytest.raises(InputError, match=cause):
        best_reply([first, second | change], Setting())


@pytest.mark.parametrize(
    "instances",
    [
        *(None, {}, [], [[]], [{}]),
        joint([], []),
        joint([["1"], []], [["1"], []]),
        joint([["1/2"]], [["1"]]),
        joint([["1/2", "0"], ["1/2"]], [["1/2", "0"], ["1/2"]]),
    ],
)
def test_malformed_mixtures_are_refused(instances: object) -> None:
    with pytest.raises(InputError):
        best_reply(instances, Setting(signals="general"))


def test_an_instance_of_weight_zero_is_checked_but_not_pooled() -> None:
    instances = [*stored("unknown-states"), stored("general")[0] | {"weight": "0"}]
    assert str(best_reply(instances, Setting(signals="general")).regret) == "31/1326"
    with pytest.raises(InputError, match="not independent"):
        best_reply(instances, Setting())


@pytest.mark.slow
@pytest.mark.parametrize("small", ["0", "3^-2000", "sqrt(2 + sqrt(3 + sqrt(5 + sqrt(7))))/10^9"])
def test_oversized_mixtures_are_refused_quickly(small: str) -> None:
    row = [f"1/64 + {small}", f"1/64 - {small}", *["1/64"] * 62]
    instance = {"weight": "1/1000", "states": ["0", "1"], "prior": ["1/3", "2/3"]}
    start = time.process_time()
    with pytest.raises(InputError, match="over the limit"):
        best_reply([instance | {"expert1": [row, row[::-1]], "expert2": [row, row]}] * 1000, Setting())
    assert time.process_time() - start < 2


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("version = 1", "version = 3", "line 4: version 3 is from a later release"),
        ('knows = "marginals"', "", "line 7: the key 'knows' is missing in 'setting'"),
        ('"marginals"', '"marginal"', "line 10: .*did you mean 'marginals'"),
        ("weight =", "wieght =", "line 18: unknown key 'wieght'.*did you mean 'weight'"),
        ('"1/2"', "1/2", "line 18: .*in quotes"),
        ('["low", 1]', '["lo", 1]', "line 19: .*unknown name 'lo'"),
        ('["low", 1]', '["1/0", 1]', "line 19: division by zero"),
        ('[["high", "low"], [0, 1]]', '["high", "low"]', "line 21: entry 1 of 'expert1' must be a list"),
        ("expert2 =", "joint =", "line 22: give the signals either"),
        ('low = "', 'low = "low + ', "line 12: .*in terms of itself"),
    ],
)
def test_faults_in_a_file_have_their_line(tmp_path: Path, old: str, new: str, cause: str) -> None:
    path = tmp_path / "mixture.toml"
    path.write_text((MIXTURES / "known-marginals.toml").read_text("utf-8").replace(old, new, 1), "utf-8")
    with pytest.raises(InputError, match=f"mixture.toml, {cause}"):
        read_mixture(path)


def test_constants_are_written_out_in_brackets(tmp_path: Path) -> None:
    text, path = (MIXTURES / "general.toml").read_text("utf-8"), tmp_path / "mixture.toml"
    text = text.replace("weight = 1", 'weight = "2*λ*1e0"')
    path.write_text(text + '[let]\n"λ" = "1 - e0"\ne0 = 0.50', "utf-8")
    assert read_mixture(path).instances[0]["weight"] == "2*(1 - (0.50))*1e0"
    doubling = "".join(f'a{k + 1} = "a{k} + a{k}"\n' for k in range(90))
    path.write_text(f"{text}[let]\na0 = 1\n{doubling}", "utf-8")
    with pytest.raises(InputError, match="over the limit"):
        read_mixture(path)


def test_the_examples_in_the_docs(tmp_path: Path) -> None:
    text = (ROOT / "docs/mixtures.md").read_text("utf-8")
    whole, by_reports, form = re.findall(r"```(?:toml|json)\n(.*?)```", text, re.S)
    head, _, second = whole.split("[[instance]]")
    for example in (whole, f"{head}{by_reports}[[instance]]{second}"):
        (tmp_path / "example.toml").write_text(example, "utf-8")
        assert str(solve(tmp_path / "example.toml").regret) == "31/1326"
    assert str(best_reply(json.loads(form), Setting("known", "general")).regret) == "1/4"


@pytest.mark.parametrize("signals", ["independent", "blackwell"])
def test_one_cell_that_factors_does_not_put_a_law_in_the_class(signals: str) -> None:
    """The signals agree in one state and differ in the other. A third signal never occurs."""
    agree = [["1/2", "0", "0"], ["0", "1/2", "0"], ["0", "0", "0"]]
    differ = [["0", "1/2", "0"], ["1/2", "0", "0"], ["0", "0", "0"]]
    with pytest.raises(InputError, match="the signals are not"):
        best_reply(joint(agree, differ), Setting(signals=signals))


@pytest.mark.parametrize("name", ["", "n" * 41, "a\nb"])
def test_an_instance_needs_a_short_printable_name(name: str) -> None:
    with pytest.raises(InputError, match="a name of its own"):
        best_reply([joint([["1"]], [["1"]])[0] | {"name": name}], Setting())
