"""Keep a list of steps meaning what it meant, while steps are added, removed or changed."""

from collections.abc import Collection, Iterable, Sequence
from itertools import chain, count

from curecore.data.prepare.steps import CommonUnit, DropUnit, Filter, FromDates, Landmark, Recode, Step
from curecore.errors import InputError


def made_by(steps: Iterable[Step]) -> set[str]:
    """The columns that these steps add to the table."""
    in_place = (Recode, DropUnit, CommonUnit, Landmark)
    return {name for step in steps if not isinstance(step, in_place) for name in step.sets}


def with_dates_changed(steps: Sequence[Step], old: FromDates, new: FromDates) -> list[Step]:
    """A filter or a landmark on the time stays where it was in time, whatever the new unit."""
    changed: list[Step] = []
    for step in steps:
        if step == old:
            step = new
        elif old.unit != new.unit and old.time in step.uses:
            if not isinstance(step, Filter | Landmark):
                raise InputError(
                    f'The step "{step}" takes the time in {old.unit}. Remove it before changing the unit.'
                )
            unit = step.unit or old.unit
            step = step.model_copy(update={"unit": None if unit == new.unit else unit})
        changed.append(step)
    return changed


def with_dates_late(steps: Iterable[Step]) -> list[Step]:
    """An endpoint is built from dates once rows are filtered, merged and mended, or when a step needs it."""
    ordered: list[Step] = []
    waiting: list[Step] = []
    for step in steps:
        if any(set(held.sets) & set(step.uses) for held in waiting):
            ordered, waiting = ordered + waiting, []
        (waiting if isinstance(step, FromDates) else ordered).append(step)
    return ordered + waiting


def free_name(wanted: str, taken: Collection[str]) -> str:
    """A name for a new column: "time", or if that is taken, "time_2"."""
    names = chain([wanted], (f"{wanted}_{number}" for number in count(2)))
    return next(name for name in names if name not in taken)
