"""What a stage has to tell the user beside its result."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class Notice:
    """Something to know beside a result, in plain `text`. A `level` of "warning" bears on whether the numbers
    can be quoted. It matters only if one of its `columns`, if any, is used. `flag` is the remedy on the
    command line.
    """

    code: str
    text: str
    level: Literal["info", "warning"] = "info"
    # It matters only where one of these columns is used; with none, always.
    columns: tuple[str, ...] = field(default=(), compare=False, repr=False)
    # The remedy on the command line. A page offers a button instead, and a report nothing.
    flag: str = field(default="", compare=False, repr=False)

    def __str__(self) -> str:
        return self.text


def warnings_first(notices: Iterable[Notice]) -> tuple[Notice, ...]:
    """Each notice once."""
    return tuple(sorted(dict.fromkeys(notices), key=lambda notice: notice.level != "warning"))
