"""How messages name values, rows and counts."""

import math
from collections.abc import Iterable
from datetime import datetime
from numbers import Integral, Real

import numpy as np
import pandas as pd

from curecore.arrays import Ints

_LONGEST_QUOTE = 60


def level_name(value: object) -> str:
    """A cell as a level is called: 2, 2.0 and "2" are all "2"."""
    if isinstance(value, str):
        return str(value)
    if isinstance(value, bool | np.bool_):
        return str(bool(value))
    if isinstance(value, Integral):
        return str(int(value))
    if isinstance(value, Real):
        number = float(value)
        return str(int(number)) if number.is_integer() and abs(number) < 1e18 else f"{number:.15g}"
    return str(value).removesuffix(" 00:00:00") if isinstance(value, datetime) else str(value)


def quoted(value: object) -> str:
    name = level_name(value)
    return f"'{name if len(name) <= _LONGEST_QUOTE else name[:_LONGEST_QUOTE] + '…'}'"


def counted(count: int, noun: str) -> str:
    """For example "1 patient" or "1,204 patients"."""
    return f"{count:,} {noun if count == 1 else noun + 's'}"


def p_digits(p_value: float) -> str:
    """Three decimals, or more where three would round a value below 0.05 up to it."""
    if p_value < 0.001:
        return "<0.001"
    if p_value > 0.999:
        return ">0.999"
    if p_value < 0.05 <= round(p_value, 3):
        return f"{math.floor(p_value * 1e4) / 1e4:.4f}"
    return f"{p_value:.3f}"


def p_text(p_value: float) -> str:
    """As "p = 0.012" or "p < 0.001"."""
    digits = p_digits(p_value)
    return f"p {digits[0]} {digits[1:]}" if digits[0] in "<>" else f"p = {digits}"


def listed(items: Iterable[str], most: int | None = None, total: int | None = None, last: str = "and") -> str:
    """ "a, b and c", or past `most` items "a, b and 7 more"; `total` counts items that were not passed."""
    names = list(items)
    shown = names[:most]
    rest = (len(names) if total is None else total) - len(shown)
    if rest:
        return f"{', '.join(shown)} {last} {rest:,} more"
    return f"{', '.join(shown[:-1])} {last} {shown[-1]}" if len(shown) > 1 else "".join(shown)


def listed_values(values: Iterable[object], most: int = 8) -> str:
    cells = list(values)
    return listed(map(quoted, cells[:most]), most, len(cells))


def row_numbers(index: pd.Index, positions: Ints) -> Ints:
    """The first patient read is row 1. A filtered table keeps its index, and so its numbers."""
    if pd.api.types.is_integer_dtype(index.dtype):
        return index[positions].to_numpy(dtype=np.intp) + 1
    return positions + 1


def listed_rows(index: pd.Index, positions: Ints, most: int = 8) -> str:
    numbers = listed(map(str, row_numbers(index, positions[:most])), most, len(positions))
    return f"row {numbers}" if len(positions) == 1 else f"rows {numbers}"


def listed_cells(column: pd.Series, positions: Ints, most: int = 5) -> str:
    """ "'<0.5' (row 3) and '12 mg' (row 9)", or "'-' (rows 3 and 9)"."""
    if len(positions) > 1 and column.iloc[positions].astype(str).nunique() == 1:
        return f"{quoted(column.iloc[positions[0]])} ({listed_rows(column.index, positions, most)})"
    shown = positions[:most]
    pairs = zip(column.iloc[shown], row_numbers(column.index, shown), strict=True)
    return listed((f"{quoted(value)} (row {row})" for value, row in pairs), most, len(positions))
