"""Tell a file's format by its content, since its name may lie, and unpack it within the size limit."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from typing import Any

from curecore.data.limits import MOST_BYTES, check_bytes
from curecore.data.unreadable import UnreadableError, damaged, not_a_table

TEXT = "text"
WORKBOOKS = ("xlsx", "xls", "ods")

_SIGNATURES = {
    "xls": rb"\xd0\xcf\x11\xe0",
    "sav": rb"\$FL[23]",
    "por": rb"(?s:.{40})ASCII SPSS PORT FILE|(?s:.{456,470})SPSSPORT",
    "xpt": rb"HEADER RECORD\*{7}LIB",
    "sas7bdat": rb"\0{12}\xc2\xea\x81\x60",
    "dta": rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01",
    "rda": rb"RD[XA][23]\n",
    "rds": rb"X\n\0\0\0[\x02\x03]|A\n[23]\n\d+\n",
    "parquet": rb"PAR1[\0-\x1f]",
}
_PICKLE = rb"\x80[\x02-\x05]|c\w[\w.]*\n\w+\n[p(]\d*\n|\([dl]p0\n"
_OTHER_THINGS = {
    "a PDF document": rb"\s*%PDF",
    "a picture": rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0",
    "a Python pickle, which could run code and so is never read": _PICKLE,
    "a web page or XML": rb"(?:\xef\xbb\xbf)?\s*<(?:\?xml|(?i:!doctype|html|table|meta))",
    "JSON": rb'(?:\xef\xbb\xbf)?\s*(?:\[\s*)?\{\s*"',
    "a word-processor document": rb"\{\\rtf",
    "a database": rb"SQLite format|\0\x01\0\0Standard (?:Jet|ACE)",
    "a SAS CPORT archive, which only SAS opens": rb"\*\*COMPRESSED\*\*",
    "a SAS format catalogue": rb"\0{12}\xc2\xea\x81\x63",
    "an archive that Curecore does not unpack": rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd",
}
_COMPRESSIONS: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_ZIP = b"PK\x03\x04"
_BROKEN_ARCHIVE = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    OSError,
    ValueError,
    RuntimeError,
)


def recognise(content: bytes) -> tuple[str, bytes]:
    """The format, and the bytes that are in it."""
    try:
        content = _unwrapped(content)
        if content.startswith(_ZIP):
            return _workbook_format(_checked_zip(content)), content
    except _BROKEN_ARCHIVE:
        raise damaged("workbook or zip" if content.startswith(_ZIP) else "compressed") from None
    if not content or content.isspace():
        raise UnreadableError("It is empty. Save the data again, and check that the file has some rows.")
    head = content[:512]
    for form, signature in _SIGNATURES.items():
        if re.match(signature, head):
            return form, content
    for thing, signature in _OTHER_THINGS.items():
        if re.match(signature, head):
            raise not_a_table(thing)
    return TEXT, content


def _unwrapped(content: bytes) -> bytes:
    """Take off one layer of compression, or a zip around a single file."""
    for signature, open_stream in _COMPRESSIONS.items():
        if re.match(signature, content):
            with open_stream(io.BytesIO(content)) as stream:
                unpacked: bytes = stream.read(MOST_BYTES + 1)
            check_bytes(len(unpacked), unpacked=True)
            return unpacked
    if content.startswith(_ZIP):
        archive = zipfile.ZipFile(io.BytesIO(content))
        files = [part for part in archive.infolist() if not (part.is_dir() or "__MACOSX" in part.filename)]
        if len(files) == 1:
            return _checked_zip(content).read(files[0])
    return content


def _checked_zip(content: bytes) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(content))
    parts = archive.infolist()
    check_bytes(sum(part.file_size for part in parts), unpacked=True)
    if any(part.flag_bits & 1 for part in parts):
        raise UnreadableError("It is protected by a password. Save a copy without one.")
    if any(part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in parts):
        raise not_a_table("an archive that Curecore does not unpack")
    # A part that is larger than it claims fails its checksum here, read no further than its claim.
    if archive.testzip() is not None:
        raise zipfile.BadZipFile
    return archive


def _workbook_format(archive: zipfile.ZipFile) -> str:
    names = archive.namelist()
    if any(name.startswith("xl/") or name.endswith("workbook.xml") for name in names):
        return "xlsx"
    if "mimetype" in names and b"spreadsheet" in archive.read("mimetype"):
        return "ods"
    if "mimetype" in names or "[Content_Types].xml" in names:
        raise not_a_table("a text document or a presentation")
    raise UnreadableError("It is a zip archive of several files. Unpack it, and open the data file itself.")
