"""Give one statement to MAiNGO or SCIP:  python benchmarks/peers.py SOLVER SECONDS < statement.json

A peer gets the formulas that certify bounds, with the same faces, symmetries and constraints, and
stops as soon as its bound settles the claim. Neither can work in extended reals, so where a formula
is singular on the box's edge they get the box less a margin of 1e-6. Their verdicts rest on
floating-point tolerances, and come with no certificate.
"""

import json
import math
import os
import sys
import time
from collections.abc import Callable, Sequence
from typing import Any

from certify.base import numbers
from certify.search.climb import Terrain
from certify.search.subject import subject_of
from certify.trusted.core import graph
from certify.trusted.core.graph import Node

MARGIN = 1e-6


def translate(
    roots: Sequence[Node], variables: Sequence[Any], library: Any, positive: Callable[[Any], Any]
) -> list[Any]:
    """Raises AttributeError for a function that the solver does not have."""
    values: dict[Node, Any] = {}
    for node in graph.walk(*roots):
        x = [values[a] for a in node.args]
        match node.op:
            case _ if node.fixed:
                value = library.number(float((numbers.enclosure(node) or (0,))[0]))
            case "var":
                value = variables[node.data]
            case "sum":
                constant, *weights = (library.number(float(k)) for k in node.data)
                value = sum((k * v for k, v in zip(weights, x, strict=True)), constant)
            case "mul":
                value = x[0] * x[1]
            case "div":
                value = x[0] / (positive(x[1]) if node.args[1].lo >= 0 else x[1])
            case "share":
                value = library.share(x[0], x[1])
            case "lerp":
                value = (1 - x[0]) * x[1] + x[0] * x[2]
            case "pow":
                value = (
                    x[0] ** int(node.data)
                    if node.data.denominator == 1
                    else library.power(x[0], float(node.data))
                )
            case "log" | "log0":
                value = library.log(positive(x[0]))
            case "xlogx":
                value = library.xlogx(positive(x[0]))
            case "sigmoid":
                value = library.share(1, library.exp(-x[0]))
            case "max":
                value = library.max(x[0], x[1])
            case "settle":
                value = x[0]
            case op:
                value = getattr(library, op)(x[0])
        values[node] = value
    return [values[root] for root in roots]


def _roots(terrain: Terrain) -> list[Node]:
    return [terrain.height, *(c.node for c in terrain.constraints)]


def maingo(terrain: Terrain, margin: float, target: float, seconds: float) -> tuple[float, float]:
    """The best height found, and the bound on it."""
    import maingopy as m

    class Library:
        exp, log, sin, cos, atan, erf, max, abs = m.exp, m.log, m.sin, m.cos, m.atan, m.erf, m.max, m.fabs
        xlogx = m.xlog
        number = m.FFVar  # its operators would round a bare float to single precision
        power = staticmethod(lambda x, e: m.sqrt(m.max(x, 0)) if e == 0.5 else m.pow(m.pos(x), e))
        share = staticmethod(lambda a, b: m.bounding_func(a / m.lb_func(a + b, 1e-15), 0, 1))

    class Model(m.MAiNGOmodel):
        def get_variables(self) -> list[Any]:
            bounds = m.Bounds(margin, 1 - margin)
            return [
                m.OptimizationVariable(bounds, m.VT_CONTINUOUS, f"t{i}") for i in range(terrain.dimension)
            ]

        def evaluate(self, variables: Sequence[Any]) -> Any:
            height, *constraints = translate(
                _roots(terrain), variables, Library, lambda x: m.lb_func(x, 1e-15)
            )
            result = m.EvaluationContainer()
            result.objective, result.ineq = -height, constraints
            return result

    model = Model()
    solver = m.MAiNGO(model)
    options = {
        "maxTime": seconds,
        "epsilonA": 1e-9,
        "epsilonR": 1e-9,
        "loggingDestination": 0,
        "writeResultFile": 0,
    }
    for key, value in (options | {"targetLowerBound": -target}).items():
        solver.set_option(key, value)
    solver.solve()
    try:
        return -solver.get_objective_value(), -solver.get_final_LBD()
    except m.MAiNGOException:  # it needed no feasible point, or found none
        return -math.inf, -solver.get_final_LBD()


def scip(terrain: Terrain, margin: float, target: float, seconds: float) -> tuple[float, float]:
    import pyscipopt as s

    model = s.Model()
    model.hideOutput()

    class Library:
        exp, log, sin, cos, abs = s.exp, s.log, s.sin, s.cos, abs
        number = float
        power = staticmethod(lambda x, e: s.sqrt(x) if e == 0.5 else x**e)
        xlogx = staticmethod(lambda x: x * s.log(x))
        max = staticmethod(lambda a, b: (a + b + abs(a - b)) / 2)

        @staticmethod
        def share(a: Any, b: Any) -> Any:
            z = model.addVar(lb=0, ub=1)
            model.addCons(z * b == (1 - z) * a)
            return z

    variables = [model.addVar(lb=margin, ub=1 - margin) for _ in range(terrain.dimension)]
    height, *constraints = translate(_roots(terrain), variables, Library, lambda x: x)
    level = model.addVar(lb=None)
    for constraint in (level - height, *constraints):
        model.addCons(constraint <= 0)
    model.setObjective(level, "maximize")
    model.setParams(
        {"limits/time": seconds, "timing/clocktype": 1, "limits/dual": target, "limits/primal": target + 1e-9}
    )
    model.optimize()
    return model.getPrimalbound() if model.getNSols() else -math.inf, model.getDualbound()


def main() -> None:
    solve, budget = {"maingo": maingo, "scip": scip}[sys.argv[1]], float(sys.argv[2])
    subject, answer = subject_of(json.load(sys.stdin)), os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # the solvers talk
    bounds, terrains = subject.statement.bounds, subject.terrains
    target = float(numbers.approximate(bounds[0].value.text)) if bounds else 0.0
    margin = MARGIN if bounds or subject.data.get("where_defined") else 0.0
    started, results = time.process_time(), []
    try:
        for i, terrain in enumerate(terrains):
            left = budget - (time.process_time() - started)
            results.append(solve(terrain, margin, target, max(1.0, left / (len(terrains) - i))))
        best, bound = map(max, zip(*results, strict=True))
        verdict = "holds" if bound <= target else "fails" if best >= target else "open"
    except AttributeError:
        verdict, bound = "lacks a function", math.inf
    except Exception as error:
        print(error, file=sys.stderr)
        verdict, bound = "error", math.inf
    json.dump({"verdict": verdict, "bound": bound, "seconds": time.process_time() - started}, answer)
    answer.close()


if __name__ == "__main__":
    main()
