"""What a claim says of its quantity: the keys `is`, `printed` and their companions."""

from ..base.tomlfile import Table
from ..trusted.statements.statement import Bound
from . import keys, places, quantities, shapes, wording
from .best import read_best
from .exact import Digits, order, printed_number
from .relations import Approximately, Bounded, Compared, Exactly, Holds, Relation, Within
from .subjects import Subjects, made

BOUNDS = {words: relation for relation, words in wording.BOUNDS.items()}
SPANS = {"between": (">=", "<="), "strictly between": (">", "<")}
ROUNDINGS = {"rounded up": True, "rounded down": False}
SIGNS = {"approximately": "≈", "exactly": "=", "at most": "≤", "below": "<", "at least": "≥", "above": ">"}
ALIASES = (
    {sign: kind for kind, sign in SIGNS.items()} | wording.BOUNDS | {"==": "exactly", "~": "approximately"}
)
SIGNS |= {kind: kind for kind in SPANS} | {"rounded up": "≤", "rounded down": "≥"}


def kind_of(claim: Table, has_subject: bool) -> str:
    """The claim's `is`, in words. An inequality needs none."""
    if claim.data.get("is") is True or (has_subject and not claim.data.keys() & {"is", *keys.COMPANIONS}):
        return "true"
    kind = ALIASES.get(claim.text("is").strip()) or claim.choice("is", keys.RELATIONS)
    digits = kind == "exactly" and Digits.match(claim.text("printed", ""))
    return "approximately" if digits and digits.cut else kind  # as in "= 3.7992…"


def _span(claim: Table, kind: str) -> tuple[Bound, Bound]:
    if not isinstance(claim.data.get("printed"), list) or len(claim.texts("printed")) != 2:
        claim.fail(f'is = "{kind}" takes two numbers, as in printed = ["0.5", "0.6"]', "printed")
    low, high = map(printed_number, claim.texts("printed"))
    if order(low.node, high.node) != -1:
        claim.fail("the first of the two numbers must be the smaller", "printed")
    return Bound(SPANS[kind][0], low), Bound(SPANS[kind][1], high)


def _location(claim: Table, subject: Table, kind: str) -> Relation:
    extremum = keys.kind_of(subject)
    if kind in SPANS:
        span = _span(claim, kind)
        shown = f" is {kind} {span[0].value.text} and {span[1].value.text}"
        return shapes.read_location(claim, subject, extremum, {span: ""}, shown)
    if kind not in ("approximately", "best"):
        claim.fail(f'where a {extremum} lies is "approximately" a number, or "between" two', "is")
    digits = Digits.read(claim.text("printed"))
    return shapes.read_location(claim, subject, extremum, digits.spans, f" ≈ {digits.shown}")


def read(subjects: Subjects, layers: list[Table], claim: Table, kind: str) -> Relation:
    """`claim` is the merger of the layers, but for its quantity."""
    if (
        kind == "best" and "among" in claim
    ):  # the parameter is the rule's own, and hides any other of its name
        parameter = {"params": {claim.text("vary"): claim.text("printed")}}
        layers = [*layers, made({"of": parameter}, claim, "vary")] if subjects.is_rule(layers) else layers
    of = subjects.inherited(layers, claim, "of")
    subject, about = of.table, of.kind
    for layer in layers:
        places.refuse_constraint(layer, subject, subjects.file)
    subjects.read_constants(subject, claim, "printed", "among")
    located = of.located or (kind == "best" and about in ("maximum", "minimum"))
    if about != "inequality" and kind == "true" and "is" not in claim:
        claim.text("is")
    keys.refuse_others(
        claim, keys.COMPANIONS, (*keys.RELATIONS[kind], *keys.LOCATED * located), f'is = "{kind}"'
    )
    if located:
        keys.refuse_others(claim, keys.COMPANIONS, keys.LOCATED, f"a claim about where a {about} lies")
    if (kind == "true") != (about == "inequality"):
        claim.fail('is = "true" goes with an inequality, and an inequality with nothing else', "is")

    with claim.blame("printed"):
        if located:
            return _location(claim, subject, kind)
        if kind in keys.SHAPES:
            if about != "formula":
                claim.fail(f"is = \"{kind}\" goes with a 'formula' and its 'vars'", "is")
            return shapes.read_shape(claim, subject, kind)
        if kind == "best":
            if about != "rule" or "instance" in subject or "minus" in subject:
                claim.fail(
                    'is = "best" is about a maximum, a minimum, or the worst-case regret of a rule', "is"
                )
            return read_best(claim, quantities.read_family(subject, subjects.project))
        quantity = subjects.quantity(of)
        if kind == "true":
            return Holds(quantity)
        if "than" in claim:
            if "printed" in claim:
                claim.fail("'than' takes the place of 'printed': give one of them", "printed")
            other = subjects.inherited(layers, claim, "than")
            if other.located or other.kind == "inequality":
                claim.fail("an inequality or an 'argmax' has no value to compare with", "than")
            for layer in layers:
                places.refuse_constraint(layer, other.table, subjects.file)
            return Compared(quantity, BOUNDS[kind], subjects.quantity(other))
        if kind in SPANS:
            return Within(quantity, _span(claim, kind))
        if kind in ROUNDINGS:
            digits = Digits.read(claim.text("printed"))
            if digits.cut and ROUNDINGS[kind] == (digits.units >= 0):
                claim.fail(f"dots say that the digits were cut short, and not {kind}", "printed")
            return Within(quantity, digits.directed(ROUNDINGS[kind]), f" is {digits} when {kind}")
        if kind == "approximately":
            return Approximately(quantity, Digits.read(claim.text("printed")))
        if kind == "exactly":
            return Exactly(quantity, printed_number(claim.text("printed")))
        return Bounded(quantity, Bound(BOUNDS[kind], printed_number(claim.text("printed"))))
