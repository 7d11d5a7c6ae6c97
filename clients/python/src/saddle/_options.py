"""Turns keyword arguments into Options. The contract declares them, and the server checks their ranges."""

import difflib
from collections.abc import Mapping
from typing import Any

import numpy as np

from saddle._ipopt_names import is_ipopts
from saddle._wire import word, words
from saddle.v1.options_pb2 import Options

# The fields, by their keys on the command line.
FIELDS: dict[str, Any] = {
    "inner" if field.name == "inner_solver" else field.name: field for field in Options.DESCRIPTOR.fields
}
_KEYS = {field.name: key for key, field in FIELDS.items()}


def encode(options: Mapping[str, Any]) -> Options:
    """Returns the message for options. One that is None keeps its default."""
    message = Options()
    for key, value in options.items():
        if key not in FIELDS:
            _suggest(key, likeness=0.6)
            raise TypeError(f"there is no option {key!r}; the options are {', '.join(FIELDS)}")
        if value is not None:
            try:
                setattr(message, FIELDS[key].name, _converted(FIELDS[key], value))
            except (TypeError, ValueError, OverflowError) as fault:
                raise ValueError(f"option {key} cannot be {value!r}: {fault}") from None
    return message


def decode(message: Options) -> dict[str, Any]:
    """Returns the options that a message sets, as encode takes them."""
    return {
        _KEYS[field.name]: _choice(word(message, field.name)) if field.enum_type else value
        for field, value in message.ListFields()
    }


def refuse_misspelling(key: str) -> None:
    """Raises if key is nearly one of ours. Other solvers' options, such as ftol, pass."""
    if not is_ipopts(key):
        _suggest(key, likeness=0.87)


def _suggest(key: str, likeness: float) -> None:
    for near in difflib.get_close_matches(key, FIELDS | _KEYS, n=1, cutoff=likeness):
        raise TypeError(f"there is no option {key!r}; did you mean {_KEYS.get(near, near)!r}?")


def _choice(name: str) -> str:
    """Spells the value of an option as Ipopt does, with hyphens."""
    return name.replace("_", "-")


def _converted(field: Any, value: Any) -> Any:
    if field.enum_type is not None:
        numbers = {_choice(name): number for number, name in words(field.enum_type).items()}
        if value not in numbers:
            raise ValueError(f"give one of {', '.join(numbers)}")
        return numbers[value]
    if field.type == field.TYPE_BOOL:
        if value not in (True, False):
            raise ValueError("give True or False")
        return bool(value)
    if field.type == field.TYPE_INT32:
        if not np.isfinite(float(value)) or float(value) != int(value):
            raise ValueError("give a whole number")
        return int(value)
    return float(value)
