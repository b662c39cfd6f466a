"""Figures at a journal's widths, measured as Matplotlib draws them and not as the layout estimates them."""

import io
import re
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image

import curecore as cc
from curecore.data.table import Source
from curecore.render.charts.chart import BLUE, Axis, Chart, Panel, Points, Rule, Texts
from curecore.render.charts.narrow import fitted
from curecore.render.charts.row_layout import row_chart
from curecore.render.charts.rows import Entry, PlotColumn, Row, Style, TextColumn
from curecore.render.charts.static import COLUMN_MILLIMETRES, for_journal
from curecore.render.charts.text import text_width, wrapped
from curecore.render.document import Chapter, Document
from curecore.render.formats.html_file import to_html
from curecore.render.formats.word_file import to_word
from curecore.report.document.contents import build_report
from tests.hostile_trial import hostile_analysis, hostile_csv

LONG = "Histological response to neoadjuvant chemotherapy"


@pytest.fixture(scope="module")
def charts():
    outcome = cc.run_analysis(hostile_analysis(), Source("trial.csv", hostile_csv()))
    return [item.block for item in build_report(outcome).numbered(Chart)]


def drawn_texts(chart, millimetres):
    """Each text with its size and box, and the box of the figure."""
    texts, figures, draw = [], [], Text.draw

    def note(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text().strip() and text.get_rotation() % 90 == 0:
            texts.append((text.get_text(), text.get_size(), text.get_window_extent(renderer)))

    def measure(figure, *_, **__):
        figures.append(figure.bbox)
        figure.draw(RendererAgg(1, 1, figure.dpi))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Text, "draw", note)
        patch.setattr(Figure, "savefig", measure)
        for_journal(chart, "png", millimetres, f"{LONG}, and {chart.title}")
    return texts, figures[0]


def faults(chart, millimetres):
    texts, frame = drawn_texts(chart, millimetres)
    found = [f"{text!r} is {size} pt" for text, size, _ in texts if size < 7]
    found += [f"{text!r} sticks out" for text, _, box in texts if box.x0 < -1 or box.x1 > frame.x1 + 1]
    pairs = combinations([(text, box.padded(-1)) for text, _, box in texts], 2)
    return found + [f"{one!r} meets {other!r}" for (one, a), (other, b) in pairs if a.overlaps(b)]


def table_of(columns):
    style, names = Style("", colour=BLUE), [LONG, "x" * 60, "Short", "组织学反应良好的患者与反应不良的患者"]
    numbers = [["1.024 (1.004 to 1.045)"]] * columns
    rows = [Row(name, [["1,349 / 2,625"], [Entry(style, 2, 0.1, 3)], *numbers]) for name in names]
    plot = PlotColumn(
        Axis("Ratio", limits=(0.3, 4), log=True, ticks=(0.5, 1, 2)), Rule(x=1), ("less", "more")
    )
    return row_chart("Table", [rows], [TextColumn(), plot, *[TextColumn(LONG)] * columns], "", "")


def test_every_figure_of_a_report_is_legible_in_a_single_column(charts):
    assert len(charts) > 10
    assert [(chart.title, fault) for chart in charts for fault in faults(chart, 89)] == []


@pytest.mark.parametrize("columns", [1, 3])
@pytest.mark.parametrize("millimetres", COLUMN_MILLIMETRES.values())
def test_long_names_and_many_columns_find_room(columns, millimetres):
    assert faults(table_of(columns), millimetres) == []


def test_the_measure_finds_a_fault_where_there_is_one():
    twice = Panel(
        [Texts(0.5, 0.5, ["one"]), Texts(0.5, 0.5, ["two"])], Axis(limits=(0, 1)), Axis(limits=(0, 1))
    )
    assert faults(Chart("Clash", [twice], alt=""), 89) == ["'one' meets 'two'"]


def test_a_narrow_forest_plot_keeps_every_estimate_level_with_its_numbers(charts):
    def rows(chart):
        marks = [mark for panel in chart.panels for mark in panel.marks]
        printed = {
            round(y, 9): text
            for mark in marks
            if isinstance(mark, Texts)
            for y, text in zip(np.broadcast_to(mark.y, len(mark.text)), mark.text, strict=True)
            if " to " in text
        }
        series = [mark for mark in marks if isinstance(mark, Points) and mark.name]
        return [(x, printed[round(y, 9)]) for one in series for x, y in zip(one.x, one.y, strict=True)]

    forest = next(chart for chart in charts if "forest plot" in chart.alt.lower())
    narrow = fitted(forest, 400)
    assert narrow.panels[0].y.limits != forest.panels[0].y.limits
    assert rows(narrow) == rows(forest) != []


@pytest.mark.parametrize("millimetres", COLUMN_MILLIMETRES.values())
def test_the_files_have_the_width_and_title_asked_for(millimetres):
    chart, points = replace(table_of(1), title="Unused"), millimetres / 25.4 * 72
    pdf, svg, png = (for_journal(chart, kind, millimetres, "$x$ <b>") for kind in ("pdf", "svg", "png"))
    assert float(re.search(rb"/MediaBox \[ 0 0 ([\d.]+)", pdf)[1]) == pytest.approx(points, abs=0.01)
    assert b"/Type3" not in pdf
    assert float(re.search(rb'width="([\d.]+)pt"', svg)[1]) == pytest.approx(points, abs=0.01)
    assert min(map(float, re.findall(rb"font(?:-size)?: (?:\d+ )?([\d.]+)px", svg))) >= 7
    assert b">$x$ &lt;b&gt;</text>" in svg
    image = Image.open(io.BytesIO(png))
    assert 25.4 * image.width / image.info["dpi"][0] == pytest.approx(millimetres, abs=0.1)


@pytest.mark.parametrize("export", [to_html, to_word])
def test_an_export_reports_each_figure_and_stops_when_cancelled(export):
    document, reports = Document("Title", "", [Chapter("One", [table_of(1) for _ in range(3)])]), []

    def cancel_at_the_second(share, text):
        reports.append((share, text))
        if len(reports) == 2:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        export(document, cancel_at_the_second)
    assert reports == [(0.2, "Drawing figure 1 of 3"), (0.4, "Drawing figure 2 of 3")]


@pytest.mark.parametrize("text", [LONG, "x" * 60, "Mean of\nall chains\nR-hat 1.20"])
def test_wrapping_loses_no_character(text):
    lines = wrapped(text, 50)
    assert text_width(lines) <= 50
    assert "".join(lines.split()) == "".join(text.split())
