"""About how many A4 pages some blocks print on. Heights are pixels at the width that charts are made for."""

import math
from collections.abc import Iterable

from curecore.notices import Notice
from curecore.render.blocks import Block, Bullets, Heading, Paragraph, Table
from curecore.render.charts.chart import Chart

# Measured on the HTML report as Chromium prints it and on the Word one, taking the larger.
_PAGE, _TITLE, _HEADING, _LINE, _ROW, _AROUND_EXHIBIT = 1190, 150, 70, 25, 30, 80
_CHARACTERS_IN_A_LINE = 105
_MOST_ROWS_KEPT_TOGETHER, _KEY_ROW = 18, 90


def pages(blocks: Iterable[Block]) -> int:
    """Below the report's title. A figure or a short table is never split, and so can leave a gap."""
    used = float(_TITLE)
    for block in blocks:
        height = _height(block)
        whole = isinstance(block, Chart) or (
            isinstance(block, Table) and len(block.frame) <= _MOST_ROWS_KEPT_TOGETHER
        )
        if whole and height > (room := _PAGE - used % _PAGE):
            used += room
        used += height
    return math.ceil(used / _PAGE)


def _height(block: Block) -> float:
    match block:
        case Chart():
            return block.height + _AROUND_EXHIBIT + 0.75 * (_text(block.caption) + _LINE)
        case Table(key_figures=True):
            return _KEY_ROW * len(block.frame) + _ROW + _AROUND_EXHIBIT + 0.75 * _text(block.small_print)
        case Table():
            return _ROW * _lines(block) + _AROUND_EXHIBIT + 0.75 * _text(block.small_print)
        case Heading():
            return _HEADING
        case Bullets(items):
            return sum(map(_text, items))
        case Paragraph(text, "lead"):
            return 1.25 * _text(text)
        case Paragraph(text) | Notice(_, text):
            return _text(text)
    return 0.0


def _lines(table: Table) -> float:
    return 2 + sum(1 + 0.7 * (len(" ".join(row)) // _CHARACTERS_IN_A_LINE) for row in table.cells())


def _text(text: str) -> float:
    return _LINE * (math.ceil(len(text) / _CHARACTERS_IN_A_LINE) + 0.4) if text else 0.0
