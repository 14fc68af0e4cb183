"""Mutation testing of certify/trusted and certify/binary64 (docs/testing.md).

    python tools/mutate.py [PATTERN ...] [--seconds 30] [--jobs 1] [--state FOLDER] [--since COMMIT] [--sample N]

It works on a temporary copy. Each mutant runs in a fork of one warm process, against the tests that
reach its line, until one fails. The exit code is 1 if a survivor is not in tools/survivors/.
"""

import argparse
import gc
import importlib
import inspect
import json
import os
import random
import re
import resource
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import tomllib
from collections import Counter, defaultdict
from pathlib import Path
from types import FunctionType

import mutants
import pytest
import uncompiled

ROOT = Path(__file__).resolve().parents[1]
TESTS = """
    enclosures ends rounding agreement edges soundness_table checker forgery random_formulas regret_bounds
    mixture surd syntax rule_forms implies model algebra graph error_terms sharp_cases free_rules
    functions binormal calculus frozen rewrites steps identity expansion rules_at_points forged_derivations
    operator_values operator_claims operator_random operator_sharp tails
    chord encodings fooling log_loss wider standins lemmas arithmetic_faults corpus goal witness domains lookup trust
    records special_functions complex statement_meaning rewriting
"""
TOO_SLOW = "no_mutation|quickly|referee|verdicts_stand|search_|bounds_hold|agree.regret|stands.*regret.upper"
OF_ARITHMETIC = "test_(enclosures|ends|agreement|rounding|edges|error_terms|sharp)"
OF_LOGIC = "test_(checker|implies|rule_forms|syntax|mixture|surd|random_formulas|model|algebra|graph|free)"
# Compiler plumbing, which `uncompiled` replaces; a search whose answer may be anything; a process of its own.
LEFT_OUT = {"lanes", "compiler", "multipliers", "__main__"}
HANG_SECONDS, MEMORY = 1, 4 * 2**30
FIXTURES = {
    "record_property": lambda: lambda *_: None,
    "root": lambda: ROOT,
    "tmp_path": lambda: Path(tempfile.mkdtemp()),
}


def collect(copy):
    """The tests that need no fixture but those in FIXTURES."""
    found = {}

    class Collector:
        def pytest_collection_modifyitems(self, items):
            for item in items:
                given = getattr(getattr(item, "callspec", None), "params", {})
                parameters = inspect.signature(item.obj).parameters.values()
                wanted = {p.name for p in parameters if p.default is p.empty} - given.keys()
                if wanted <= FIXTURES.keys() and not re.search(TOO_SLOW, item.nodeid):
                    found[item.nodeid] = item.obj, given, wanted

    patterns = ["tests/trusted/*/test_*.py", *(f"tests/**/test_{name}.py" for name in TESTS.split())]
    files = sorted({str(path) for pattern in patterns for path in copy.glob(pattern)})
    if pytest.main(
        [
            *files,
            "--collect-only",
            "-qqq",
            "--assert=plain",
            f"--rootdir={copy}",
            "-p",
            "no:cacheprovider",
            "-p",
            "no:warnings",
        ],
        [Collector()],
    ):
        sys.exit("the tests cannot be collected")
    return found


def passes(test):
    function, given, wanted = test
    try:
        function(**given, **{name: FIXTURES[name]() for name in wanted})
    except pytest.skip.Exception:
        return True
    except (Exception, pytest.fail.Exception):
        return False
    return True


def forked(tasks, work, jobs):
    """Each task with the JSON value of work(task) in a fork, or None if the fork died."""
    running, tasks = {}, list(tasks)[::-1]
    while tasks or running:
        if tasks and len(running) < jobs:
            task, answer = tasks.pop(), tempfile.TemporaryFile()  # noqa: SIM115
            if not (pid := os.fork()):
                try:
                    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
                    os.write(answer.fileno(), json.dumps(work(task)).encode())
                finally:
                    os._exit(0)
            running[pid] = task, answer
            continue
        task, answer = running.pop(os.wait()[0])
        with answer:
            answer.seek(0)
            yield task, json.loads(answer.read() or "null")


def trace(test, sources, seconds):
    """The test's CPU time, and the functions and lines that it reaches, each by its text. A slower one dies."""
    signal.setitimer(signal.ITIMER_PROF, seconds)
    calls, lines = Counter(), set()

    def on_line(frame, event, argument):
        lines.add((frame.f_code.co_filename, frame.f_lineno))
        return on_line

    def on_call(frame, event, argument):
        if (code := frame.f_code).co_filename in sources:
            calls[code] += 1
            return on_line if calls[code] < 100 else None

    start = time.process_time()
    sys.settrace(on_call)
    passed = passes(test)
    sys.settrace(None)
    reached = {line_key(sources, *line) for line in lines} | {
        function_key(c.co_filename, c.co_qualname) for c in calls
    }
    return {"seconds": time.process_time() - start, "reached": sorted(reached)} if passed else None


def likeliest(path):
    """A pattern for the tests that are written for this source file."""
    if path.parent.name in ("derivation", "operators", "finite", "programmes"):
        return f"/{path.parent.name}/|test_frozen"
    if path.stem == "program":
        return "test_standins"
    return f"test_{path.stem}|test_frozen|{OF_ARITHMETIC if path.stem in mutants.ARITHMETIC else OF_LOGIC}"


def line_key(sources, path, line):
    return f"{Path(path).parent.name}/{Path(path).stem}: {sources[str(path)][line - 1].strip()}"


def function_key(path, name):
    return f"{Path(path).parent.name}/{Path(path).stem}.{name.split('.<locals>')[0]}"


class Campaign:
    def __init__(self, copy, state, seconds, jobs, harmless):
        self.harmless = harmless
        self.state, self.seconds, self.jobs, self.tests = state, seconds, jobs, collect(copy)
        self.paths = [
            p for part in ("trusted", "binary64") for p in sorted(copy.glob(f"certify/{part}/**/*.py"))
        ]
        self.sources = {str(path): path.read_text().split("\n") for path in self.paths}
        for path in self.paths:
            if path.stem not in ("__init__", *LEFT_OUT):
                importlib.import_module(".".join(path.relative_to(copy).with_suffix("").parts))
        self.live = defaultdict(list)
        for f in gc.get_objects():
            if type(f) is FunctionType:
                self.live[f.__code__.co_filename, f.__code__.co_qualname].append(f)
        self.traces, self.results = self.load("traces"), self.load("results")
        self.left_out = self.load("left_out")  # each with the --seconds at which it was
        new = [
            name for name in self.tests if name not in self.traces and self.left_out.get(name, 0) < seconds
        ]
        self.newer = set(new) if self.results else set()  # likely written for the survivors
        for name, found in forked(new, lambda name: trace(self.tests[name], self.sources, 2 * seconds), jobs):
            if found:
                self.save("traces", name, found)
            else:
                self.save("left_out", name, seconds)
                print(f"left out, since it is too slow, or fails with no mutant: {name}", flush=True)
        self.reaching, self.kills = defaultdict(set), defaultdict(Counter)
        for name in self.tests.keys() & self.traces.keys():
            for key in self.traces[name]["reached"]:
                self.reaching[key].add(name)
        for name, result in self.results.items():
            self.kills[name.split()[0]][result["killer"]] += 1

    def load(self, table):
        path = self.state / f"{table}.jsonl"
        return dict(map(json.loads, path.read_text().splitlines())) if path.exists() else {}

    def save(self, table, name, value):
        getattr(self, table)[name] = value
        with (self.state / f"{table}.jsonl").open("a") as file:
            print(json.dumps([name, value]), file=file)

    def order(self, path, mutant):
        """Tests that reach the line come first: cheap and promising ones, and of many kinds."""
        function, rng = function_key(path, mutant.function), random.Random(mutant.name)
        on_line, kills = self.reaching[line_key(self.sources, path, mutant.line)], self.kills[function]
        passed = self.results.get(mutant.name, {}).get("passed", [])
        tried = Counter(name.split("[")[0] for name in passed)

        def cost(name):
            named_alike = re.split(r"[][-]", f"{name}[?")[1] in mutant.function
            promise = (
                1 + 5 * kills[name] + 20 * (named_alike or bool(re.search("crowded|contract|sharp", name)))
            )
            promise *= 30 if re.search(likeliest(path), name) else 1
            return (0.02 + self.traces[name]["seconds"]) * rng.uniform(0.3, 1) / promise

        ranked = []
        for price, name in sorted((cost(name), name) for name in sorted(self.reaching[function] - {*passed})):
            tried[kind := name.split("[")[0]] += 1
            ranked.append((name not in on_line, name not in self.newer, price * tried[kind], name))
        return [name for *_, name in sorted(ranked)]

    def plant(self, path, mutant):
        """In the function, and in the named closures that it has made already."""
        self.live[str(path), mutant.function][-1].__code__ = code = mutants.mutated_code(path, mutant)
        for inner in code.co_consts:
            if inspect.iscode(inner) and inner.co_name.isidentifier():
                for closure in self.live[str(path), f"{mutant.function}.<locals>.{inner.co_name}"]:
                    if closure.__code__.co_freevars == inner.co_freevars:
                        closure.__code__ = inner

    def attack(self, task):
        path, mutant = task
        passed = []
        try:
            self.plant(path, mutant)
        except (IndexError, ValueError, SyntaxError):  # a crash here must not count as a kill
            print(f"could not be planted: {mutant.name}", flush=True)
            return {"killer": None, "passed": []}
        for name in self.order(path, mutant):
            if time.process_time() > (1 if mutant.name in self.harmless else self.seconds):
                break
            signal.setitimer(signal.ITIMER_PROF, HANG_SECONDS + 3 * self.traces[name]["seconds"])
            if not passes(self.tests[name]):
                return {"killer": name, "passed": []}
            passed.append(name)
        return {"killer": None, "passed": self.results.get(mutant.name, {}).get("passed", []) + passed}

    def run(self, tasks):
        gc.freeze()
        for (path, mutant), result in forked(tasks, self.attack, self.jobs):
            self.save("results", mutant.name, result or {"killer": "a hang or a crash", "passed": []})
            self.kills[function_key(path, mutant.function)][self.results[mutant.name]["killer"]] += 1


def run_jobs_in_this_process():
    """A child process would hide which lines a test reaches."""
    from certify.running import child
    from certify.running.run import Run

    child.is_job = lambda: True
    Run.apart = lambda run, work, heard=None: work(run)


def trusted_lines(commit):
    command = ["git", "grep", "-h", "-e", "", commit, "--", "certify/trusted", "certify/binary64"]
    text = subprocess.run(command, cwd=ROOT, check=True, capture_output=True, encoding="utf-8").stdout
    return {line.strip() for line in text.splitlines()}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument(
        "patterns", nargs="*", default=[""], help="only mutants whose name matches one of these"
    )
    parser.add_argument(
        "--seconds", type=float, default=30, help="CPU time after which a mutant has survived"
    )
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument(
        "--state", type=Path, help="keep results here; a later run goes on with the survivors"
    )
    parser.add_argument("--since", metavar="COMMIT", help="only mutants of lines that this commit lacks")
    parser.add_argument("--sample", type=int, help="only so many of the mutants, drawn with a fixed seed")
    options = parser.parse_args()
    reviewed = [tomllib.loads(path.read_text()) for path in ROOT.glob("tools/survivors/*.toml")]
    harmless = {name for table in reviewed for group in table["harmless"] for name in group["mutants"]}

    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder).resolve()
        state = (options.state or copy).resolve()
        state.mkdir(parents=True, exist_ok=True)
        for part in ("certify", "tests", "proofs", "docs"):
            shutil.copytree(ROOT / part, copy / part, ignore=shutil.ignore_patterns("__pycache__"))
        tempfile.tempdir = folder
        sys.path[:0] = [str(copy), str(copy / "tests")]
        uncompiled.install()
        run_jobs_in_this_process()
        campaign = Campaign(copy, state, options.seconds, options.jobs, harmless)
        tasks = [
            (path, m) for path in campaign.paths if path.stem not in LEFT_OUT for m in mutants.mutants(path)
        ]
        tasks = list(
            {
                m.name: (path, m) for p in options.patterns for path, m in tasks if re.search(p, m.name)
            }.values()
        )
        named = {mutant.name for _, mutant in tasks}
        if options.since:
            old = trusted_lines(options.since)
            tasks = [(p, m) for p, m in tasks if campaign.sources[str(p)][m.line - 1].strip() not in old]
        if options.sample:
            tasks = random.Random(0).sample(tasks, min(options.sample, len(tasks)))

        def fate(mutant):
            killed = campaign.results.get(mutant.name, {}).get("killer")
            return "killed" if killed else "harmless" if mutant.name in harmless else "open"

        waiting = [task for task in tasks if fate(task[1]) == "open" or task[1].name not in campaign.results]
        campaign.run(sorted(waiting, key=lambda task: task[1].name in campaign.results))
    for path, mutant in tasks:
        if fate(mutant) == "open":
            print(f"{path.name}:{mutant.line}: {mutant.name}")
    for name in sorted(harmless - named):
        if any(re.search(pattern, name) for pattern in options.patterns):
            print(f"listed as harmless, but no mutant has this name: {name}")
    fates = Counter(fate(mutant) for _, mutant in tasks)
    print(
        f"{len(tasks)} mutants: {fates['killed']} killed, {fates['harmless']} harmless, {fates['open']} open"
    )
    return int(bool(fates["open"]))


if __name__ == "__main__":
    sys.exit(main())
