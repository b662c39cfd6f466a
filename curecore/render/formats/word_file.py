"""The report as a Word document, with real tables and headings, and figures at print resolution."""

import io
from copy import deepcopy
from typing import NamedTuple

from docx.document import Document as WordDocument
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml.ns import qn
from docx.oxml.xmlchemy import BaseOxmlElement
from docx.shared import Mm, Pt
from docx.table import Table as WordTable
from docx.table import _Cell
from docx.text.paragraph import Paragraph as WordParagraph

from curecore.notices import Notice
from curecore.progress import Progress, silent
from curecore.render.blocks import Bullets, Code, Paragraph, Table
from curecore.render.charts.chart import Chart
from curecore.render.charts.static import to_png
from curecore.render.document import FIGURE_MM, Document, Numbered, Title
from curecore.render.formats.word_styles import (
    TABLE_POINTS,
    TEXT_WIDTH_MM,
    add_field,
    element,
    new_document,
    style_id,
)
from curecore.render.xml_text import xml_text

_PARAGRAPH_STYLES = {"plain": "Normal", "lead": "Lead", "caption": "Small Print"}
_TALLEST_FIGURE_MM = 215
_ROWS_KEPT_ON_ONE_PAGE = 18
_CHARACTER_MM = 0.19 * TABLE_POINTS
_CELL_PADDING_MM = 4.2
_TABLE_BORDERS = (
    '<w:tblBorders ><w:bottom w:val="single" w:sz="6" w:color="808A96"/>'
    '<w:insideH w:val="single" w:sz="2" w:color="D5DAE0"/></w:tblBorders>'
)


class _RowKind(NamedTuple):
    heading: bool
    bold: bool
    stays: bool  # on one page with the next row
    spans: bool
    indented: bool
    key_figures: bool


def to_word(document: Document, progress: Progress = silent) -> bytes:
    pictures = document.draw_figures(to_png, progress)
    word = new_document(xml_text(document.title))
    _add(word, document.title, "Title")
    _add(word, document.subtitle, "Subtitle")
    items = document.items()
    for before, item, after in zip([None, *items], items, [*items[1:], None], strict=False):
        match item:
            case Title(text, depth):
                _add(word, text, f"Heading {depth}")
            case Paragraph(text, "author"):
                _add(word, text, "For the Author", opening="[For the author] ")
            case Paragraph(text, style):
                introduces = isinstance(before, Title) and isinstance(after, Numbered)
                _add(word, text, _PARAGRAPH_STYLES[style]).paragraph_format.keep_with_next = (
                    introduces or None
                )
            case Bullets():
                for bold, rest in item.parts():
                    _add(word, rest, "List Bullet", opening=bold)
            case Notice(_, text, level):
                kind = "Warning" if level == "warning" else "Note"
                _add(word, text, kind, opening=f"{kind}. ")
            case Code(text):
                _add(word, text, "Code")
            case Numbered():
                _add_exhibit(word, item, pictures)
    output = io.BytesIO()
    word.save(output)
    return output.getvalue()


def _add(word: WordDocument, text: str, style: str, opening: str = "") -> WordParagraph:
    paragraph = word.add_paragraph()
    paragraph._p.style = style_id(style)
    if opening:
        paragraph.add_run(xml_text(opening)).bold = True
    paragraph.add_run(xml_text(text))
    return paragraph


def _add_exhibit(word: WordDocument, item: Numbered, pictures: dict[Chart, bytes]) -> None:
    title = _add(word, f"{item.kind} ", "Caption")
    add_field(title, f"SEQ {item.kind} \\* ARABIC", str(item.number))
    title.add_run(xml_text(f". {item.block.title}"))
    if isinstance(item.block, Table):
        _add_table(word, item.block)
    else:
        _add_figure(word, item.block, pictures[item.block])
    text = item.block.small_print if isinstance(item.block, Table) else item.block.caption
    caption = _add(word, text, "Small Print")
    if not text:
        caption.paragraph_format.line_spacing = Pt(1)  # only keeps the next text off the table


def _add_figure(word: WordDocument, chart: Chart, png: bytes) -> None:
    paragraph = word.add_paragraph()
    paragraph.paragraph_format.keep_with_next = bool(chart.caption)
    paragraph.paragraph_format.space_after = Pt(0)
    picture = paragraph.add_run().add_picture(io.BytesIO(png), width=Mm(FIGURE_MM))
    shrink = min(1.0, Mm(_TALLEST_FIGURE_MM) / picture.height)
    picture.width, picture.height = Mm(picture.width.mm * shrink), Mm(picture.height.mm * shrink)
    for side in ("distL", "distR"):  # left unset, LibreOffice pushes the figure into the margin
        next(paragraph._p.iter(qn("wp:inline"))).set(side, "0")
    next(paragraph._p.iter(qn("wp:docPr"))).set("descr", xml_text(chart.alt))


def _add_table(word: WordDocument, table: Table) -> None:
    lines, numeric = [table.headings, *table.cells()], table.numeric_columns()
    spanning = {index for index, line in enumerate(lines, -1) if table.spans(index, line)}
    widths, scale = _column_widths([one for at, one in enumerate(lines, -1) if at not in spanning], numeric)
    grid = word.add_table(rows=0, cols=len(widths))
    grid.autofit = False
    grid._tbl.tblPr.find(qn("w:tblLayout")).addprevious(element(_TABLE_BORDERS))
    for column, width in zip(grid.columns, widths, strict=True):
        column.width = Mm(width)
    points = Pt(max(6, round(2 * TABLE_POINTS * scale) / 2)) if scale < 1 else None
    # Formatting a row is slow, so each kind is made once and copied.
    blanks: dict[_RowKind, BaseOxmlElement] = {}
    for index, line in enumerate(lines, -1):
        bold, last = index < 0 or index in table.bold_rows, index == len(table.frame) - 1
        kind = _RowKind(
            heading=index < 0,
            bold=bold,
            stays=bool(table.small_print) if last else bold or len(table.frame) <= _ROWS_KEPT_ON_ONE_PAGE,
            spans=index in spanning,
            indented=index in table.indented_rows,
            key_figures=table.key_figures and index >= 0,
        )
        if kind not in blanks:
            blanks[kind] = _blank_row(grid, kind, numeric, points)
        grid._tbl.append(row := deepcopy(blanks[kind]))
        texts = [part for text in line for part in _around_first_break(text)] if kind.key_figures else line
        for run, text in zip(list(row.iter(qn("w:r"))), texts, strict=False):
            run.text = xml_text(text)


def _around_first_break(text: str) -> tuple[str, str]:
    figure, line_break, rest = text.partition("\n")
    return figure + line_break, rest


def _blank_row(grid: WordTable, kind: _RowKind, numeric: list[bool], points: Pt | None) -> BaseOxmlElement:
    """Each cell has an empty run, or two for key figures. The row is not left in the table."""
    row = grid.add_row()
    row._tr.get_or_add_trPr().append(element("<w:cantSplit />"))
    if kind.heading:
        row._tr.get_or_add_trPr().append(element("<w:tblHeader />"))
    for position, cell in enumerate([row.cells[0].merge(row.cells[-1])] if kind.spans else row.cells):
        paragraph = cell.paragraphs[0]
        paragraph._p.style = style_id("Table Text")
        paragraph.paragraph_format.keep_with_next = kind.stays or None
        paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT if numeric[position] else None
        if position == 0 and kind.indented:
            paragraph.paragraph_format.left_indent = Mm(4)
        if kind.key_figures:
            large = paragraph.add_run()
            large.bold, large.font.size = True, Pt(TABLE_POINTS + (3 if position else 1))
        run = paragraph.add_run()
        run.bold, run.font.size = kind.bold or None, points
        if kind.heading:
            _mark_as_heading(cell)
    grid._tbl.remove(row._tr)
    return row._tr


def _mark_as_heading(cell: _Cell) -> None:
    properties = cell._tc.get_or_add_tcPr()
    properties.append(element('<w:shd w:val="clear" w:fill="E9EEF3"/>'))
    properties.append(element('<w:vAlign w:val="bottom"/>'))


def _column_widths(lines: list[list[str]], numeric: list[bool]) -> tuple[list[float], float]:
    """Millimetres per column, and how far the type must shrink for no word or number to break."""
    needed, wanted = [], []
    for (heading, *cells), unbroken in zip(zip(*lines, strict=True), numeric, strict=True):
        pieces = [piece for cell in cells for piece in (cell.splitlines() if unbroken else cell.split())]
        shortest = max(
            [1.1 * len(piece) for piece in heading.split()]
            + [len(piece) + 0.7 * piece.count("%") - 0.5 * piece.count(" ") for piece in pieces],
            default=1,
        )
        longest = max(len(line) for cell in (heading, *cells) for line in cell.split("\n"))
        needed.append(min(shortest, 66) * _CHARACTER_MM)
        wanted.append(max(needed[-1], min(longest + 2, 90) * _CHARACTER_MM))
    room = max(TEXT_WIDTH_MM - _CELL_PADDING_MM * len(needed), 1.0)
    if sum(wanted) <= room:
        widths = [width * room / sum(wanted) for width in wanted]
    elif sum(needed) <= room:
        share = (room - sum(needed)) / (sum(wanted) - sum(needed))
        widths = [low + share * (high - low) for low, high in zip(needed, wanted, strict=True)]
    else:
        widths = [width * room / sum(needed) for width in needed]
    return [width + _CELL_PADDING_MM for width in widths], min(1.0, room / sum(needed))
