"""Every key of a claims file, and where it may stand (docs/audit.md). A key anywhere else is refused."""

from difflib import get_close_matches

from ..base.tomlfile import Table
from ..formats import problems
from ..trusted.limits import quote

SECTIONS = ("claim", "table", "curve")
FILE: tuple[str, ...] = (
    "version",
    "title",
    "authors",
    "address",
    "source",
    "certificates",
    "also_in",
    "let",
    "data",
    "quantity",
)
FILE += SECTIONS

# Those of any claim. A table has them too, with `rows`.
COMMON = ("id", "place", "where", "text", "main", "of", "expect", "source", "quote")
SHAPES = tuple(
    f"{strictly}{shape}"
    for strictly in ("", "strictly ")
    for shape in ("increasing", "decreasing", "convex", "concave")
)
# For each value of `is`, the keys that go with it.
RELATIONS: dict[str, tuple[str, ...]] = {
    "approximately": ("printed", "rounds_to"),
    "exactly": ("printed",),
    **dict.fromkeys(("at most", "below", "at least", "above"), ("printed", "than")),
    **dict.fromkeys(("between", "strictly between", "rounded up", "rounded down"), ("printed",)),
    "best": ("printed", "vary", "among"),
    "true": (),
    **dict.fromkeys(SHAPES, ("vary",)),
    "unchecked": ("reason", "printed", "than", "vary", "among"),  # it may be any claim, set aside
}
LOCATED = ("printed", "vary")  # in place of those, if the claim is about where an extremum lies
COMPANIONS = tuple(dict.fromkeys(key for keys in RELATIONS.values() for key in keys))
CLAIM = (*COMMON, "is", *COMPANIONS)
CURVE = (*COMMON, "vary", "points", "rounds_to", "is", "reason")  # the last two set it aside

_RULE = ("rule", "params", "let", "lookup", "states", "signals", "knows", "loss")
# For each kind of quantity, its further keys. The first kind whose name is among the keys is the one.
QUANTITIES: dict[str, tuple[str, ...]] = {
    "entry": ("mixture", "instance", "expert", "signal", "pair"),
    "mixture": (*_RULE, "certificate", "minus"),
    "rule": (*_RULE, "instance", "free", "certificate", "minus"),
    "maximum": (*problems.DOMAIN_KEYS, "certificate", "minus"),
    "minimum": (*problems.DOMAIN_KEYS, "certificate", "minus"),
    "inequality": (*problems.DOMAIN_KEYS, "certificate"),
    "formula": problems.DOMAIN_KEYS,
    "value": ("let", "certificate"),
}
LOCATIONS = {"argmax": "maximum", "argmin": "minimum"}
# For each entry of a mixture's table, the keys that pick one.
ENTRIES: dict[str, tuple[str, ...]] = {
    "regret": (),
    "prior-mean": ("instance",),
    "report": ("instance", "expert", "signal"),
    "signal-probability": ("instance", "expert", "signal"),
    "pair-probability": ("instance", "pair"),
    "bayes": ("instance", "pair"),
    "best-reply": ("instance", "pair"),
}
# The keys of a quantity that may stand in the claim itself, in place of `of`.
DIRECT = {
    *LOCATIONS,
    "constraints",
    "data",
    *QUANTITIES,
    *(key for keys in QUANTITIES.values() for key in keys),
}
DIRECT -= {"where"}

# The keys of a quantity by what they hold.
FORMULAS = ("value", "maximum", "minimum", "inequality", "formula", "rule")
RANGES = ("vars", "ints")
HOLDERS = ("let", "params", *RANGES)  # of names that the formulas must use
CONSTANTS = ("minus", "params", "free", "instance")  # these are read without the user's names


def kind_of(quantity: Table) -> str:
    """Refuses any key that does not belong to the kind."""
    kind = next((kind for kind in QUANTITIES if kind in quantity), None)
    if kind is None:
        for key in quantity:
            for near in get_close_matches(key, QUANTITIES, 1, 0.7):
                quantity.fail(f"unknown key {quote(key)}; did you mean {quote(near)}?", key)
        quantity.fail(
            "a quantity needs one of the keys 'value', 'maximum', 'minimum', 'argmax', 'argmin', 'inequality' and "
            "'formula'; or about forecasts, 'rule' or 'mixture'"
        )
    quantity.only(kind, *QUANTITIES[kind])
    return kind


def refuse_others(table: Table, keys: tuple[str, ...], allowed: tuple[str, ...], company: str) -> None:
    """Of these keys, only the allowed ones may be present."""
    for key in keys:
        if key in table and key not in allowed:
            table.fail(f"{quote(key)} does not go with {company}", key)
