from ..forecast.rules import NAMED
from .display import print_json
from .options import command, json_option


@command()
@json_option
def rules(as_json: bool) -> int:
    """List the named rules and their formulas."""
    if as_json:
        print_json({"rules": [{"name": name} | rule._asdict() for name, rule in NAMED.items()]})
        return 0
    for name, rule in NAMED.items():
        print(f"{name}: {rule.about}", f"f = {rule.formula}", sep="\n    ")
        for key, formula in rule.let.items():
            print(f"    {key} = {formula}")
        for key, (lo, hi) in rule.parameters.items():
            print(f"    {key} in [{lo}, {hi}]")
    return 0
