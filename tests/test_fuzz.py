"""A seeded slice of tools/fuzz.py, without coverage guidance: only our own two errors may come out."""

import random

import fuzzing
import pytest


def mutated_bytes(rng, data):
    start = rng.randrange(len(data) + 1)
    token, piece = rng.choice(fuzzing.TOKENS).encode(), data[rng.randrange(len(data) + 1) :][:12]
    new = rng.choice(
        [b"", token, token, token, token * 101 if rng.random() < 0.1 else b"", piece, rng.randbytes(1)]
    )
    return data[:start] + new + data[start + rng.choice([0, 0, 1, 1, 4]) :]


@pytest.mark.parametrize("seed", range(len(fuzzing.FORMULAS)))
def test_formulas(seed):
    rng, kept = random.Random(seed), [fuzzing.FORMULAS[seed].encode()]
    for _ in range(250):
        data = mutated_bytes(rng, rng.choice(kept))
        kept += [data] * fuzzing.formula(data)
    assert len(kept) > 5


@pytest.mark.parametrize("seed", range(len(fuzzing.CERTIFICATES)))
def test_certificates(seed):
    rng, kept = random.Random(seed), [fuzzing.encode(fuzzing.CERTIFICATES[seed])]
    for _ in range(70):
        data = fuzzing.mutated_certificate(rng, rng.choice(kept), lambda data: mutated_bytes(rng, data))
        kept += [data] * fuzzing.certificate(data)
    assert len(kept) > 1
