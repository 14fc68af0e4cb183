"""The ways to fail, and the sizes past which input is refused."""


class InputError(ValueError):
    """The input is malformed or over a limit. The message names the place and the cause."""


class Rejected(Exception):
    """A certificate is damaged or incomplete, or does not establish its statement."""


class NotShown(Exception):
    """A method has failed to show what it was asked for, which may yet be true. Its caller may try another."""


FILE_BYTES = 128 * 2**20
JSON_VALUES = 2_000_000
TREE_BYTES = 256 * 2**20  # all the trees of one certificate, decompressed
TREE_DEPTH = 2_000
FORMULA_LENGTH = 50_000  # characters, with the named sub-formulas
NESTING = 100
TERMS = 1_000  # of one sum
NODES = 20_000  # of one formula's graph
WORK = 60_000  # terms handled in reading a formula; a long number counts once for each 256 bits
DIGITS = 1_000
NUMBER_BITS = 16_384  # of a numerator or a denominator
EXPONENT = 10_000
PRECISION = 4_096  # bits
VARIABLES = 64
CONSTRAINTS = 64
SIDES = 250  # of a box in a derivation
STEPS = 50_000  # of a derivation
CALCULUS_STEPS = 10_000  # products in the derivatives of one formula
DERIVATIVE = 20  # its order
OPERATOR_NESTING = 5
OPERATOR_STEPS = 300_000  # of one enclosure of an outermost operator; a step is about one node on one piece
WITNESSES = 1_000


def at_most(limit: int, size: int, what: str) -> None:
    if size > limit:
        raise InputError(f"{what}: {size:,} is over the limit of {limit:,}")


def quote(text: object, width: int = 60) -> str:
    """Foreign text for a message: short, and with no control codes."""
    shown = repr(text)
    return shown if len(shown) <= width else shown[: width - 4] + "..." + shown[-1]
