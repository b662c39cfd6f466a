"""SAS, SPSS and Stata data sets, through ReadStat."""

import contextlib
import io
import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pyreadstat

_READERS: dict[str, Callable[..., Any]] = {
    "sav": pyreadstat.read_sav,
    "por": pyreadstat.read_por,
    "dta": pyreadstat.read_dta,
    "xpt": pyreadstat.read_xport,
    "sas7bdat": pyreadstat.read_sas7bdat,
}
_ROWS_AT_MOST = 2_500_000  # for a file that does not state its length
# The display formats that declare dates, with the unit that is counted and the day that is 0.
_SPSS = {r"(?:[AEJS]?DATE|DATETIME|YMDHMS|QYR|MOYR|WKYR)[\d.]*": ("seconds", "1582-10-14")}
_SAS = {
    r"(?:DATETIME|DATEAMPM|MDYAMPM|DT[A-Z]+|(?:[EB]|IS)8601D[NTXZ]|NLDATM\w*|EURDFDT)[\d.]*": (
        "seconds",
        "1960-01-01",
    ),
    r"(?:DATE|(?:DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|(?:[EB]|IS)8601DA|MONYY|YYMON|JULIAN"
    r"|(?:WEEK|WORD)DAT[EX]|NLDATE\w*|EURDF(?:DD|DE|MY|WDX|WKX))[\d.]*": ("days", "1960-01-01"),
}
_STATA_UNITS = {"t?d": "days", "tc": "milliseconds", "tw": "weeks", "tm": "months", "tq": "quarters"}
_STATA = {f"%-?{letters}.*": (unit, "1960-01-01") for letters, unit in _STATA_UNITS.items()}
_CALENDARS = {"sav": _SPSS, "por": _SPSS, "xpt": _SAS, "sas7bdat": _SAS, "dta": _STATA}


def unpack(content: bytes, check_shape: Callable[[int, int], None], kind: str, undecoded: bool) -> Any:
    """Text that is `undecoded` has one character for each byte."""
    if kind == "por":
        return _read(content, check_shape, kind)
    if not undecoded:
        # Transport files and older Stata files do not say what their text is in.
        with contextlib.suppress(UnicodeError, pyreadstat.ReadstatError):
            return _read(content, check_shape, kind)
    return _read(content, check_shape, kind, encoding="ISO-8859-1") | {"undecoded": True}


def _read(content: bytes, check_shape: Callable[[int, int], None], kind: str, **given: str) -> dict[str, Any]:
    def read(**options: object) -> Any:
        file = io.BytesIO(content)
        return _READERS[kind](
            file, output_format="dict", disable_datetime_conversion=True, **given, **options
        )

    def calendar(name: str) -> tuple[str, str] | None:
        shown = about.original_variable_types.get(name) or ""
        known = _CALENDARS[kind].items()
        return next((found for form, found in known if re.fullmatch(form, shown, re.IGNORECASE)), None)

    _, declared = read(metadataonly=True, **({"user_missing": True} if kind == "sav" else {}))
    check_shape(declared.number_rows or 0, declared.number_columns)
    columns, about = read(row_limit=_ROWS_AT_MOST)
    check_shape(about.number_rows, about.number_columns)
    variables = [
        {
            "name": name,
            "label": about.column_names_to_labels.get(name),
            "values": _packed(values),
            "calendar": calendar(name),
            "value_labels": about.variable_value_labels.get(name, {}),
            "missing": [(span["lo"], span["hi"]) for span in declared.missing_ranges.get(name, ())],
        }
        for name, values in columns.items()
    ]
    return {"variables": variables}


def _packed(values: Any) -> Any:
    first = next((value for value in values if value is not None and value == value), 0.0)
    return np.array(values, dtype=float) if isinstance(first, int | float | np.number) else list(values)
