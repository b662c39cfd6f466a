"""The unit of a time column, as its table states it."""

import re
from collections.abc import Sequence
from functools import reduce

import pandas as pd

from curecore.data.metadata import label_of, sources_of
from curecore.data.roles.topics import words_of
from curecore.errors import InputError
from curecore.notices import Notice
from curecore.wording import listed, quoted

_SPELLINGS = {
    "days": "days?|tagen?|jours?|dagen|dias|giorni",
    "weeks": "weeks?|wks?|wochen|semaines|weken|semanas",
    "months": "months?|mos|mths?|monaten?|mois|maanden|meses|mesi",
    "years": "years?|yrs?|jahren?|annees|jaren|anos|anni",
}
# After a number, a unit belongs to a landmark, as in "6-Month Confirmed Progression".
_UNITS = {
    unit: re.compile(
        rf"(?<!\d )(?<!\bone )(?<!\btwo )(?<!\bthree )(?<!\bfive )(?<!\bsix )\b(?:{spellings})\b"
    )
    for unit, spellings in _SPELLINGS.items()
}


def unit_named(text: str) -> str | None:
    """The one unit that a heading or a cell names. Brackets outrank the rest."""
    for part in (*re.findall(r"[(\[](.*?)[)\]]", text), text):
        if units := [unit for unit, pattern in _UNITS.items() if pattern.search(words_of(part))]:
            return units[0] if len(units) == 1 else None
    return None


def unit_column(frame: pd.DataFrame, time: str) -> str | None:
    """The column that gives each row's unit: ADaM's AVALU, or one such as "time_unit"."""
    stem = str(time).casefold()
    wanted = {"avalu"} if stem == "aval" else {stem + gap + end for gap in " _." for end in ("unit", "units")}
    return next((name for name in frame.columns if str(name).casefold() in wanted), None)


def units_by_row(frame: pd.DataFrame, time: str) -> list[str]:
    """The different units that the rows with a time state."""
    if (name := unit_column(frame, time)) is None:
        return []
    cells = frame[name][frame[time].notna()].dropna().unique()
    return list(dict.fromkeys(unit_named(str(cell)) or str(cell).casefold() for cell in cells))


def stated_unit(frame: pd.DataFrame, time: str) -> str | None:
    """A column of units outranks the time's name, and that its label, which for AVAL is PARAM."""
    if units := units_by_row(frame, time):
        return units[0] if len(units) == 1 and units[0] in _UNITS else None
    if sources := sources_of(frame, time):
        # Made by arithmetic, it need not have the unit that its sources lend to its name and label.
        return unit_named(reduce(lambda name, source: name.replace(source, ""), sources, time))
    return unit_named(str(time)) or unit_named(label_of(frame, time))


def unlike_unit_notices(frame: pd.DataFrame, times: Sequence[str]) -> list[Notice]:
    """For times that are about to be combined."""
    units = {unit: name for name in times if (unit := stated_unit(frame, name))}
    if len(units) < 2:
        return []
    text = (
        f"By their names, {listed(f'{quoted(name)} is in {unit}' for unit, name in units.items())}. They "
        "were combined as they stand. Bring them to one unit first, as with ratio(days,30.4375)."
    )
    return [Notice("units-unlike", text, "warning")]


def check_one_unit(frame: pd.DataFrame, time: str) -> None:
    if len(units := units_by_row(frame, time)) > 1:
        name = unit_column(frame, time)
        raise InputError(
            f"The times in {quoted(time)} are in different units: {quoted(name)} has {listed(units, 8)}. "
            f"They cannot be pooled as they stand. Convert them with the step convert({time},{name},days)."
        )
