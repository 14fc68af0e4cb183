"""Checking a certificate in shares, and the receipts that say so (docs/ci.md)."""

import time
from collections.abc import Sequence
from pathlib import Path

from ..base import files
from ..base.result import Result
from ..running.run import Run
from ..trusted import shape
from ..trusted.certificate import Certificate, read_json
from ..trusted.check import Receipt, check_receipts, check_shard
from ..trusted.limits import InputError, Rejected
from . import verdicts

FORMAT, VERSION = "certify-receipt", 1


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
    return verdicts.proved(theorem, certificate, path, time.monotonic() - started)
