"""Every file that can be made from an outcome."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import pandas as pd

from curecore.analysis.outcome import Outcome
from curecore.analysis.writing import PathLike, check_target, write_whole
from curecore.errors import InputError
from curecore.progress import Progress, silent
from curecore.render.blocks import Table
from curecore.render.charts.chart import Chart
from curecore.render.document import Chapter, Document
from curecore.report.document.contents import build_report, vocabulary
from curecore.report.notes import noted
from curecore.report.results.overview import estimates_note

_ENDINGS = (".html", ".htm", ".docx", ".xlsx", ".zip")


def write_report(outcome: Outcome, path: PathLike) -> None:
    """Write the report, its tables or its figures, never over the data.

    Args:
        outcome: The result of `run_analysis`. Its plan's `presentation.sections` can shorten the report.
        path: Its ending decides: .html or .docx for the report, .xlsx for tables, .zip for figures.
    """
    target = check_report_target(path)
    ending = Path(path).suffix.lower()
    content = render(outcome, build_report(outcome), ending)
    write_whole(target, content, hashes=outcome.trial.hashes.values())


def check_report_target(path: PathLike, inputs: Iterable[PathLike] = ()) -> Path:
    target = check_target(path, inputs)
    if Path(path).suffix.lower() not in _ENDINGS:
        raise InputError(
            f"Cannot tell what kind of report '{path}' is. End its name in .html or .docx for the report, "
            ".xlsx for its tables or .zip for its figures."
        )
    return target


def render(outcome: Outcome, document: Document, ending: str, progress: Progress = silent) -> bytes:
    """The file with this ending."""
    if ending == ".xlsx":
        return _workbook(outcome, _with_every_exhibit(outcome, document))
    if ending == ".zip":
        return _figures(outcome, _with_every_exhibit(outcome, document), progress)
    return document_file(document, ending, progress)


def check_document_target(path: PathLike, inputs: Iterable[PathLike]) -> Path:
    if Path(path).suffix.lower() not in (".docx", ".html"):
        raise InputError(f"Cannot tell what kind of file '{path}' is. End its name in .docx or .html.")
    return check_target(path, inputs)


def document_file(document: Document, ending: str, progress: Progress = silent) -> bytes:
    """Word or HTML. Each format's library is loaded only when it is needed."""
    if ending == ".docx":
        from curecore.render.formats.word_file import to_word

        return to_word(document, progress)
    from curecore.render.formats.html_file import to_html

    return to_html(document, progress)


def file_stem(title: str) -> str:
    """A title as a file name that every system accepts."""
    return "-".join(re.findall(r"\w+", title.lower()))[:60].strip("-") or "curecore"


def _with_every_exhibit(outcome: Outcome, report: Document) -> Document:
    """The report's own keep their numbers, and those of the sections that it lacks follow."""
    if outcome.analysis.presentation.sections is None:
        return report
    whole = build_report(outcome, everything=True)
    titles = {item.block.title for kind in (Table, Chart) for item in report.numbered(kind)}
    further = [
        item.block
        for kind in (Table, Chart)
        for item in whole.numbered(kind)
        if item.block.title not in titles
    ]
    return replace(report, chapters=[*report.chapters, Chapter("Further", further)])


def _sheets(document: Document, endpoint: str) -> Iterator[tuple[str, str, Table]]:
    """Tables of words stay in the report."""
    for item in document.numbered(Table):
        table = item.block
        if table.sheet is not None and (table.values is not None or any(table.numeric_columns())):
            title = table.title.removeprefix(endpoint)
            yield table.sheet or title[:1].upper() + title[1:], item.label, table


def _workbook(outcome: Outcome, document: Document) -> bytes:
    from curecore.render.formats.excel_file import to_excel

    notices = pd.DataFrame([(one.level, one.text) for one in outcome.notices], columns=["Level", "Text"])
    words, estimates = vocabulary(outcome), outcome.estimates()
    kinds = {
        "incidence": "odds ratio of not being cured",
        "latency": words.part("latency").ratio,
        "competing": "hazard ratio",
    }
    estimates.insert(estimates.columns.get_loc("ratio"), "ratio_is", estimates["part"].map(kinds))
    return to_excel(
        document.title,
        [
            ("Estimates", "", Table("Estimates", estimates, caption=estimates_note(words))),
            ("Warnings and notes", "", noted(Table("Warnings and notes", notices), outcome.claims)),
            *_sheets(document, words.about_endpoint("")),
        ],
    )


def _figures(outcome: Outcome, document: Document, progress: Progress) -> bytes:
    from curecore.render.charts.static import drawn_as

    output = io.BytesIO()
    label = origin.label.split()[0] if (origin := outcome.claims.origin) else ""
    drawn = document.draw_figures(lambda chart: drawn_as(chart, "svg", "png"), progress)
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for item in document.numbered(Chart):
            name = file_stem(f"{label} figure {item.number:02} {item.block.title}")
            for kind, content in drawn[item.block].items():
                archive.writestr(f"{name}.{kind}", content)
    return output.getvalue()
