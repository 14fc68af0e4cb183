"""Minimising the worst-case regret over a rule's parameters, in floating point. Nothing here is a proof.

Exchange: fit the parameters to a pool of instances, add the fitted rule's worst instances, and repeat.
The fit's value on the pool is too low and the rule's regret is too high, and they close in on each other.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from ...running.run import Run
from ..climb import summit
from ..floats import Floats
from .family import Adversary, Family, Parameters, Pool

ROUNDS = 150
SAMPLES = 300  # random instances, which keep the first fits sane
STEP = 1e-7  # of a difference quotient, in the unit box


class Fit(NamedTuple):
    parameters: Parameters
    regret: float  # the greatest that was found


class Exchange:
    """`best` is the best rule so far, also after the time has run out."""

    def __init__(self, family: Family, run: Run, slack: float) -> None:
        self.family, self.run, self.slack = family, run, slack
        self.adversary, self.pool = Adversary(family), Pool(family, harsh=True)
        self.best: Fit | None = None
        self.rounds, self.settled = 0, False

    def _tick(self) -> None:
        self.run.tick("search", self.rounds / (self.rounds + 10), 0)

    def _attack(self, parameters: Parameters, thorough: bool = False) -> Fit:
        """Add the rule's bad instances to the pool."""
        self._tick()
        self.rounds += 1
        subject, peaks = self.adversary.climb(parameters)
        peaks = [*peaks, summit(subject.terrains)] if thorough else peaks
        top = max(peak.height for peak in peaks)
        for terrain in subject.terrains:
            if high := [p.point for p in peaks if p.terrain is terrain and p.height > 0.8 * top]:
                self.pool.add_points(terrain, np.array(high, float))
        return Fit(parameters, max(top, self._on_pool(self.family.point(parameters))))

    def _on_pool(self, at: Floats) -> float:
        return float(self.pool.worst(at[None])[0])

    def _fit(self, start: Floats, lo: Floats, hi: Floats) -> Floats:
        """A local minimum of the worst regret on the pool. Only instances that get in the way are used."""
        best = at = start
        active = np.zeros(0, int)
        for _ in range(10):
            self._tick()
            order = np.argsort(-self.pool.regrets(at[None])[0])
            active = np.union1d(active, np.r_[order[:12], order[12:400:20]])
            part = self.pool.only(active)
            at = _minimax(part, best, lo, hi)
            best = min(best, at, key=self._on_pool)
            if self._on_pool(at) < part.worst(at[None])[0] + self.slack / 100:
                break
        return best

    def minimise(self) -> Fit:
        d, rng = self.family.dimension, np.random.default_rng(0)
        terrains = self.adversary.subject(self.family.parameters(np.full(d, 0.5))).terrains
        for terrain in terrains:
            samples = rng.uniform(-0.15, 1.15, (SAMPLES // len(terrains), terrain.dimension))
            self.pool.add_points(terrain, np.clip(samples, 0.001, 0.999))
        self._tick()
        box = np.zeros(d), np.ones(d)
        at, thorough = self._fit(self.pool.lowest(40)[0], *box), False
        while True:
            fit = self._attack(self.family.parameters(at), thorough)
            best = self.best = min(self._revised(self.best or fit), fit, key=lambda f: f.regret)
            at = min(
                (self._fit(p, *box) for p in (at, self.family.point(best.parameters))), key=self._on_pool
            )
            close = best.regret < self._on_pool(at) + self.slack / 2
            if close and not thorough:  # perhaps another valley is deeper
                at = min(at, self._fit(self.pool.lowest(60)[0], *box), key=self._on_pool)
                close = best.regret < self._on_pool(at) + self.slack / 2
            self.settled, thorough = close and thorough, close
            if self.settled or self.rounds >= ROUNDS:
                return best
            at = self.family.point(best.parameters) if close else at

    def _revised(self, fit: Fit) -> Fit:
        return fit._replace(regret=max(fit.regret, self._on_pool(self.family.point(fit.parameters))))

    def shorten(self, best: Fit) -> Fit:
        """The shortest decimals that cost at most the slack."""
        for digits in range(12):
            for _ in range(4):
                parameters = self._rounded(self.family.point(best.parameters), digits)
                if self._on_pool(self.family.point(parameters)) > best.regret + self.slack:
                    break
                if (fit := self._attack(parameters, thorough=True)).regret <= best.regret + self.slack:
                    self.best = fit
                    return fit
        return best

    def _rounded(self, at: Floats, digits: int) -> Parameters:
        """Round one parameter at a time, and let the others make up for it."""
        lo, hi = np.zeros(len(at)), np.ones(len(at))
        for i in range(len(at)):
            at = at.copy()
            at[i] = lo[i] = hi[i] = self.family.point(self.family.parameters(at, digits))[i]
            at = self._fit(at, lo, hi) if i + 1 < len(at) else at
        return self.family.parameters(at, digits)


def _minimax(pool: Pool, start: Floats, lo: Floats, hi: Floats) -> Floats:
    """Minimise t over (point, t), where t is at least each instance's regret, in hundredths."""
    d = len(start)
    last, moves = np.eye(d + 1)[d], STEP * np.eye(d)

    def room(z: Floats) -> Floats:
        return np.asarray(z[d] - 100 * pool.regrets(z[None, :d])[0])

    def slopes(z: Floats) -> Floats:
        above, below = np.minimum(z[:d] + moves, 1), np.maximum(z[:d] - moves, 0)
        regrets = 100 * pool.regrets(np.concatenate([above, below]))
        return np.column_stack(
            [(regrets[d:] - regrets[:d]).T / np.diag(above - below), np.ones(len(pool.rows))]
        )

    found = minimize(
        lambda z: z[d],
        np.r_[start, 100 * pool.worst(start[None])],
        jac=lambda z: last,
        method="SLSQP",
        bounds=[*zip(lo, hi, strict=True), (0, None)],
        constraints={"type": "ineq", "fun": room, "jac": slopes},
        options={"maxiter": 80, "ftol": 1e-11},
    )
    return np.asarray(np.clip(found.x[:d], lo, hi)) if np.isfinite(found.x).all() else start
