"""Time integrals beside Arb's own integrator, in CPU time and without start-up. It prints a Markdown table.

python benchmarks/operators.py
"""

import resource
import time
from collections.abc import Callable
from functools import partial

from flint import acb, ctx

from certify.trusted.core import point
from certify.trusted.language.scope import Scope
from certify.trusted.theories.operators import enclose

PRECISION = 64
SPIKES = "1/cosh(10*(x - 0.2))^2 + 1/cosh(100*(x - 0.4))^4 + 1/cosh(1000*(x - 0.6))^6"


def spikes(x: acb, _: bool) -> acb:
    return (10 * x - 2).sech() ** 2 + (100 * x - 40).sech() ** 4 + (1000 * x - 600).sech() ** 6


INTEGRALS = {
    f"integral({SPIKES}, x, 0, 1)": partial(acb.integral, spikes, 0, 1),
    "integral(sin(x + exp(x)), x, 0, 8)": partial(acb.integral, lambda x, _: (x + x.exp()).sin(), 0, 8),
}


def ours(text: str) -> acb:
    enclose._outermost.cache_clear()
    z = point.enclosure(Scope().constant(text))
    return acb(z.lo.union(z.hi))


def timed(compute: Callable[[], acb]) -> tuple[float, acb]:
    """The least of five times, and the value."""
    times = []
    for _ in range(5):
        start = time.process_time()
        value = compute()
        times.append(time.process_time() - start)
    return min(times), value


def main() -> None:
    ctx.prec = PRECISION
    print("| Integral | certify | Radius | `acb.integral` | Radius | Ratio |\n|---|---|---|---|---|---|")
    for text, peer in INTEGRALS.items():
        own, value = timed(partial(ours, text))
        theirs, reference = timed(peer)
        assert value.is_finite() and value.overlaps(reference)
        cells = [
            f"{1000 * t:.1f} ms | {float(z.real.rad()):.0e}" for t, z in ((own, value), (theirs, reference))
        ]
        print(f"| `{text}` | {' | '.join(cells)} | {own / theirs:.1f} |")
    print(f"\nPeak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB")


if __name__ == "__main__":
    main()
