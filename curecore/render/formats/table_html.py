"""A table as HTML, for the dashboard and the report alike."""

import math
import re
from html import escape

from curecore.render.blocks import Table
from curecore.render.charts.text import text_width, widest_word

_PADDING, _LONG_NAME = 18, 36
_NARROWEST_PROSE = 100  # below which a column of words reads as a list of single words
_BRACKETS = re.compile(r"\([^()]*\)")
# Colours are inherited or translucent, so that one sheet serves light, dark and print.
TABLE_STYLE = """
.cc-table { overflow-x: auto; }
.cc-table table { border-collapse: collapse; width: 100%; font-size: 0.9em; line-height: 1.35;
  font-variant-numeric: tabular-nums; }
.cc-table caption { caption-side: top; text-align: left; font-weight: 600; color: inherit;
  padding: 0 0 0.4em; }
.cc-table th, .cc-table td { padding: 0.35em 0.6em; text-align: left; vertical-align: top;
  white-space: pre-line; overflow-wrap: break-word; border: 0;
  border-bottom: 1px solid rgba(128,138,150,0.25); }
.cc-table thead th { font-weight: 600; vertical-align: bottom;
  border-bottom: 1.5px solid rgba(128,138,150,0.8); }
.cc-table tbody th { font-weight: inherit; }
.cc-table .number { text-align: right; }
.cc-table .number + :not(.number) { padding-left: 1.5em; }
.cc-table td.number { white-space: pre; }
.cc-table.crowded td.number { white-space: pre-line; }
.cc-table .whole { white-space: nowrap; }
.cc-table table + table { margin-top: 1em; }
.cc-table.key table { table-layout: fixed; }
.cc-table.key thead th:first-child { width: 19%; }
.cc-table.key thead th:last-child:nth-child(4) { width: 29%; }
.cc-table.key.long thead th:first-child { width: 29%; }
.cc-table.key.long tbody th { font-size: 1em; }
.cc-table.key tbody th { font-weight: 600; font-size: 1.1em; padding-top: 0.55em; }
.cc-table.key strong { display: block; font-size: 1.45em; line-height: 1.3; font-weight: 650; }
.cc-table tr.bold { font-weight: 600; }
.cc-table tr.indented th { padding-left: 1.8em; }
"""


def table_html(table: Table, title: str, width: float = math.inf) -> str:
    """To fit `width` pixels, an interval moves under its estimate, and then columns go on below."""
    rows, numeric = table.cells(), table.numeric_columns()
    caption = f"<caption>{escape(title)}</caption>" if title else ""
    if table.key_figures:
        whole = _part(table, rows, numeric, list(range(len(numeric))), crowded=False)
        names = " long" if max(len(row[0]) for row in (table.headings, *rows)) > _LONG_NAME else ""
        return f'<div class="cc-table key{names}"><table>{caption}{whole}</table></div>'
    named = [row for index, row in enumerate(rows) if not table.spans(index, row)]
    columns = [[row[place] for row in named] for place in range(len(numeric))]

    def needs(crowded: bool) -> list[float]:
        return [
            _least_width(*column, crowded) for column in zip(table.headings, columns, numeric, strict=True)
        ]

    crowded = sum(needs(False)) > width
    first, *others = (
        _part(table, rows, numeric, part, crowded) for part in _parts(needs(crowded), numeric, width)
    )
    tables = "".join(f"<table>{part}</table>" for part in (caption + first, *others))
    return f'<div class="{"cc-table crowded" if crowded else "cc-table"}">{tables}</div>'


def _least_width(heading: str, cells: list[str], numeric: bool, crowded: bool) -> float:
    if not numeric:
        widths = [max(widest_word(text), min(text_width(text), _NARROWEST_PROSE)) for text in cells]
    elif crowded:
        widths = [max([widest_word(text), *map(text_width, _BRACKETS.findall(text))]) for text in cells]
    else:
        widths = [text_width(text) for text in cells]
    return max([widest_word(heading, bold=True), *widths]) + _PADDING


def _parts(needs: list[float], numeric: list[bool], width: float) -> list[list[int]]:
    """The columns of each part. All begin with those that say which row is which."""
    leading = max(1, numeric.index(True) if True in numeric else 1)
    room = width - sum(needs[:leading])
    if sum(needs) <= width or room < max(needs[leading:], default=math.inf):
        return [list(range(len(needs)))]
    # Even parts, so that no column is left alone at the end.
    even = sum(needs[leading:]) / math.ceil(sum(needs[leading:]) / room)
    parts: list[list[int]] = [[]]
    for place in range(leading, len(needs)):
        filled = sum(needs[at] for at in parts[-1])
        if filled >= even or filled + needs[place] > room:
            parts.append([])
        parts[-1].append(place)
    return [[*range(leading), *part] for part in parts]


def _part(table: Table, rows: list[list[str]], numeric: list[bool], places: list[int], crowded: bool) -> str:
    kinds = [' class="number"' if one else "" for one in numeric]

    def cell(text: str, place: int) -> str:
        markup = escape(text)
        if table.key_figures:
            markup = "<strong>{} </strong>{}".format(*markup.partition("\n")[::2])
        if table.key_figures or (crowded and numeric[place]):
            markup = _BRACKETS.sub(r'<span class="whole">\g<0></span>', markup)
        return f"<td{kinds[place]}>{markup}</td>"

    head = "".join(f'<th scope="col"{kinds[place]}>{escape(table.headings[place])}</th>' for place in places)
    lines = []
    for index, row in enumerate(rows):
        classes = ["bold"] * (index in table.bold_rows) + ["indented"] * (index in table.indented_rows)
        cells = "".join(cell(row[place], place) for place in places[1:])
        span, cells = (f' colspan="{len(places)}"', "") if table.spans(index, row) else ("", cells)
        name = f'<th scope="row"{span}>{escape(row[0])}</th>'
        lines.append(f'<tr class="{" ".join(classes)}">{name}{cells}</tr>')
    return f"<thead><tr>{head}</tr></thead><tbody>{''.join(lines)}</tbody>"
