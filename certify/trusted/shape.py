"""Reading JSON values: each has the one expected shape, or is refused by name."""

from typing import Any, TypeVar

from .limits import InputError, at_most, quote

T = TypeVar("T")
_WORDS = {str: "a string", bool: "true or false", dict: "an object", list: "a list", int: "a whole number"}


def typed(value: object, kind: type[T], what: str) -> T:
    if not isinstance(value, kind) or type(value) is not kind:
        raise InputError(f"{what} must be {_WORDS[kind]}")
    return value


def record(value: object, what: str, required: str, optional: str = "") -> dict[str, Any]:
    """An object with all the required keys, and no unknown ones. Keys are separated by spaces."""
    fields = typed(value, dict, what)
    for key in fields.keys() - {*required.split(), *optional.split()}:
        raise InputError(f"{what} has an unknown key {quote(key)}")
    for key in required.split():
        if key not in fields:
            raise InputError(f"{what} lacks {quote(key)}")
    return fields


def listed(value: object, kind: type[T], what: str, limit: int) -> list[T]:
    at_most(limit, len(typed(value, list, what)), what)
    return [typed(item, kind, f"each of {what}") for item in typed(value, list, what)]


def texts(value: object, what: str) -> dict[str, str]:
    return {
        key: typed(text, str, f"{quote(key)} in {what}") for key, text in typed(value, dict, what).items()
    }


def choice(value: object, what: str, *choices: str) -> str:
    if value not in choices:
        raise InputError(f"{what} must be one of {', '.join(choices)}, not {quote(value)}")
    return str(value)
