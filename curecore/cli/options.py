"""Arguments that several commands take."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from curecore.data.prepare.step_syntax import split_items

File = Annotated[
    Path, Argument(metavar="FILE", help="The trial data, one row per patient.", show_default=False)
]
Time = Annotated[str, Option("--time", metavar="COLUMN", help="Time to the event or to the last contact.")]
Event = Annotated[str, Option("--event", metavar="COLUMN", help="Whether the event happened.")]
EventValue = Annotated[
    list[str] | None,
    Option("--event-value", metavar="VALUE", help="The value or values that mean an event, if not obvious."),
]
Seed = Annotated[int | None, Option("--seed", metavar="S", help="Repeats a run exactly. Default: a new one.")]


def split_list(given: Iterable[str] | None) -> list[str]:
    """The items of an option that may be repeated or comma-separated. Double quotes protect a comma."""
    return [item for text in given or () for item in split_items(text)]


def event_values(given: list[str] | None) -> str | tuple[str, ...] | None:
    """`--event-value` as the package takes it."""
    values = split_list(given)
    return None if not given else values[0] if len(values) == 1 else tuple(values)
