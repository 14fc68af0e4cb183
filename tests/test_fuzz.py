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


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(fuzzing.TARGETS.keys() - {"certificate"}))
def test_texts(name):
    target, seeds = fuzzing.TARGETS[name]
    for number, seed in enumerate(seeds):
        rng, kept = random.Random(number), [seed]
        assert target(seed) or "^16" in seed.decode()
        for _ in range(40 if name in ("paper", "claims") else 150):
            data = mutated_bytes(rng, rng.choice(kept))
            kept += [data] * target(data)
        assert len(kept) > 2


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(len(fuzzing.CERTIFICATES)))
def test_certificates(seed):
    rng, kept = random.Random(seed), [fuzzing.encode(fuzzing.CERTIFICATES[seed])]
    for _ in range(70 if fuzzing.CERTIFICATES[seed].content["version"] == 1 else 12):
        data = fuzzing.mutated_certificate(rng, rng.choice(kept), lambda data: mutated_bytes(rng, data))
        kept += [data] * fuzzing.certificate(data)
    assert fuzzing.certificate(kept[0]) or len(kept) > 1
