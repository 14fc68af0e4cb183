"""Krawczyk's test that a box holds no solution of a square system, as multipliers for a leaf.

A row of the inverse of the Jacobian combines the equations into one that depends on a single coordinate, to the first
order. If that has no zero on the box, or none at which an inequality holds, the leaf closes.
"""

from collections.abc import Sequence

from flint import arb_mat

from ..trusted.core.forms import TOTAL, Enclosure
from ..trusted.core.interval import ZERO


def multipliers(
    goal: Enclosure, constraints: Sequence[Enclosure], equations: Sequence[tuple[int, int]]
) -> list[float]:
    """Empty unless they promise to close the leaf.

    The literals are g ≤ 0, for g₀ = −goal and then the constraints. An equation is a pair of them, by their places.
    """
    size, literals = len(equations), [goal, *constraints]
    usable = [z.definedness == TOTAL and z.rad < 1e30 for z in literals]
    if not (usable[0] and all(usable[i] for pair in equations for i in pair)):
        return []
    middles, blurs, slopes = [], [], []
    for i, z in enumerate(literals):
        rest, *own = (
            [*z.form.coeffs(), *[ZERO] * (size + 1)][: size + 1] if usable[i] else [ZERO] * (size + 1)
        )
        sign = 1 if i else -1
        middles.append(sign * float(z.mid + rest.mid()) if usable[i] else 0.0)
        blurs.append(float(rest.rad()))
        slopes.append([sign * float(x) for x in own])
    try:
        inverse = arb_mat([slopes[i] for i, _ in equations]).solve(arb_mat(size, size, 1), algorithm="approx")
    except ZeroDivisionError:
        return []
    rows = [list(map(float, row)) for row in inverse.tolist()]

    def weighted(row: Sequence[float]) -> dict[int, float]:
        return {pair[w < 0]: abs(w) for pair, w in zip(equations, row, strict=True)}

    options = [(weighted([sign * w for w in row]), 1.0) for row in rows for sign in (1, -1)]
    paired = {i for pair in equations for i in pair}
    for i in (i for i in range(len(literals)) if usable[i] and i not in paired):
        cancelling = [-sum(s * row[k] for s, row in zip(slopes[i], rows, strict=True)) for k in range(size)]
        options.append((weighted(cancelling) | {i: 1.0}, 0.0))

    def least(option: tuple[dict[int, float], float]) -> float:
        """Of the combination on the box. The second number is what its slopes can take away."""
        return sum(w * (middles[i] - blurs[i] / 2) for i, w in option[0].items()) - option[1]

    if not least(best := max(options, key=least)) > 0 or not 0 < (top := max(best[0].values())) < 1e200:
        return []
    weights = [best[0].get(i, 0.0) / top for i in range(len(literals))]
    if 0 in paired:  # the objective has the weight 1, so the other side of its equation makes up for that
        weights[next(sum(pair) for pair in equations if 0 in pair)] += 1 - weights[0]
        return weights[1:]
    return [w / max(weights[0], 2**-30) for w in weights[1:]]
