"""Every file that can be made from an outcome."""

import io
import re
import zipfile
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from curecore.analysis.outcome import Outcome
from curecore.analysis.writing import PathLike, check_target, write_whole
from curecore.errors import InputError
from curecore.progress import Progress, silent
from curecore.render.blocks import Table
from curecore.render.charts.chart import Chart
from curecore.render.document import Document
from curecore.report.document.contents import build_report, vocabulary
from curecore.report.notes import noted
from curecore.report.results.overview import estimates_note

_ENDINGS = (".html", ".htm", ".docx", ".xlsx", ".zip")
TABLES_AND_FIGURES = (".xlsx", ".zip")  # these hold everything, whatever sections the report has


def write_report(outcome: Outcome, path: PathLike) -> None:
    """Write the report, its tables or its figures, never over the data.

    Args:
        outcome: The result of `run_analysis`. Its plan's `presentation.sections` can shorten the report.
        path: Its ending decides: .html or .docx for the report, .xlsx for tables, .zip for figures.
    """
    target = check_report_target(path)
    ending = Path(path).suffix.lower()
    content = render(outcome, build_report(outcome, everything=ending in TABLES_AND_FIGURES), ending)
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
    """The file with this ending. Each format's library is loaded only when it is needed."""
    if ending == ".docx":
        from curecore.render.formats.word_file import to_word

        return to_word(document, progress)
    if ending == ".xlsx":
        return _workbook(outcome, document)
    if ending == ".zip":
        return _figures(outcome, document, progress)
    from curecore.render.formats.html_file import to_html

    return to_html(document, progress)


def file_stem(title: str) -> str:
    """A title as a file name that every system accepts."""
    return "-".join(re.findall(r"\w+", title.lower()))[:60].strip("-") or "curecore"


def _workbook(outcome: Outcome, document: Document) -> bytes:
    from curecore.render.formats.excel_file import to_excel

    notices = pd.DataFrame([(one.level, one.text) for one in outcome.notices], columns=["Level", "Text"])
    return to_excel(
        document.title,
        [
            ("", Table("Estimates", outcome.estimates(), caption=estimates_note(vocabulary(outcome)))),
            ("", noted(Table("Warnings and notes", notices), outcome.claims)),
            *((item.label, item.block) for item in document.numbered(Table)),
        ],
    )


def _figures(outcome: Outcome, document: Document, progress: Progress) -> bytes:
    from curecore.render.charts.static import to_png, to_svg

    output = io.BytesIO()
    label = origin.label.split()[0] if (origin := outcome.claims.origin) else ""
    drawn = document.draw_figures(lambda chart: {"svg": to_svg(chart), "png": to_png(chart)}, progress)
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for item in document.numbered(Chart):
            name = file_stem(f"{label} figure {item.number:02} {item.block.title}")
            for kind, content in drawn[item.block].items():
                archive.writestr(f"{name}.{kind}", content)
    return output.getvalue()
