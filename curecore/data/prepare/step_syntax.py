"""Preparation steps as one line of text each, for the command line and `read_table`."""

import csv
import re
from collections.abc import Iterable

from curecore.data.prepare.steps import (
    OPERATION_SIGNS,
    Arithmetic,
    Cut,
    DropUnit,
    Duration,
    Filter,
    Log,
    Recode,
    Rescale,
    Step,
    column_set_by,
)
from curecore.errors import InputError
from curecore.wording import quoted

STEP_FORMS = (
    "NAME=days(START,END) (or weeks, months, years; add ,day-first ,month-first or ,inclusive), "
    "NAME=cut(COLUMN,50,65), NAME=log(COLUMN) (or log2, log10; add ,1 for log of 1 more), "
    "NAME=per(COLUMN,10), NAME=ratio(A,B) (or sum, difference, product, power; B may be a number), "
    "recode(COLUMN,OLD=NEW,...) or unit(COLUMN,mg)"
)
_CONDITION = re.compile(r'\s*("[^"]+"|.+?)\s*(!=|<=|>=|==|=|<|>)(.*)', re.DOTALL)
_CALL = re.compile(r"\s*(?:(.+?)\s*=\s*)??([a-z]+\d*)\((.*)\)\s*", re.DOTALL)
_LOG_BASES = {"log": "e", "log2": "2", "log10": "10"}


def split_items(text: str) -> list[str]:
    """Comma-separated items. Double quotes protect a comma."""
    row = next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True), [])
    return [item.strip() for item in row if item.strip()]


def join_items(items: Iterable[str]) -> str:
    """The text that `split_items` turns back into these items."""
    return ", ".join(
        '"' + item.replace('"', '""') + '"' if re.search('[,"]', item) else item for item in items
    )


def parse_steps(where: Iterable[str], steps: Iterable[str]) -> tuple[Step, ...]:
    """Filters go first, so that rows left out cannot stop a step, unless a step sets their column."""
    changes = [_parse_step(str(text)) for text in steps]
    changed = set(map(column_set_by, changes))
    filters = [_parse_filter(str(text)) for text in where]
    early = [step for step in filters if step.column not in changed]
    return (*early, *changes, *(step for step in filters if step.column in changed))


def _parse_filter(text: str) -> Filter:
    """ "PARAMCD=OS", "rx!=Obs,Lev" or "age>=18"."""
    found = _CONDITION.fullmatch(text)
    if not found or not (values := split_items(found[3])):
        raise InputError(
            f"{quoted(text)} is not a row filter. Write COLUMN=VALUE, with commas between several values, "
            "or use !=, <, <=, > or >=."
        )
    return Filter.checked(column=found[1].strip('"'), operator=found[2].replace("==", "="), values=values)


def _parse_step(text: str) -> Step:
    found = _CALL.fullmatch(text)
    match (found[1], found[2], split_items(found[3])) if found else None:
        case str(name), "days" | "weeks" | "months" | "years" as unit, [start, end, *options]:
            orders = [option for option in options if option != "inclusive"]
            order, inclusive = ",".join(orders) or None, "inclusive" in options
            return Duration.checked(
                name=name, start=start, end=end, unit=unit, order=order, inclusive=inclusive
            )
        case str(name), "cut", [column, *points]:
            return Cut.checked(name=name, column=column, points=points)
        case str(name), "log" | "log2" | "log10" as log, [column, *plus] if len(plus) < 2:
            return Log.checked(name=name, column=column, base=_LOG_BASES[log], plus=plus[0] if plus else 0)
        case str(name), "per", [column, per]:
            return Rescale.checked(name=name, column=column, per=per)
        case str(name), str(operation), [_, _, *_] as operands if operation in OPERATION_SIGNS:
            return Arithmetic.checked(name=name, operation=operation, operands=operands)
        case None, "recode", [column, *pairs] if all("=" in pair for pair in pairs):
            changes = (pair.rpartition("=") for pair in pairs)
            return Recode.checked(column=column, values={old.strip(): new.strip() for old, _, new in changes})
        case None, "unit", [column, unit]:
            return DropUnit.checked(column=column, unit=unit)
    raise InputError(f"{quoted(text)} is not a preparation step. Write one of {STEP_FORMS}.")
