"""Find a text file's encoding, and turn the file into UTF-8."""

import codecs
import re

from curecore.data.unreadable import UnreadableError, not_a_table
from curecore.errors import InputError
from curecore.notices import Notice
from curecore.wording import counted, quoted

ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": "Windows-1252 (Western European)",
    "cp1250": "Windows-1250 (Central European)",
    "cp1251": "Windows-1251 (Cyrillic)",
    "cp1253": "Windows-1253 (Greek)",
    "cp1254": "Windows-1254 (Turkish)",
    "cp1255": "Windows-1255 (Hebrew)",
    "cp1256": "Windows-1256 (Arabic)",
    "mac-roman": "Mac Roman",
    "cp850": "DOS (Western European)",
    "cp932": "Shift JIS (Japanese)",
    "gb18030": "GB 18030 (Chinese)",
    "big5": "Big5 (Chinese)",
    "cp949": "Korean",
}
_LATIN = ("cp1252", "cp1250", "cp1254", "mac-roman", "cp850")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_FOREIGN_WORD = re.compile(rb'[A-Za-z]{0,30}[\x80-\xff][^,;\t\r\n"]{0,80}')
# Western text has few accents in a row, and no symbols inside its words.
_NOT_WESTERN = re.compile(
    r"[^\0-\x7f]{4}|\ufffd|[‚ƒ„†‡ˆ‰‹›˜¤¦¨¬¯¸Ÿ]|[A-Za-z][¡¢£¥§©¶¹³¼½¾¿][A-Za-z]|[a-z][ŠŽÐÞ]"
)
_CONTROLS = re.compile(rb"[\0-\x08\x0e-\x19\x1b-\x1e]")
_SAMPLE = 2**16


def to_utf8(content: bytes, chosen: str | None) -> tuple[bytes, str, list[Notice]]:
    """The text in UTF-8 with plain line ends, the encoding it was in, and a notice if that was a guess."""
    encoding = chosen or _declared(content)
    notices = []
    if encoding is None:
        _refuse_binary(content)
        if stray := _stray_bytes(content):
            encoding, content = "utf-8", _mended(content)
            text = f"The file is UTF-8 but for {counted(stray, 'byte')}, read as Windows-1252."
            notices.append(Notice("encoding-mixed", text))
    if encoding is None:
        encoding, example = _guess(content)
        text = (
            f"The file does not state its encoding, and was read as {ENCODINGS.get(encoding, encoding)}. "
            f"If {quoted(example)} is misspelt, choose another encoding."
        )
        notices.append(Notice("encoding-guessed", text, "info" if encoding == "cp1252" else "warning"))
    if not (encoding == "utf-8" and content.isascii()):
        content = _decoded(content, encoding)
    content = content.lstrip(b"\0").removeprefix(codecs.BOM_UTF8).rstrip(b"\0\x1a")
    _refuse_binary(content)
    if b"\r" in content:
        content = content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return content, encoding, notices


def _declared(content: bytes) -> str | None:
    """The encoding that a byte-order mark or the bytes themselves leave in no doubt."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:2000]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if head.count(0) < 1.2 * high_bytes.count(0) and high_bytes.count(0) > len(head) / 4:
            return encoding
    try:
        content.isascii() or content.decode()
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _stray_bytes(content: bytes) -> int:
    """How many bytes are not UTF-8, in a file that mostly is; otherwise 0."""
    text = content.decode(errors="replace")
    stray = text.count("\ufffd")
    foreign = len(text) - len(text.encode("ascii", "ignore"))
    return stray if foreign >= 4 * stray or content.startswith(codecs.BOM_UTF8) else 0


def _mended(content: bytes) -> bytes:
    def western(found: re.Match[str]) -> str:
        return found[0].encode(errors="surrogateescape").decode("cp1252", "replace")

    return re.sub("[\udc80-\udcff]+", western, content.decode(errors="surrogateescape")).encode()


def _guess(content: bytes) -> tuple[str, str]:
    """The likeliest legacy encoding, and a word by which the user can check it."""
    first = re.search(rb"[\x80-\xff]", content)
    start = max(0, first.start() - 30) if first else 0
    words = list(dict.fromkeys(_FOREIGN_WORD.findall(content[start : start + _SAMPLE])))[:300]
    sample = b" ".join(words)
    encoding = "cp1252"
    if _NOT_WESTERN.search(sample.decode(encoding, "replace")):
        from charset_normalizer import from_bytes

        legacy = [name for name in ENCODINGS if not name.startswith("utf") and _decodes(content, name)]
        if 3 * len(re.findall(rb"[\x80-\xff]", sample)) < len(sample):  # accents in Latin words
            legacy = [name for name in legacy if name in _LATIN]
        best = from_bytes(sample, cp_isolation=[name.replace("-", "_") for name in legacy]).best()
        encoding = best.encoding.replace("_", "-") if best else _likeliest(legacy)
    if not _decodes(content, encoding):
        encoding = "latin-1"
    return encoding, max(words[:5], key=len).decode(encoding, "replace")


def _likeliest(possible: list[str]) -> str:
    """Few texts decode by chance in a two-byte encoding, and nearly all do in a one-byte one."""
    return next((name for name in ("cp932", "gb18030") if name in possible), "cp1252")


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeError:
        return False
    return True


def _decoded(content: bytes, encoding: str) -> bytes:
    try:
        return content.decode(encoding).encode()
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"Line {line:,} is not valid {encoding}: the file is in another encoding, or is cut off. "
            "Choose another encoding, or save it again as UTF-8."
        ) from None
    except (LookupError, ValueError):
        raise InputError(f"There is no encoding {quoted(encoding)}. Try {', '.join(ENCODINGS)}.") from None


def _refuse_binary(content: bytes) -> None:
    head = content[:_SAMPLE]
    if len(_CONTROLS.findall(head)) > max(2, len(head) / 100):
        raise not_a_table("not text, and not in a format that Curecore knows")
    if (place := content.rstrip(b"\0").find(b"\0")) >= 0:
        line = content.count(b"\n", 0, place) + 1
        raise UnreadableError(
            f"Line {line:,} has a NUL byte, a sign of damage. Copy or export the file again."
        )
