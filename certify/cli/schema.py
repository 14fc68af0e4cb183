from importlib.resources import files

from .options import command


@command()
def schema() -> int:
    """Print the JSON Schema of claims files, for an editor."""
    print((files("certify") / "auditing" / "claims.schema.json").read_text(encoding="utf-8"), end="")
    return 0
