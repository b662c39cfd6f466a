"""About how many A4 pages some blocks print on. Heights are in millimetres."""

import math
from collections.abc import Iterable

from curecore.notices import Notice
from curecore.render.blocks import Block, Bullets, Heading, Paragraph, Table
from curecore.render.charts import layout
from curecore.render.charts.chart import WIDTH, Chart
from curecore.render.document import FIGURE_MM

# Measured on the HTML report as Chromium prints it and on the Word one, taking the larger.
_PAGE, _TITLE, _HEADING, _EXHIBIT_TITLE, _ROW_PADDING = 262, 21, 14.5, 9, 1.8
# A line's height, and the characters that it holds.
_TEXT, _LEAD, _SMALL = (4.3, 108), (5.0, 92), (3.7, 126)
_MOST_ROWS_KEPT_TOGETHER = 18


def pages(blocks: Iterable[Block]) -> int:
    """Below the report's title. A figure or a short table is never split, and so can leave a gap."""
    used, heading = float(_TITLE), 0.0
    for block in blocks:
        if isinstance(block, Heading):  # it stays with what follows
            heading += _HEADING
            continue
        height, heading = heading + _height(block), 0.0
        whole = isinstance(block, Chart | Notice) or (
            isinstance(block, Table) and len(block.frame) <= _MOST_ROWS_KEPT_TOGETHER
        )
        if whole and height > (room := _PAGE - used % _PAGE):
            used += room
        used += height
    return math.ceil(used / _PAGE)


def _height(block: Block) -> float:
    match block:
        case Chart():
            drawn = layout.grid(block).height * FIGURE_MM / WIDTH
            return _EXHIBIT_TITLE + drawn + _text(block.note, _SMALL) + _text(block.caption, _SMALL)
        case Table():
            return _EXHIBIT_TITLE + _rows(block) + _text(block.small_print, _SMALL)
        case Bullets(items):
            return sum(_text(f"     {item}", _TEXT) for item in items)
        case Paragraph(text, style):
            return _text(text, {"lead": _LEAD, "caption": _SMALL}.get(style, _TEXT))
        case Notice(_, text):
            return _text(f"Warning. {text}", _TEXT) + 3
    return 0.0


def _rows(table: Table) -> float:
    """Columns share the width by their longest texts, or evenly in key figures."""
    rows = [table.headings, *table.cells()]
    longest = [
        max(len(line) for cell in column for line in cell.split("\n")) + 4
        for column in zip(*rows, strict=True)
    ]
    shares = [1 / len(longest) if table.key_figures else one / sum(longest) for one in longest]
    lines = (
        max(
            sum(math.ceil(len(line) / max(share * _SMALL[1] - 3, 14)) for line in cell.split("\n"))
            for cell, share in zip(row, shares, strict=True)
        )
        for row in rows
    )
    return sum(count * _SMALL[0] + _ROW_PADDING * (1 + table.key_figures) for count in lines)


def _text(text: str, size: tuple[float, int]) -> float:
    return size[0] * math.ceil(len(text) / size[1]) + 2 if text else 0.0
