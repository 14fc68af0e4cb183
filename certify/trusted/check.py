"""The checker. Nothing else makes a `Theorem`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import InitVar, dataclass
from itertools import count, islice

from flint import ctx

from .certificate import Certificate, canonical
from .core import point, tree
from .limits import InputError, NotShown, Rejected
from .replay import ARB, Arithmetic, Batch, Map
from .statements.statement import Statement

BATCH = 1024  # leaves; shards are dealt whole batches
_SEAL = object()


@dataclass(frozen=True)
class Theorem:
    statement: Statement
    assumptions: tuple[str, ...]
    arithmetic: str
    leaves: int
    digest: str
    seal: InitVar[object]

    def __post_init__(self, seal: object) -> None:
        if seal is not _SEAL:
            raise TypeError("only the checker makes a Theorem")


@contextmanager
def _rejecting() -> Iterator[None]:
    """In a certificate, whatever is malformed or over a limit is a reason to reject it."""
    try:
        yield
    except InputError as error:
        raise Rejected(str(error)) from None
    except NotShown:
        raise Rejected("Arb cut a series short: another thread is changing its settings") from None
    except RecursionError:
        raise Rejected("a formula is nested too deeply to be checked") from None


@_rejecting()
def replay(
    certificate: Certificate, arithmetic: Arithmetic, run: Map, dealt: Callable[[int], bool]
) -> tuple[list[str], int, int]:
    """Establish every fact, and the batches dealt to us. Returns the lemmas, the number of leaves, and of ours."""
    todo = certificate.statement.obligations(certificate.hints)
    for fact, failure in todo.facts:
        if not point.holds(fact):
            raise Rejected(failure)
    if len(certificate.trees) != len(todo.regions):
        raise Rejected(f"the statement needs {len(todo.regions)} trees, not {len(certificate.trees)}")

    source = canonical([certificate.statement.data, certificate.content["proof"] | {"trees": []}])
    total = ours = 0
    walked = False

    def batches() -> Iterator[Batch]:
        nonlocal total, ours, walked
        number = count()
        for index, (region, data) in enumerate(zip(todo.regions, certificate.trees, strict=True)):
            leaves = tree.leaves(region, data)
            while batch := list(islice(leaves, BATCH)):
                total += len(batch)
                if dealt(next(number)):
                    ours += len(batch)
                    yield Batch(source, index, batch)
        for start in range(0, len(todo.cases), size := max(1, min(4 * BATCH, len(todo.cases) // 256))):
            total += len(cases := todo.cases[start : start + size])
            if dealt(next(number)):
                ours += len(cases)
                yield Batch(source, 0, [], cases)
        walked = True

    with ctx.workprec(64):
        proved = sum(run(arithmetic.prove, batches()))
    if not (walked and proved == ours):
        raise RuntimeError("the workers did not answer for every leaf")
    of_bounds = [lemma for bound in certificate.statement.bounds for lemma in bound.value.lemmas]
    return list(dict.fromkeys([*todo.lemmas, *of_bounds])), total, ours


def _trusting(arithmetic: Arithmetic) -> tuple[str, ...]:
    """What a theorem rests on for its leaves. No arithmetic but the checker's own goes unnamed."""
    if arithmetic is ARB:
        return ()
    if arithmetic.name == ARB.name:
        raise ValueError(f"only the checker's own arithmetic is called {ARB.name}")
    return arithmetic.assumptions or (f"{arithmetic.name}: an arithmetic that is not the checker's",)


def check(certificate: Certificate, arithmetic: Arithmetic = ARB, run: Map = map) -> Theorem:
    lemmas, total, _ = replay(certificate, arithmetic, run, lambda batch: True)
    used = arithmetic if total else ARB  # facts are always Arb's
    return Theorem(
        certificate.statement, (*lemmas, *_trusting(used)), used.name, total, certificate.digest, _SEAL
    )
