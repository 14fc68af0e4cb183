"""Checking a certificate in shares, and the receipts that say so (docs/ci.md)."""

import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ..base import files
from ..base.result import Result
from ..running.run import Run
from ..trusted import __version__, shape
from ..trusted.certificate import Certificate, read_json
from ..trusted.check import Theorem, check, replay
from ..trusted.limits import InputError, Rejected
from ..trusted.replay import Arithmetic, Map
from . import verdicts

FORMAT, VERSION = "certify-receipt", 1


class Receipt(NamedTuple):
    digest: str
    shard: int  # from 1
    shards: int
    arithmetic: str
    release: str
    leaves: int


def check_shard(
    certificate: Certificate, shard: int, shards: int, arithmetic: Arithmetic, run: Map
) -> Receipt:
    """Replay one share of the leaves."""
    _, _, ours = replay(certificate, arithmetic, run, lambda batch: batch % shards == shard - 1)
    return Receipt(certificate.digest, shard, shards, arithmetic.name, __version__, ours)


def check_receipts(certificate: Certificate, receipts: Sequence[Receipt], arithmetic: Arithmetic) -> Theorem:
    """Replay all but the leaves. Those are taken on the word of a full set of receipts, which the theorem names."""
    shards = len(receipts)
    expected = [(certificate.digest, i + 1, shards, arithmetic.name, __version__) for i in range(shards)]
    if not receipts or sorted(receipt[:5] for receipt in receipts) != expected:
        found = ", ".join(f"{r.shard}/{r.shards}" for r in sorted(receipts)) or "none"
        raise Rejected(
            f"each shard needs exactly one receipt, all of one arithmetic and release; found {found}"
        )
    listed = (f"receipt {i + 1}/{shards}" for i in range(shards))
    on_their_word = Arithmetic(
        "receipts", (*arithmetic.assumptions, *listed), lambda batch: len(batch.leaves) + len(batch.cases)
    )
    theorem = check(certificate, on_their_word)
    if sum(receipt.leaves for receipt in receipts) != theorem.leaves:
        raise Rejected("the receipts do not add up to the certificate's leaves")
    return theorem


def read_receipt(raw: bytes) -> Receipt:
    fields = shape.record(
        read_json(raw, FORMAT, VERSION), "the receipt", "format version " + " ".join(Receipt._fields)
    )
    text = {key: shape.typed(fields[key], str, key) for key in ("digest", "arithmetic", "release")}
    shard, shards, leaves = (shape.typed(fields[key], int, key) for key in ("shard", "shards", "leaves"))
    return Receipt(text["digest"], shard, shards, text["arithmetic"], text["release"], leaves)


def read_receipts(folder: Path) -> list[Receipt]:
    if not folder.is_dir():
        raise InputError(f"{files.name(folder)} is not a folder of receipts")
    receipts = []
    for path in sorted(folder.rglob("*.receipt")):
        try:
            receipts.append(read_receipt(files.read_bytes(path)))
        except InputError as error:
            raise Rejected(f"{files.name(path)}: {error}") from None
    return receipts


def one_shard(certificate: Certificate, path: Path, shard: tuple[int, int], folder: Path, run: Run) -> Result:
    target = folder / f"{certificate.digest.partition(':')[2][:16]}-{shard[0]}-of-{shard[1]}.receipt"
    files.ensure_writable(target)
    arithmetic, started = run.leaves_by(), time.monotonic()
    with run.checking(certificate) as workers:
        receipt = check_shard(certificate, *shard, arithmetic, run.spread(workers, certificate, shard[1]))
    files.write(target, files.encode({"format": FORMAT, "version": VERSION} | receipt._asdict()))
    return Result(
        "partial",
        str(certificate.statement),
        leaves=receipt.leaves,
        arithmetic=receipt.arithmetic,
        certificate=path,
        digest=receipt.digest,
        seconds={"search": 0.0, "check": time.monotonic() - started},
        message=f"shard {shard[0]} of {shard[1]} passed, which proves nothing alone; its receipt is {target}",
        details={"receipt": str(target)},
    )


def gather(certificate: Certificate, path: Path, receipts: Sequence[Receipt]) -> Result:
    started, own = time.monotonic(), [receipt for receipt in receipts if receipt.digest == certificate.digest]
    arithmetic = Run(arithmetic="binary64" if own and own[0].arithmetic == "binary64" else "arb").leaves_by()
    theorem = check_receipts(certificate, own, arithmetic)
    result = verdicts.proved(theorem, certificate, path, time.monotonic() - started)
    return replace(result, arithmetic=arithmetic.name)
