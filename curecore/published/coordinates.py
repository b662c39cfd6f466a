"""Read the points of curves, in the layouts that digitisers and statistics programs save."""

import re
from typing import Any

from curecore.errors import InputError
from curecore.published.curves import ONE_ARM
from curecore.published.grids import TIME_HEADING, Cell, Rows, arm_column, number_in, rows_of, text_of
from curecore.wording import listed_values

_HEIGHT_HEADING = re.compile(r"(?i)^(y|s|km|surv\w*|estimate|prob\w*|incidence|cum\w*.*)(\W*\(.*\)|\W*%)?$")
_LAYOUTS = (
    "Give a column of times and one of heights, with a column 'arm' if there are several curves; "
    "or export the curves from WebPlotDigitizer or Engauge as CSV."
)

Found = dict[str, tuple[list[float], list[float]]]


def read_points(table: Any) -> Found:
    """Each curve's times and heights, as they are given."""
    found: Found = {}
    blocks = _blocks(rows_of(table))
    for headings, body in blocks:
        for arm, time, height in _points(headings, body, named=len(blocks) > 1):
            if time is not None or height is not None:
                times, heights = found.setdefault(arm, ([], []))
                times.append(number_in(time, f"the times (at height {text_of(height) or '?'})"))
                heights.append(number_in(height, f"the heights (at time {text_of(time)})"))
    if not found:
        raise InputError(f"No points of a curve were found. {_LAYOUTS}")
    return found


def _blocks(rows: Rows) -> list[tuple[Rows, Rows]]:
    """Runs of points, each with the rows of words above it. Engauge may put one curve under another."""
    blocks: list[tuple[Rows, Rows]] = [([], [])]
    for row in rows:
        if any(isinstance(cell, float) for cell in row) and not _heads_numbered_curves(row, blocks[-1][1]):
            blocks[-1][1].append(row)
        elif blocks[-1][1]:
            blocks.append(([row], []))
        else:
            blocks[-1][0].append(row)
    return [block for block in blocks if block[1]]


def _heads_numbered_curves(row: list[Cell], body: Rows) -> bool:
    """As "time, 1, 2" does."""
    return not body and isinstance(row[0], str) and TIME_HEADING.fullmatch(row[0].rstrip("s")) is not None


def _points(above: Rows, body: Rows, named: bool) -> list[tuple[str, Cell, Cell]]:
    headings = list(map(text_of, above[-1])) if above else [""] * len(body[0])
    arm = arm_column(headings, body)
    columns = [at for at in range(len(headings)) if at != arm and any(row[at] is not None for row in body)]
    if len(columns) > 2 and not headings[columns[0]] and any(headings):  # R's row names
        columns = columns[1:]
    if len(columns) < 2:
        raise InputError(f"The points have only one column of numbers. {_LAYOUTS}")
    times = [at for at in columns if TIME_HEADING.search(headings[at])]
    if arm is None and len(times) > 1 and times == columns[::2] and len(columns) % 2 == 0:
        return _side_by_side(above, body, columns)
    time = times[0] if times else columns[0]
    others = [at for at in columns if at != time]
    heights = [at for at in others if _HEIGHT_HEADING.match(headings[at])]
    repeated = len({headings[at] for at in times}) < len(times)  # a pair of columns has lost its heights
    heights = heights if len(heights) == 1 and not repeated else others
    if len(heights) == 1:
        own = headings[heights[0]] if named else ONE_ARM
        return [(own if arm is None else _arm_name(row[arm]), row[time], row[heights[0]]) for row in body]
    names = [headings[at] for at in heights]
    if arm is not None or repeated or not all(names) or len(set(names)) < len(names):
        shown = listed_values(headings[at] or f"column {at + 1}" for at in columns)
        raise InputError(f"It is not clear which of {shown} are the times and the heights. {_LAYOUTS}")
    return [(headings[at], row[time], row[at]) for at in heights for row in body if row[at] is not None]


def _side_by_side(above: Rows, body: Rows, columns: list[int]) -> list[tuple[str, Cell, Cell]]:
    """WebPlotDigitizer's layout: a pair of columns for each curve, under its name."""
    pairs = list(zip(columns[::2], columns[1::2], strict=True))
    names = [text_of(above[-2][x] if len(above) > 1 else above[-1][y]) for x, y in pairs]
    if not all(names) or len(set(names)) < len(names):
        names = [f"Curve {place}" for place in range(1, len(pairs) + 1)]
    return [(name, row[x], row[y]) for name, (x, y) in zip(names, pairs, strict=True) for row in body]


def _arm_name(cell: Cell) -> str:
    if cell is None:
        raise InputError("A point does not say which arm it belongs to. Fill in its arm, or delete the row.")
    return text_of(cell)
