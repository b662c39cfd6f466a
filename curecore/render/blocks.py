"""The pieces that pages and documents are both made of. Every string is plain text, never markup."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from numbers import Integral, Real
from typing import Any, Literal

import numpy as np
import pandas as pd

from curecore.notices import Notice
from curecore.render import numbers
from curecore.render.charts.chart import Chart


@dataclass(frozen=True)
class Heading:
    """Level 1 is a section of a page. A document nests these under its own chapters."""

    text: str
    level: Literal[1, 2] = 1


@dataclass(frozen=True)
class Paragraph:
    """A lead is the answer, set larger; a caption is small print; `author` marks text left to the author."""

    text: str
    style: Literal["plain", "lead", "caption", "author"] = "plain"


@dataclass(frozen=True)
class Bullets:
    """`bold` gives, for each item, how many of its first characters stand out."""

    items: Sequence[str]
    bold: Sequence[int] = ()

    @classmethod
    def headed(cls, lines: Mapping[str, str]) -> "Bullets":
        """From each bold opening to the rest of its item."""
        return cls([f"{opening} {text}" for opening, text in lines.items()], list(map(len, lines)))

    def parts(self) -> list[tuple[str, str]]:
        """Each item as its bold opening and the rest."""
        lengths = self.bold or [0] * len(self.items)
        return [(item[:length], item[length:]) for item, length in zip(self.items, lengths, strict=True)]


@dataclass(frozen=True, eq=False)
class Table:
    """Column names are the headings, and the index is not shown.

    Keep numbers as numbers in `frame` and say how to write them in `formats`. Where a cell must combine
    several, as "0.61 (0.45 to 0.83)" does, give the same content one number to a cell in `values`, which
    is what a spreadsheet gets. Rows are named by position. The `note` goes wherever the table does.
    """

    title: str
    frame: pd.DataFrame
    _: KW_ONLY
    formats: Mapping[str, Callable[[Any], str]] = field(default_factory=dict)
    caption: str = ""
    note: str = ""
    values: pd.DataFrame | None = None
    bold_rows: Collection[int] = ()
    indented_rows: Collection[int] = ()
    key_figures: bool = False  # the first line of each cell is set large
    sheet: str | None = ""  # a short name for its sheet of a workbook; None for no sheet

    @property
    def headings(self) -> list[str]:
        return [str(name) for name in self.frame.columns]

    @property
    def small_print(self) -> str:
        return f"{self.caption} {self.note}".strip()

    def cells(self) -> list[list[str]]:
        """Each row as it is displayed."""
        formats = [self.formats.get(name) for name in self.frame.columns]
        return [
            [_cell_text(value, write) for value, write in zip(row, formats, strict=True)]
            for row in self.frame.astype(object).itertuples(index=False, name=None)
        ]

    def spans(self, position: int, cells: Sequence[str]) -> bool:
        """Whether a row is only a heading for those under it, and so may run across the table."""
        return position in self.bold_rows and len(cells) > 1 and not any(cells[1:])

    def numeric_columns(self) -> list[bool]:
        """Which columns read as numbers, and so align to the right. The first holds the rows' names."""
        columns = list(zip(*self.cells(), strict=True)) or [()] * len(self.headings)
        return [
            index > 0 and not self.key_figures and _mostly_numbers(column)
            for index, column in enumerate(columns)
        ]


@dataclass(frozen=True)
class Code:
    """Shown as typed, in a fixed-width font."""

    text: str
    language: str = "python"


@dataclass(frozen=True, eq=False)
class Details:
    """Folded on a page, and written out under its title in a document."""

    title: str
    blocks: Sequence["Block"]


Block = Heading | Paragraph | Bullets | Table | Chart | Notice | Code | Details


@dataclass(frozen=True, eq=False)
class Section:
    """One answer and what supports it. Iterating gives its blocks in reading order.

    `elaboration` goes wherever the `lead` is quoted. `details` are folded on a page, and a document may
    move them to its appendix.
    """

    lead: Paragraph
    body: Sequence[Block] = ()
    details: Sequence[Details] = ()
    elaboration: Sequence[Block] = ()

    def __iter__(self) -> Iterator[Block]:
        return iter((self.lead, *self.elaboration, *self.body, *self.details))

    def followed_by(self, parts: Mapping[str, "Section"]) -> "Section":
        """With each of `parts` under its title, and all the details at the end."""
        body, details = list(self.body), list(self.details)
        for title, part in parts.items():
            body += [Heading(title), replace(part.lead, style="plain"), *part.elaboration, *part.body]
            details += part.details
        return replace(self, body=body, details=details)


def walk(blocks: Iterable[Block]) -> Iterator[Block]:
    """Every block in reading order, folded ones included."""
    for block in blocks:
        yield block
        if isinstance(block, Details):
            yield from walk(block.blocks)


def _cell_text(value: object, write: Callable[[Any], str] | None) -> str:
    if isinstance(value, str):
        return value
    if value is None:
        return ""
    if pd.isna(value) is True:
        return numbers.ABSENT
    if write is not None:
        return write(value)
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return numbers.count(int(value))
    return numbers.number(float(value)) if isinstance(value, Real) else str(value)


def _mostly_numbers(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if cell not in ("", numbers.ABSENT)]
    numeric = sum(cell.lstrip("<>−+-")[:1].isdigit() and len(cell) < 40 for cell in filled)
    return 2 * numeric >= len(filled) > 0
