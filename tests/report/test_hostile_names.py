"""Names from the data stay text in each kind of output."""

import ast
import base64
import csv
import io
import json
import zipfile
from html.parser import HTMLParser
from xml.etree import ElementTree

import docx
import openpyxl
import pytest

import curecore as cc
from curecore.analysis.file import from_json, to_json
from curecore.analysis.topics.table import TOPICS
from curecore.data.prepare.preparation import Source
from curecore.render.charts.chart import Chart
from curecore.render.charts.screen import to_plotly
from curecore.render.document import Chapter, Document
from curecore.render.formats.csv_file import to_csv
from curecore.report.document.contents import build_report
from curecore.report.export.completed import completed_csv
from curecore.report.export.files import file_stem, render
from curecore.report.export.script import to_script
from tests.hostile_trial import CODE, FORMULA, NAMES, SCRIPT, hostile_analysis, hostile_csv

SVG = "{http://www.w3.org/2000/svg}"


@pytest.fixture(scope="module")
def outcome():
    result = cc.run_analysis(hostile_analysis(), Source("trial.csv", hostile_csv()))
    assert list(result.topics) == list(TOPICS), result.changes
    return result


@pytest.fixture(scope="module")
def report(outcome):
    return build_report(outcome)


@pytest.fixture(scope="module")
def results_only(report):
    """Figures are slow to draw for print, and the HTML test sees them all."""
    return Document(report.title, "", [chapter for chapter in report.chapters if chapter.title == "Results"])


class Page(HTMLParser):
    def __init__(self, markup):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(markup)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data


def svg_text(content):
    root = ElementTree.fromstring(content)
    assert not {"script", "img", "a", "foreignObject"} & {one.tag.removeprefix(SVG) for one in root.iter()}
    return " ".join("".join(one.itertext()) for one in root.iter(f"{SVG}text"))


def absent(text):
    return [name for name in NAMES if name not in text]


def test_html_and_its_figures(outcome, report):
    page = Page(render(outcome, report, ".html").decode())
    assert not absent(page.text)
    assert outcome.analysis.title in page.text
    assert "script" not in {tag for tag, _ in page.tags}
    assert not [name for _, attributes in page.tags for name in attributes if name.startswith("on")]
    addresses = [value for _, given in page.tags for name, value in given.items() if name in ("src", "href")]
    assert all(address.startswith(("data:", "#")) for address in addresses)
    figures = [base64.b64decode(given["src"].partition(",")[2]) for tag, given in page.tags if tag == "img"]
    assert len(figures) == len(report.numbered(Chart))
    assert not absent(" ".join(map(svg_text, figures)))


def test_word(outcome, results_only):
    word = docx.Document(io.BytesIO(render(outcome, results_only, ".docx")))
    cells = [cell.text for table in word.tables for row in table.rows for cell in row.cells]
    assert not absent(" ".join(cells))
    assert not absent(" ".join(paragraph.text for paragraph in word.paragraphs))
    assert word.paragraphs[0].text == outcome.analysis.title
    fields = {field.text.split()[0] for field in word.element.xpath("//w:instrText")}
    assert fields == {"SEQ"}


def test_excel(outcome, report):
    book = openpyxl.load_workbook(io.BytesIO(render(outcome, report, ".xlsx")))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]
    assert FORMULA in [cell.value for cell in cells]
    assert not absent(" ".join(cell.value for cell in cells if isinstance(cell.value, str)))


def test_figure_files(outcome, report):
    chart = next(item.block for item in report.numbered(Chart) if SCRIPT in item.block.title)
    archive = zipfile.ZipFile(io.BytesIO(render(outcome, Document("", "", [Chapter("", [chart])]), ".zip")))
    svg, png = archive.namelist()
    assert not set("<>/\\") & set(svg + png)
    assert FORMULA in svg_text(archive.read(svg))
    assert archive.read(png).startswith(b"\x89PNG")
    assert file_stem("../" + CODE) == "import-os"


def test_plotly_figures(report):
    for item in report.numbered(Chart):
        drawn = json.dumps(json.loads(to_plotly(item.block).to_json()))
        assert not [markup for markup in ("<script", "<img", "$x$") if markup in drawn], item.block.title


def test_csv_files(outcome):
    for content in (
        to_csv(outcome.summary()),
        completed_csv(outcome.trial.frame, outcome.comparison.primary),
    ):
        cells = {cell for row in csv.reader(io.StringIO(content.decode())) for cell in row}
        assert CODE in cells
        assert not [cell for cell in cells if cell.startswith("=")]
    assert f"'{FORMULA}" in cells


def test_script(outcome):
    tree = ast.parse(to_script(outcome.analysis))
    imports = [node for node in ast.walk(tree) if isinstance(node, ast.Import | ast.ImportFrom)]
    assert [node.names[0].name for node in imports] == ["sys", "curecore"]
    declaration = next(node.value for node in tree.body if isinstance(node, ast.Assign))
    fields = {keyword.arg: ast.literal_eval(keyword.value) for keyword in declaration.keywords}
    assert cc.Analysis(**fields) == outcome.analysis.changed(data_columns=(), data_levels={})


def test_analysis_file(outcome):
    content = to_json(outcome.analysis)
    assert from_json(content) == outcome.analysis
    assert "Größe" in content.decode()
