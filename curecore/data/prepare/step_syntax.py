"""Preparation steps as one line of text each, for the command line and `read_table`."""

import csv
import re
from collections.abc import Iterable

from curecore.data.columns import protected
from curecore.data.dates import ORDERS
from curecore.data.prepare.steps import (
    COMBINATIONS,
    DAYS_IN,
    OPERATION_SIGNS,
    Arithmetic,
    Collapse,
    Combine,
    CommonUnit,
    Composite,
    Cut,
    DropUnit,
    Duration,
    Expand,
    Filter,
    FromDates,
    Landmark,
    Log,
    Recode,
    Rescale,
    Step,
)
from curecore.errors import InputError
from curecore.wording import quoted

STEP_FORMS = (
    "NAME=days(START,END) (or weeks, months, years; add ,day-first ,month-first or ,inclusive), "
    "NAME=cut(COLUMN,50,65), NAME=log(COLUMN) (or log2, log10; add ,1 for log of 1 more), "
    "NAME=per(COLUMN,10), NAME=ratio(A,B) (or sum, difference, product, power; B may be a number), "
    "NAME=first(A,B) (or earliest, latest, any, recorded), TIME,EVENT=composite(TIME1,EVENT1,TIME2,EVENT2), "
    "TIME,EVENT=dates(START,EVENT_DATE,...,LAST_SEEN) (add ,censor=DATE or ,competing=DATE), "
    "recode(COLUMN,OLD=NEW,...), unit(COLUMN,mg), convert(COLUMN,UNIT_COLUMN,days), collapse(PATIENT), "
    "expand(COUNT), landmark(TIME,90) or keep(FILTER)"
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
    return ", ".join(map(protected, items))


def parse_steps(where: Iterable[str], steps: Iterable[str]) -> tuple[Step, ...]:
    """Filters go early, so that rows left out cannot stop a step. They wait only for what they need:
    the steps that set their column, and a patient's rows to be merged."""
    ordered = [_parse_step(str(text)) for text in steps]
    for condition in reversed([_parse_filter(str(text)) for text in where]):
        awaited = (
            place
            for place, step in enumerate(ordered, 1)
            if isinstance(step, Collapse)
            or (condition.column in step.sets and not isinstance(step, Landmark))
        )
        ordered.insert(max(awaited, default=0), condition)
    return tuple(ordered)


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
        case str(name), str(function), [_, *_] as items if function in COMBINATIONS:
            order, columns = _options(items, ORDERS)
            return Combine.checked(name=name, function=function, columns=columns, order=order)
        case str(names), "composite", items if len(pair := split_items(names)) == 2 and len(items) % 2 == 0:
            parts = list(zip(items[::2], items[1::2], strict=True))
            return Composite.checked(time=pair[0], event=pair[1], parts=parts)
        case str(names), "dates", items if len(pair := split_items(names)) == 2:
            if step := _parse_dates(pair, items):
                return step
        case None, "collapse", [column]:
            return Collapse.checked(column=column)
        case None, "expand", [column]:
            return Expand.checked(column=column)
        case None, "landmark", [column, at]:
            return Landmark.checked(column=column, at=at)
        case None, "convert", [column, units, unit]:
            return CommonUnit.checked(column=column, units=units, unit=unit)
        case None, "keep", _ if found:
            return _parse_filter(found[3])
        case None, "recode", [column, *pairs] if all("=" in pair for pair in pairs):
            changes = (pair.rpartition("=") for pair in pairs)
            return Recode.checked(column=column, values={old.strip(): new.strip() for old, _, new in changes})
        case None, "unit", [column, unit]:
            return DropUnit.checked(column=column, unit=unit)
    raise InputError(f"{quoted(text)} is not a preparation step. Write one of {STEP_FORMS}.")


def _options(items: list[str], known: Iterable[str]) -> tuple[str | None, list[str]]:
    """The option among `items`, and the rest of them."""
    options = [item for item in items if item in known]
    return ",".join(options) or None, [item for item in items if item not in options]


def _parse_dates(names: list[str], items: list[str]) -> FromDates | None:
    order, items = _options(items, ORDERS)
    unit, items = _options(items, DAYS_IN)
    inclusive, items = _options(items, ["inclusive"])
    dates = [item for item in items if not item.startswith(("censor=", "competing="))]
    if len(dates) < 3:
        return None
    return FromDates.checked(
        time=names[0],
        event=names[1],
        start=dates[0],
        events=dates[1:-1],
        last_seen=dates[-1],
        censors=[item.removeprefix("censor=") for item in items if item.startswith("censor=")],
        competing=[item.removeprefix("competing=") for item in items if item.startswith("competing=")],
        inclusive=bool(inclusive),
        unit=unit or "days",
        order=order,
    )
