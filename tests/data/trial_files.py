"""What the tests of the reader share: small files in memory, and the colon fit that others computed."""

import io
import json
from pathlib import Path

import pytest
import xlsxwriter

import curecore as cc
from curecore.data.prepare.preparation import Preparation, ReadOptions, Source, prepare

SAVED = Path(__file__).with_name("saved")
COLON_MODEL = {
    "time": "time",
    "event": "status",
    "incidence": ["rx", "nodes", "obstruct"],
    "latency": ["rx", "nodes", "differ"],
    "categorical": ["differ"],
    "reference": {"rx": "Obs"},
}
_REFERENCE = json.loads((Path(__file__).parents[1] / "reference/fits.json").read_text())
COLON_ESTIMATES = [term[2] for term in _REFERENCE["fits"]["colon"]["terms"]]


def assert_colon_fit(data, **changes):
    """The coefficients are those of R's smcure, within the reference's tolerance."""
    summary = cc.fit(data, cc.CureModel(**COLON_MODEL | changes)).summary()
    assert summary["estimate"].tolist() == pytest.approx(COLON_ESTIMATES, abs=1e-5)


def as_bytes(content):
    return content.encode() if isinstance(content, str) else content


def read(content, **options):
    return cc.read_table(io.BytesIO(as_bytes(content)), **options)


def trial_of(*contents, options=None, **preparation):
    sources = [Source(f"file{place}", as_bytes(content)) for place, content in enumerate(contents, 1)]
    return prepare(sources, Preparation(reading=(ReadOptions(**options or {}),), **preparation))


def notices_of(result):
    return {notice.code: notice for notice in result.notices}


def values(column):
    """As a list, with None where missing."""
    return column.astype(object).where(column.notna(), None).tolist()


def workbook(**sheets):
    """An xlsx file. Each sheet is a list of rows, or a function that fills it."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "default_date_format": "dd/mm/yyyy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            if callable(rows):
                rows(sheet)
            else:
                for place, row in enumerate(rows):
                    sheet.write_row(place, 0, row)
    return file.getvalue()
