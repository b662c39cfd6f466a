"""What to read, how to read it, and what was found."""

import hashlib
import os
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import IO, Any

import pandas as pd

from curecore.arrays import Ints
from curecore.data.limits import MOST_BYTES, check_bytes
from curecore.errors import InputError
from curecore.notices import Notice

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "space": " "}
UNNAMED = "the data"
DECIMAL_MARKS = {"point": ".", "comma": ","}


@dataclass(frozen=True)
class ReadOptions:
    """None means: detect it. `header_row` counts from 1, and 0 says that there is no header."""

    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    header_row: int | None = None
    keep_case: bool = False

    def __post_init__(self) -> None:
        for name, marks in (("separator", {**SEPARATORS, "\\t": "\t"}), ("decimal", DECIMAL_MARKS)):
            given = getattr(self, name)
            object.__setattr__(self, name, marks.get(given, given) if isinstance(given, str) else given)
        mark = self.separator
        if mark is not None and not (
            isinstance(mark, str) and len(mark) == 1 and mark.isascii() and mark not in '"\r\n\0'
        ):
            raise InputError(
                f"The separator must be one character or one of {', '.join(SEPARATORS)}; got {mark!r}."
            )
        if self.decimal not in (None, ".", ","):
            raise InputError(f"The decimal mark must be point or comma; got {self.decimal!r}.")
        row = self.header_row
        if row is not None and (not isinstance(row, int) or isinstance(row, bool) or row < 0):
            raise InputError(f"The header row must be a row number from 1, or 0 for none; got {row!r}.")
        for name in ("sheet", "encoding"):
            if not isinstance(getattr(self, name), str | None):
                raise InputError(f"Give the {name} by its name; got {getattr(self, name)!r}.")


@dataclass(frozen=True, eq=False)
class FileTable:
    """One file as read. `detected` holds the options in effect; those that do not apply are None.

    `unknown` has each column's rows that are missing for being marked as not known, rather than left blank.
    """

    frame: pd.DataFrame
    format: str
    detected: ReadOptions = field(default_factory=ReadOptions)
    sheets: tuple[str, ...] = ()
    missing_marks: tuple[str, ...] = ()
    notices: tuple[Notice, ...] = ()
    unknown: dict[str, Ints] = field(default_factory=dict)


@dataclass(frozen=True)
class Source:
    """A file's unchanged bytes. It remembers its last reading, so that a new step reads nothing again."""

    name: str
    content: bytes = field(repr=False)
    readings: dict[ReadOptions, FileTable] = field(
        default_factory=dict, init=False, repr=False, compare=False
    )

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    @classmethod
    def load(cls, source: "str | os.PathLike[str] | IO[Any] | Source") -> "Source":
        """Take a path or an open file, reading no further than the size limit."""
        if isinstance(source, Source):
            return source
        if not isinstance(source, str | os.PathLike) and not hasattr(source, "read"):
            raise InputError(f"Give a file's path or an open file, not {type(source).__name__}.")
        name = str(source if isinstance(source, str | os.PathLike) else getattr(source, "name", UNNAMED))
        try:
            if isinstance(source, str | os.PathLike):
                path = Path(source).expanduser()
                check_bytes(path.stat().st_size)
                with path.open("rb") as file:
                    content = file.read(MOST_BYTES + 1)
            else:
                content = source.read(MOST_BYTES + 1)
        except FileNotFoundError:
            raise InputError(f"There is no file '{name}'. Check its name and folder.") from None
        except PermissionError:  # which is also how Windows answers for a folder
            raise InputError(
                f"'{name}' cannot be opened. Check that it is a file that you may read, and close it if it "
                "is open in Excel."
            ) from None
        except UnicodeError:
            raise InputError(f"'{name}' was opened as text in the wrong encoding. Pass its path.") from None
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(
                f"'{name}' cannot be opened: {getattr(error, 'strerror', None) or error}."
            ) from None
        if isinstance(content, str):
            content = content.encode("utf-8", "replace")
        check_bytes(len(content))
        return cls(Path(name).name, content)
