"""Input past each limit is refused, on Linux by a process that may use no more than 2 GB."""

import gzip
import json
import struct
import subprocess
import sys
import zipfile
import zlib

import numpy as np
import psutil
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import curecore as cc
from curecore.data.files import isolation
from curecore.locations import SAMPLE_DATA
from tests.data.trial_files import SAVED, read, workbook

READ_EACH = """
import json, sys
if sys.platform == "linux":
    import resource
    resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
import curecore as cc
said = {}
for path in sys.argv[1:]:
    try:
        said[path] = f"read {len(cc.read_table(path))} rows"
    except cc.CureError as error:
        said[path] = str(error)
print(json.dumps(said))
"""
MEGABYTE = 2**20


def large_file(path):
    with path.open("wb") as file:
        file.truncate(201 * MEGABYTE)


def swelling_workbook(path, claimed=None):
    """A sheet of 3 GB. Its deflate stream repeats one block, so that writing it takes no time."""
    deflate = zlib.compressobj(wbits=-15)
    block = deflate.compress(b" " * MEGABYTE) + deflate.flush(zlib.Z_FULL_FLUSH)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("xl/workbook.xml", "<workbook/>")
        archive.writestr("xl/worksheets/sheet1.xml", block * 3000 + deflate.flush())
        sheet = archive.filelist[-1]
        sheet.compress_type, sheet.file_size = zipfile.ZIP_DEFLATED, claimed or 3000 * MEGABYTE


def far_cell(sheet):
    sheet.write_row(0, 0, ["time", "status"])
    sheet.write(1_048_575, 16_383, 1)


def repeated_cells(path):
    row = b'<table:table-row table:number-rows-repeated="1000000" '
    cell = b'<table:table-cell table:number-columns-repeated="1000" '
    with zipfile.ZipFile(SAVED / "colon.ods") as source, zipfile.ZipFile(path, "w") as target:
        for name in source.namelist():
            content = source.read(name).replace(b"<table:table-row ", row, 1)
            target.writestr(name, content.replace(b"<table:table-cell ", cell, 1))


def claimed_rows(path):
    content = bytearray((SAVED / "colon.dta").read_bytes())
    struct.pack_into("<i", content, content.index(b"<N>") + 3, 2_000_000_000)
    path.write_bytes(content)


def written(make):
    return lambda path: path.write_bytes(make())


CASES = {
    "large.csv": (large_file, "limit of 200 MB"),
    "swelling.csv.gz": (written(lambda: gzip.compress(b"1" * MEGABYTE) * 3000), "200 MB once unpacked"),
    "swelling.xlsx": (swelling_workbook, "200 MB once unpacked"),
    "lying.xlsx": (lambda path: swelling_workbook(path, claimed=1000), "damaged"),
    "far_cell.xlsx": (written(lambda: workbook(Sheet=far_cell)), "limit of 50,000,000 cells"),
    "repeated.ods": (repeated_cells, "over the limit"),
    "long.csv": (written(lambda: b"a,b\n" + b"1,0\n" * 2_000_001), "limit of 2,000,000 rows"),
    "longer.csv": (written(lambda: b"a,b\n" + b"1,0\n" * 10_000_000), "limit of 2,000,000 rows"),
    "wide.csv": (
        written(lambda: ",".join(f"x{n}" for n in range(5001)).encode() + b"\n" + b"1," * 5000 + b"1\n"),
        "limit of 5,000 columns",
    ),
    "one_line.csv": (written(lambda: b"1," * 10_000_000), "limit of 5,000 columns"),
    "long.parquet": (
        lambda path: pq.write_table(pa.table({"a": np.zeros(2_000_001, np.int8)}), path),
        "limit of 2,000,000 rows",
    ),
    "long.dta": (claimed_rows, "limit of 2,000,000 rows"),
    "long.rds": (written((SAVED / "billion_rows.rds").read_bytes), "limit of 2,000,000 rows"),
    "afterwards.csv": (written((SAMPLE_DATA / "colon.csv").read_bytes), "read 929 rows"),
    "afterwards.xlsx": (written((SAVED / "colon.xlsx").read_bytes), "read 929 rows"),
}


def test_each_limit_is_stated_under_a_memory_cap(tmp_path):
    for name, (write, _) in CASES.items():
        write(tmp_path / name)
    done = subprocess.run(
        [sys.executable, "-c", READ_EACH, *CASES], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    said = json.loads(done.stdout)
    assert {name: said[name] for name, (_, message) in CASES.items() if message not in said[name]} == {}


@pytest.mark.parametrize(
    ("limit", "value", "message"),
    [("_MOST_MEMORY", 150 * MEGABYTE, "claims to be"), ("_SECONDS", 0, "limit of 0 seconds")],
)
def test_a_parser_is_stopped_at_its_limit(monkeypatch, limit, value, message):
    def stray_cell(sheet):
        """The parser would fill 2 GB with empty cells, and only then could they be counted."""
        sheet.write_row(0, 0, ["time", "status"])
        sheet.write(999_999, 63, 1)

    monkeypatch.setattr(isolation, limit, value)
    before = set(psutil.Process().children(recursive=True))
    with pytest.raises(cc.InputError, match=message):
        read(workbook(Sheet=stray_cell))
    assert set(psutil.Process().children(recursive=True)) <= before
