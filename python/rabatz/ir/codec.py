"""The IRs to JSON data and back, led by their type annotations.

The names of the IRs' classes and fields are therefore the stored format: renaming one needs a new VERSION.
"""

import math
from contextlib import suppress
from dataclasses import MISSING, fields, is_dataclass
from enum import Enum
from fractions import Fraction
from functools import cache
from types import NoneType, UnionType
from typing import Any, TypeVar, cast, get_args, get_origin, get_type_hints

from rabatz.ir.errors import ModuleError, suggest
from rabatz.ir.signal import Signal, SignalType

VERSION = 1
T = TypeVar("T")


def dump(value: object) -> dict[str, Any]:
    try:
        return {"version": VERSION, **_encode(value, type(value))}
    except RecursionError:
        raise ModuleError("the module is nested too deeply to store") from None


def load(kind: type[T], data: object) -> T:
    if not isinstance(data, dict) or type(data.get("version")) is not int:
        raise ModuleError('this is no stored module: it needs to be an object with a "version"')
    if not 1 <= data["version"] <= VERSION:
        raise ModuleError(f"the module has format version {data['version']}; this rabatz reads {VERSION}")
    try:
        return cast(T, _decode({k: v for k, v in data.items() if k != "version"}, kind, "module"))
    except RecursionError:
        raise ModuleError("the module is nested too deeply to read") from None


@cache
def _hints(kind: type) -> dict[str, Any]:
    return get_type_hints(kind)


def _item_hints(hint: Any, length: int) -> tuple[Any, ...]:
    items = get_args(hint)
    return (items[0],) * length if items[-1] is Ellipsis else items


def _encode(value: Any, hint: Any) -> Any:
    if isinstance(value, Signal):
        return value.id
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, Fraction):
        return [value.numerator, value.denominator]
    if isinstance(value, tuple | list):
        if isinstance(hint, UnionType):
            hint = next(option for option in get_args(hint) if get_origin(option) is tuple)
        return list(map(_encode, value, _item_hints(hint, len(value))))
    if not is_dataclass(value):
        return value
    kind: type = type(value)
    encoded: dict[str, Any] = {"type": kind.__name__} if isinstance(hint, UnionType) else {}
    for field in fields(value):
        if (content := getattr(value, field.name)) != field.default:
            encoded[field.name] = _encode(content, _hints(kind)[field.name])
    return encoded


def _decode(data: Any, hint: Any, place: str) -> Any:
    if isinstance(hint, UnionType):
        data, hint = _choose(data, get_args(hint), place)
    if hint is Signal:
        return Signal(SignalType(), _decode(data, int, place), 0)
    if get_origin(hint) is tuple and isinstance(data, list | tuple):
        hints = _item_hints(hint, len(data))
        if len(hints) == len(data):
            return tuple(map(_decode, data, hints, (f"{place}[{i}]" for i in range(len(data)))))
    elif is_dataclass(hint) and isinstance(data, dict):
        return _decode_fields(data, cast(type, hint), place)
    elif hint is float and type(data) in (int, float):
        with suppress(OverflowError):
            if math.isfinite(data):
                return float(data)
    elif hint is Fraction:
        numerator, denominator = _decode(data, tuple[int, int], place)
        if denominator:
            return Fraction(numerator, denominator)
    elif type(data) is hint:
        return data
    elif get_origin(hint) is None and issubclass(hint, Enum):
        with suppress(ValueError):
            return hint(data)
    raise ModuleError(f"{place}: expected {hint.__name__}, found {data!r:.60}")


def _choose(data: Any, options: tuple[Any, ...], place: str) -> tuple[Any, Any]:
    """The member of a union that the data stands for, and the data without its tag."""
    if isinstance(data, dict):
        classes = {option.__name__: option for option in options if is_dataclass(option)}  # type: ignore[union-attr]
        if (tag := str(data.get("type"))) not in classes:
            raise ModuleError(f"{place}: unknown type {tag!r}{suggest(tag, classes)}")
        return {k: v for k, v in data.items() if k != "type"}, classes[tag]
    return data, type(data) if type(data) in options else next(o for o in options if o is not NoneType)


def _decode_fields(data: dict[Any, Any], kind: type, place: str) -> Any:
    hints, values = _hints(kind), {}
    for name, content in data.items():
        if name not in hints:
            raise ModuleError(f"{place}: unknown field {name!r}{suggest(str(name), hints)}")
        values[name] = _decode(content, hints[name], f"{place}.{name}")
    for field in fields(kind):
        if field.default is MISSING and field.name not in values:
            raise ModuleError(f"{place}: the field {field.name!r} is missing")
    return kind(**values)
