from pathlib import Path

import click

from ..base import files
from ..base.result import Result, printable
from ..trusted.core import tree
from ..trusted.limits import InputError, Rejected
from .display import print_json, report
from .options import command, json_option


@command()
@click.argument("file")
@json_option
def show(file: str, as_json: bool) -> int:
    """Print what a certificate says, without checking it."""
    path = Path(file)
    try:
        certificate = files.load(path)
        try:
            todo = certificate.statement.obligations(certificate.hints)
            leaves = len(todo.cases) + sum(
                1 for pair in zip(todo.regions, certificate.trees, strict=False) for _ in tree.leaves(*pair)
            )
        except InputError as error:
            raise Rejected(str(error)) from None
    except Rejected as error:
        return report(Result("rejected", "", certificate=path, message=str(error)), as_json)
    hints = certificate.hints
    result = Result(
        "unchecked",
        str(certificate.statement),
        leaves=leaves,
        assumptions=tuple(todo.lemmas),
        certificate=path,
        digest=certificate.digest,
        message="nothing here is established until `certify check` says so",
        details={"encoding": hints.encoding, "witnesses": list(hints.witnesses)},
    )
    if as_json:
        print_json(result.to_json())
        return 0
    rows = [("encoding", hints.encoding), ("leaves", f"{leaves:,}"), ("digest", certificate.digest)]
    rows += [
        ("witness", ", ".join(f"{k} = {v}" for k, v in witness.items())) for witness in hints.witnesses[:10]
    ]
    print(result, *(f"  {label:<12}{printable(value)}" for label, value in rows), sep="\n")
    return 0
