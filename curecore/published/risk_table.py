"""Read the numbers at risk: typed or pasted as they are printed, or from a table."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from numbers import Real
from typing import Any

from curecore.errors import InputError
from curecore.published.curves import ONE_ARM
from curecore.published.grids import TIME_HEADING, Cell, Rows, arm_column, number_in, rows_of, text_of
from curecore.wording import counted, level_name, listed_values, quoted

MOST_PATIENTS = 200_000
_BRACKETED = re.compile(r"[(\[]\s*[\d.,%\s]+[)\]]")  # those censored, or the events, after a number at risk
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
_THOUSANDS = re.compile(r"(?<![\d,.])(\d{1,3})[,\u00a0\u2009\u202f](\d{3})(?![\d,.])")
_COUNT_HEADING = re.compile(r"(?i)^(?!t\W?risk).*risk|^n$")
_CAPTION = re.compile(r"(?i)\bat.risk\b")
_NOBODY = ("-", "–", "—", "..", "··", "·", ".", "na")
# A name runs up to the last word that is no number, so it would swallow a slip and all the numbers before it.
_SLIPS = (
    re.compile(r"(?:^| )\d\d+ (\(?\w*\d\w*|[-–—.·]+|NA|NR)$"),  # straight after a number
    re.compile(r"(?:^| )\d\d+ \d+ (\S+)"),  # anything, after two
    re.compile(r" ((?=\S*\d)(?!\d+$)[\dOoIl]+[*†‡§]*)$"),  # a letter for a digit, or a footnote's mark
)
_AS_PRINTED = (
    "Put the times on the first line, and each arm on a line of its own, as in 'Placebo 213 122 80'."
)


@dataclass(frozen=True)
class AtRisk:
    """One arm's row of a risk table. It starts at time 0, with all its patients."""

    times: tuple[float, ...]
    counts: tuple[int, ...]


def read_risk_table(table: Any) -> dict[str, AtRisk]:
    """From a table or its file, from text of several lines, or from the numbers of patients alone."""
    if isinstance(table, Real):
        table = {ONE_ARM: table}
    if isinstance(table, Mapping):
        return {level_name(arm): checked_row(level_name(arm), [0.0], [count]) for arm, count in table.items()}
    if isinstance(table, str) and "\n" in table:
        return parse_risk_table(table)
    rows = [row for row in rows_of(table) if sum(cell is not None for cell in row) > 1]
    if len(rows) < 2:
        raise InputError("The risk table has no numbers. Give it the columns 'arm', 'time' and 'at_risk'.")
    if sum(isinstance(cell, float) for cell in rows[0]) > 2 or rows[0][1] == 0:
        return parse_risk_table("\n".join(map(_as_line, rows)))
    return _from_columns(rows)


def _as_line(row: list[Cell]) -> str:
    """A blank after the first number becomes a dash, so that later numbers do not move up into its place."""
    first = next((at for at, cell in enumerate(row) if at and isinstance(cell, float)), len(row))
    name, *cells = (text_of(cell) or ("-" if at > first else "") for at, cell in enumerate(row))
    return f"{name}{':' if isinstance(row[0], str) else ''} {' '.join(cells)}"


def printed(table: Mapping[str, AtRisk]) -> str:
    """As `parse_risk_table` reads it."""
    times = max((row.times for row in table.values()), key=len)
    if any(row.times != times[: len(row.times)] for row in table.values()):
        raise InputError(
            "The arms have their numbers at risk at different times. Keep the times that they share."
        )
    rows = [("Time", *times), *((name, *row.counts) for name, row in table.items())]
    return "\n".join(f"{name}:   {'   '.join(map(level_name, numbers))}" for name, *numbers in rows)


def parse_risk_table(text: str) -> dict[str, AtRisk]:
    """A line of times, then a line for each arm. With no line of times, each has its number of patients."""
    lines: list[tuple[str, list[float]]] = []
    waiting = ""
    if re.search(r"(?m)(?<![\d.])0,\d+,\d", text):  # where commas part the times, none marks thousands
        text = text.replace(",", " ")
    for line in text.splitlines():
        name, numbers = _split(line, times=not lines)
        if numbers:
            lines.append((name or waiting, numbers))
        elif lines and lines[-1][0] and name[:1].islower():  # a long name runs on under its numbers
            lines[-1] = (f"{lines[-1][0]} {name}", lines[-1][1])
            continue
        waiting = "" if numbers or _CAPTION.search(name) else name
    if lines and lines[0][1][0] == 0:
        times = lines.pop(0)[1]
    elif all(len(numbers) == 1 for _, numbers in lines):
        times = [0.0]
    else:
        raise InputError(f"The numbers at risk have no line of times that starts at 0. {_AS_PRINTED}")
    if not lines:
        raise InputError(f"There are no numbers at risk. {_AS_PRINTED}")
    names = [
        name if name and not _CAPTION.search(name) else ONE_ARM if len(lines) == 1 else f"Curve {place}"
        for place, (name, _) in enumerate(lines, 1)
    ]
    if len(set(names)) < len(names):
        raise InputError(f"The rows at risk are named {listed_values(names)}. Give each a name of its own.")
    return {name: checked_row(name, times, row) for name, (_, row) in zip(names, lines, strict=True)}


def _split(line: str, times: bool) -> tuple[str, list[float]]:
    """A line's name and its numbers. The name may end in a number, as in "Arm 2 213 122"."""
    if named := re.fullmatch(r"(.*)(?::\s+|(?<!\d):)(\d.*)", line.strip()):
        rest, numbers = _split(named[2], times)
        return f"{named[1]} {rest}".strip(), numbers
    line = _BRACKETED.sub(" ", line).strip()
    if re.search(r"\d[ \t;|]+\d", line) or line.count(",") == 1:
        line = re.sub(r",(?!\d)", " ", _THOUSANDS.sub(r"\1\2", line))
    else:
        line = line.replace(",", " ")
    words = re.sub(r"[;|]", " ", line).split()
    while words and words[-1].lower() in _NOBODY:
        words.pop()
    first = len(words)
    while first and _NUMBER.fullmatch(words[first - 1]):
        first -= 1
    numbers = [float(word.replace(",", ".")) for word in words[first:]]
    starts_times = times and numbers[:1] == [0] and numbers == sorted(numbers)
    if len(numbers) > 1 and not starts_times and numbers[0] < min(10, numbers[1]):
        first, numbers = first + 1, numbers[1:]
    name = " ".join(words[:first])
    if slip := next(filter(None, (pattern.search(name) for pattern in _SLIPS)), None):
        raise InputError(
            f"There is {quoted(slip[1])} among the numbers at risk. Check for a slip in typing. If it is "
            "part of the arm's name, put a colon after the name."
        )
    return name, numbers


def _from_columns(rows: Rows) -> dict[str, AtRisk]:
    """A row for each arm and time, or a row for each time with a column for each arm."""
    headed = not any(isinstance(cell, float) for cell in rows[0][:1] + rows[0][-1:]) or rows[1][0] == 0
    headings, body = (list(map(text_of, rows[0])), rows[1:]) if headed else ([""] * len(rows[0]), rows)
    body = [row for row in body if row != rows[0] or not headed]
    arm = arm_column(headings, body)
    columns = [at for at in range(len(headings)) if at != arm and (headings[at] or not headed)]
    time = next((at for at in columns if TIME_HEADING.search(headings[at])), columns[0])
    others = [at for at in columns if at != time]
    named = [at for at in others if _COUNT_HEADING.search(headings[at])]
    counts = named if len(named) == 1 else others
    if not counts or (len(counts) > 1 and (arm is not None or not headed)):
        raise InputError("The risk table's columns are not clear. Head them 'arm', 'time' and 'at_risk'.")
    found: dict[str, list[tuple[float, float]]] = {}
    for row in body:
        for at in counts:
            name = headings[at] if len(counts) > 1 else ONE_ARM if arm is None else text_of(row[arm])
            if (count := _count(row[at])) is not None:
                found.setdefault(name, []).append((number_in(row[time], "the times at risk"), count))
    return {name: checked_row(name, *zip(*sorted(set(pairs)), strict=True)) for name, pairs in found.items()}


def _count(cell: Cell) -> float | None:
    if isinstance(cell, str):
        name, numbers = _split(cell, times=False)
        if not name and len(numbers) < 2:
            return numbers[0] if numbers else None
    return None if cell is None else number_in(cell, "the numbers at risk")


def checked_row(arm: str, times: Sequence[float], counts: Sequence[Any]) -> AtRisk:
    whose = "the numbers at risk" if arm == ONE_ARM else f"the numbers at risk of {quoted(arm)}"
    if len(counts) > len(times):
        raise InputError(
            f"There are {counted(len(times), 'time')} for {whose}, and {len(counts)} numbers. Add the "
            "missing times. If the name ends in a number, put a colon after it."
        )
    times = times[: len(counts)]
    if times[0] != 0:
        raise InputError(f"The first time of {whose} is {times[0]:g}. Add time 0, with all the patients.")
    for count in counts:
        if not isinstance(count, Real) or not 0 <= float(count) <= MOST_PATIENTS or float(count) % 1:
            raise InputError(
                f"There is {quoted(count)} among {whose}. Give whole numbers of patients, up to "
                f"{MOST_PATIENTS:,}, with no mark between thousands."
            )
    if counts[0] < 2:
        raise InputError(f"At time 0, {whose} have {counted(int(counts[0]), 'patient')}. Give all of them.")
    for (time, count), (later, then) in pairwise(zip(times, counts, strict=True)):
        if later <= time:
            raise InputError(
                f"In {whose}, time {later:g} follows time {time:g}. Give each time once, in order, and name "
                "the arm of each number."
            )
        if then > count:
            raise InputError(
                f"From time {time:g} to {later:g}, {whose} rise from {count:g} to {then:g}. They can only "
                "fall: check for a slip in typing."
            )
    return AtRisk(tuple(map(float, times)), tuple(map(int, counts)))
