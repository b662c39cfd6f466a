"""Read signatures and docstrings in a way that gives the same text under every Python and pandas.

A table's docstring ends with "Columns:", or with "Columns of `field`:" for a class's field. Every name in
backticks after that is a column, and `Class.method` stands for all the columns of that table.
"""

import dataclasses
import inspect
import json
import re
from collections.abc import Callable
from functools import cached_property
from typing import Any


@dataclasses.dataclass(frozen=True)
class Docstring:
    paragraphs: list[str]
    arguments: dict[str, str]
    returns: str


def docstring(one: Any) -> Docstring:
    text, _, returns = inspect.cleandoc(one.__doc__ or "").partition("Returns:")
    text, _, arguments = text.partition("Args:")
    described = re.findall(r"(?m)^    (\w+): (.*(?:\n {8}.*)*)", arguments)
    return Docstring(
        [_one_line(paragraph) for paragraph in text.split("\n\n") if paragraph.strip()],
        {name: _one_line(meaning) for name, meaning in described},
        _one_line(returns),
    )


def signature(name: str, one: Callable[..., Any]) -> str:
    parts: list[str] = []
    for parameter in inspect.signature(one).parameters.values():
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in parts:
            parts.append("*")
        if parameter.kind is parameter.VAR_KEYWORD:
            parts.append(f"**{parameter.name}")
        elif parameter.default is not parameter.empty:
            parts.append(f"{parameter.name}={_default(parameter.default)}")
        elif parameter.name != "self":
            parts.append(parameter.name)
    return f"{name}({', '.join(parts)})"


def member(owner: type, name: str) -> Any:
    """The function behind a method or a property; None for a field."""
    found = inspect.getattr_static(owner, name, None)
    if isinstance(found, property):
        return found.fget
    if isinstance(found, cached_property):
        return found.func
    if inspect.isfunction(found):
        return found
    if name not in {field.name for field in dataclasses.fields(owner)}:
        raise AttributeError(f"{owner.__name__} has no member '{name}'")
    return None


def returned(one: Any) -> type | None:
    """The class of a function's result, if that is one of ours."""
    result = inspect.signature(one).return_annotation if inspect.isfunction(one) else None
    return result if inspect.isclass(result) and result.__module__.startswith("curecore.") else None


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _default(value: Any) -> str:
    """Only plain values are spelt out, because the `repr` of others varies."""
    if isinstance(value, str):
        return json.dumps(value)
    if isinstance(value, tuple):
        return f"({', '.join(map(_default, value))})"
    return repr(value) if value is None or isinstance(value, int | float) else "..."
