"""Numbers and formulas that come as Python objects, written in the plain language (docs/python.md).

SymPy, NumPy and mpmath are never imported here: whoever has one of their objects has loaded its library.
"""

import numbers
import sys
from collections.abc import Collection, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ...trusted.language.syntax import plain, signature
from ...trusted.limits import InputError, quote
from . import Notation, floats


class Objects:
    """Writes the objects of one call, among the names that the call defines. Text is left as it is.

    `ranges`, `ints` and `let` are the call's, with SymPy's symbols as keys written out.
    """

    def __init__(
        self,
        variables: Mapping[Any, Any] | None = None,
        ints: Mapping[Any, Any] | None = None,
        let: Mapping[Any, Any] | None = None,
        where_defined: bool = False,
    ) -> None:
        self.where_defined = where_defined
        self.symbols: dict[str, Any] = {}  # each of SymPy's that was met, by its plain name
        self.ranges = self.keyed(variables)
        self.ints = self.keyed(ints)
        self.let = self.keyed(let)
        self.names = Notation([*self.ranges, *self.ints], self.let)

    def keyed(self, given: Mapping[Any, Any] | None) -> dict[str, Any]:
        if not isinstance(given, Mapping | None):
            raise InputError(f"names and their values go in a dict, not in {_kind(given)}")
        named = {self._key(key): value for key, value in (given or {}).items()}
        if len(named) < len(given or {}):
            raise InputError("a name is given twice")
        return named

    def _key(self, key: object) -> str:
        if isinstance(key, str):
            return key
        if is_instance(key, "sympy", "Basic"):
            from .symbolic import Printer

            return Printer(Notation(), {}, self.symbols).head(key)
        raise InputError(f"a name is a string or a SymPy symbol, not {_kind(key)}")

    def text(self, value: object, parameters: Collection[str] = ()) -> str:
        """A number, a formula or a claim."""
        if not is_instance(value, "sympy", "Basic"):
            return _number(value)
        from .symbolic import Printer, refuse_narrower

        wholes = {name: self._least(span) for name, span in self.ints.items()}
        wholes |= {name: int(n) for name, n in self.let.items() if _is_whole(n)}
        wholes = {plain(name): least for name, least in wholes.items() if plain(name) not in parameters}
        text = Printer(self.names.with_variables(parameters), wholes, self.symbols).whole(value)
        if self.where_defined:
            refuse_narrower(value)
        return text

    def definitions(self) -> dict[str, Any]:
        """The values under `let`. In a function's formula, its arguments are names too."""
        return {
            key: self.text(value, signature(key)[1]) if is_instance(value, "sympy", "Basic") else value
            for key, value in self.let.items()
        }

    def claims(self, given: Any) -> list[str]:
        """One, or several."""
        return list(
            map(self.text, given if isinstance(given, Iterable) and not isinstance(given, str) else [given])
        )

    def spans(self, ranges: Mapping[str, Any]) -> dict[str, Any]:
        return {name: self.span(given) for name, given in ranges.items()}

    def _least(self, span: Any) -> int | None:
        """The lower end of a range, if it is plainly a whole number."""
        if isinstance(span, str):
            lo: Any = span.lstrip("[( ").replace(":", ",").partition(",")[0]
        elif is_instance(span, "sympy", "Interval"):
            lo = span.start
        else:
            lo = next(iter(span), None) if isinstance(span, Iterable) else None
        return int(lo) if _is_whole(lo) else None

    def span(self, given: Any) -> Any:
        """A range, as text or as the texts of its ends."""
        if is_instance(given, "sympy", "Interval"):
            opening = "(" if given.left_open else "["
            closing = ")" if given.right_open else "]"
            return f"{opening}{self.text(given.start)}, {self.text(given.end)}{closing}"
        is_array = is_instance(given, "numpy", "ndarray") and given.ndim == 1
        if isinstance(given, tuple | list) or is_array or is_instance(given, "sympy", "Tuple"):
            return [self.text(end) for end in given]
        return given


def is_instance(value: object, module: str, name: str) -> bool:
    """Of a class of a library that need not be installed."""
    kind = getattr(sys.modules.get(module), name, None)
    return kind is not None and isinstance(value, kind)


def is_binary(value: object) -> bool:
    """Whether it is a float, of Python or of any library."""
    return isinstance(value, float) or is_instance(value, "numpy", "floating") or hasattr(value, "_mpf_")


def _is_whole(value: object) -> bool:
    if isinstance(value, str):
        return value.strip().removeprefix("-").isdecimal() and len(value) < 20
    return isinstance(value, numbers.Integral)


def _kind(value: object) -> str:
    return f"an object of the type {quote(type(value).__name__)}"


def _number(value: Any) -> str:
    """A binary float means the shortest decimal that rounds to it, so 0.585 is 117/200."""
    if isinstance(value, bool) or is_instance(value, "numpy", "bool_"):
        raise InputError(
            f"{value} is not a number or a formula: Python has made a comparison itself. "
            "Write the claim as text, or with SymPy's Eq, Ne, And and Or"
        )
    if isinstance(value, float):
        return repr(float(value))
    if isinstance(value, str | Decimal):
        return str(value).strip()
    if isinstance(value, numbers.Rational):
        return str(Fraction(int(value.numerator), int(value.denominator)))
    if is_instance(value, "numpy", "floating"):
        shortest = Decimal(sys.modules["numpy"].format_float_scientific(value, unique=True))
        return floats.shown(shortest)
    if is_instance(value, "mpmath.ctx_mp_python", "_constant"):  # its value depends on the precision
        raise InputError(
            f"mpmath's constant {quote(value.name)} is a rounded number: write it as text, as in 'pi'"
        )
    if is_instance(value, "mpmath.ctx_mp_python", "_mpf"):
        return floats.shortest(value._mpf_, value.context.prec)
    if callable(value):
        raise InputError(
            "a Python function cannot be read: write the formula as text, or as a SymPy expression"
        )
    raise InputError(f"{_kind(value)} is not a number or a formula")
