"""Regret from the paper's definition: the rule's expected squared loss, less the benchmark's.

Nothing here comes from certify. Probabilities are exact, and rules are evaluated in mpmath.
"""

from fractions import Fraction as F
from itertools import product

import mpmath

mp = mpmath.mp.clone()
mp.dps = 260
NEAR = F(1, 10**200)  # a report of 0 or 1 moves in by this much, so that a limit stands in for 0/0


def real(q):
    return mp.mpf(q.numerator) / q.denominator if isinstance(q, F) else mp.mpf(q)


def chances(p):
    return enumerate((p, 1 - p))


# A law maps (expert 1's signal, expert 2's signal, outcome) to its probability.


def independent(theta1, theta2, prior, a1, a2, b1, b2):
    law = dict.fromkeys(product((0, 1), repeat=3), F(0))
    for weight, theta, a, b in ((1 - prior, theta1, a1, b1), (prior, theta2, a2, b2)):
        for (i, p), (j, q), (outcome, r) in product(chances(a), chances(b), chances(1 - theta)):
            law[i, j, outcome] += weight * p * q * r
    return law


def blackwell(informed, weight, y1, z1, p1, y2, z2, p2):
    """One expert learns which split applies. The informed one also learns which end of it."""
    law = {}
    for split, (w, y, z, p) in enumerate(((1 - weight, y1, z1, p1), (weight, y2, z2, p2))):
        for end, q in chances(1 - p):
            signals = ((split, end), split) if informed == 1 else (split, (split, end))
            for outcome, r in chances(1 - (y, z)[end]):
                law[*signals, outcome] = w * q * r
    return law


def general(**cells):
    return {
        (i, j, outcome): cells[f"p{i}{j}"] * r
        for i, j in product((0, 1), repeat=2)
        for outcome, r in chances(1 - cells[f"q{i}{j}"])
    }


LAWS = {"independent": independent, "blackwell": blackwell, "general": general}


def posterior(law, first=None, second=None):
    """P(outcome 1), given the signals that are named."""
    seen = [(o, p) for (i, j, o), p in law.items() if first in (None, i) and second in (None, j)]
    return sum(o * p for o, p in seen) / sum(p for _, p in seen)


def regret(rule, law):
    own = benchmark = mp.zero
    for (i, j, outcome), p in law.items():
        if p:
            beliefs = posterior(law, first=i), posterior(law, second=j), posterior(law)
            forecast = min(max(real(rule(*(min(max(x, NEAR), 1 - NEAR) for x in beliefs))), 0), 1)
            own += real(p) * (forecast - outcome) ** 2
            benchmark += real(p * (posterior(law, i, j) - outcome) ** 2)
    return own - benchmark


def log_regret(rule, law):
    """The same under log loss. It is infinite if the rule rules out an outcome that occurs."""
    total = mp.zero
    for (i, j, outcome), p in law.items():
        if p:
            beliefs = posterior(law, first=i), posterior(law, second=j), posterior(law)
            forecast = min(max(real(rule(*(min(max(x, NEAR), 1 - NEAR) for x in beliefs))), 0), 1)
            own, benchmark = (q if outcome else 1 - q for q in (forecast, real(posterior(law, i, j))))
            total += real(p) * (mp.log(benchmark) - mp.log(own))
    return total


# A rule takes x1, x2 and mu, as fractions strictly between 0 and 1.


def log_odds(alpha, gamma=0):
    def rule(x1, x2, mu):
        odds = real(x1 * x2 / (1 - x1) / (1 - x2)) ** real(F(alpha)) / real(mu / (1 - mu)) ** real(F(gamma))
        return odds / (1 + odds)

    return rule


def with_prior(estimate, neglect=1):
    def rule(x1, x2, mu):
        prior, exponent = estimate(x1, x2, mu), real(2 * F(neglect) - 1)
        yes = real(1 - prior) ** exponent * real(x1 * x2)
        return yes / (yes + real(prior) ** exponent * real((1 - x1) * (1 - x2)))

    return rule


def average(x1, x2, mu):
    return (x1 + x2) / 2


def true_prior(x1, x2, mu):
    return mu


def heuristic(x1, x2, mu):
    return F(49, 100) * (x1 + x2) + (F(2, 100) if x1 + x2 > 1 else 0)


def precision(x1, x2, mu):
    w1, w2 = (real(1 / (x * (1 - x))) ** (0.5 if abs(x1 - x2) > F(2, 5) else 1) for x in (x1, x2))
    return (w1 * real(x1) + w2 * real(x2)) / (w1 + w2)


# The name, the parameters and the function of each of the paper's rules.
RULES = [
    ("log-odds", {"alpha": "0.585"}, log_odds("0.585")),
    ("log-odds", {"alpha": "0.656089", "gamma": "0.498268"}, log_odds("0.656089", "0.498268")),
    ("average", {}, average),
    ("average-prior", {}, with_prior(average)),
    ("heuristic-prior", {}, with_prior(heuristic)),
    ("kww", {"lambda": "0.8"}, with_prior(average, "0.8")),
    ("kww-true-prior", {"lambda": "0.8"}, with_prior(true_prior, "0.8")),
    ("bayes", {}, with_prior(true_prior)),
    ("prior-mean", {}, true_prior),
    ("precision", {}, precision),
    ("half", {}, lambda x1, x2, mu: F(1, 2)),
]
