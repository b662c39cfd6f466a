"""Labels, the codes behind value labels, and how columns were made: these travel in `DataFrame.attrs`."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from curecore.data.derivation import Derivation
from curecore.notices import Notice

_log = logging.getLogger("curecore")


class _Shared(dict[str, Any]):
    """pandas deep-copies `attrs` at every column access; this mapping is never changed, so it opts out."""

    def __deepcopy__(self, memo: object) -> "_Shared":
        return self


class _Derived(_Shared):
    """Column -> its sources. The formulas stand apart, since pandas saves `attrs` in Parquet as JSON."""

    def __init__(self, made: Mapping[str, Derivation]) -> None:
        super().__init__({name: list(derivation.sources) for name, derivation in made.items()})
        self.made = dict(made)


def attach(
    frame: pd.DataFrame,
    labels: dict[str, str],
    codes: dict[str, dict[str, str]],
    reviewed: Iterable[str] = (),
    derived: Mapping[str, Derivation] | None = None,
    rows: Mapping[str, Any] | None = None,
) -> None:
    parts: dict[str, dict[str, Any]] = {
        "labels": labels,
        "codes": codes,
        "reviewed": dict.fromkeys(reviewed, True),
        "rows": dict(rows or {}),
    }
    frame.attrs = {key: _Shared(value) for key, value in parts.items() if value}
    if derived:
        frame.attrs["derived"] = _Derived(derived)


def with_notices(frame: pd.DataFrame, notices: Sequence[Notice]) -> pd.DataFrame:
    """For a public function that returns a bare table: its notices are logged, and kept on it as text."""
    for notice in notices:
        _log.log(logging.WARNING if notice.level == "warning" else logging.INFO, "%s", notice.text)
    frame.attrs["notices"] = tuple(notice.text for notice in notices)
    return frame


def derivations(frame: pd.DataFrame) -> dict[str, Derivation]:
    """The columns that a step made from others in the table, in the order made. Each is checked afresh."""
    derived = frame.attrs.get("derived", {})
    made = derived.made if isinstance(derived, _Derived) else {}
    return {
        name: made.get(name, Derivation(tuple(sources))).as_held(frame, name)
        for name, sources in derived.items()
        if all(column in frame.columns for column in (name, *sources))
    }


def sources_of(frame: pd.DataFrame, name: str) -> list[str]:
    """Empty unless the column is among the `derivations`."""
    return frame.attrs.get("derived", {}).get(name, [])


def is_reviewed(frame: pd.DataFrame, name: str) -> bool:
    """Whether the user has said that this column is what it seems, and none of its values a missing code."""
    return name in frame.attrs.get("reviewed", {})


def is_expanded(frame: pd.DataFrame) -> bool:
    """Whether rows were repeated on purpose, by a column of frequencies."""
    return "expanded" in frame.attrs.get("rows", {})


def landmark_of(frame: pd.DataFrame) -> tuple[str, float] | None:
    """The time column whose clock a landmark restarted, and the landmark in that column's unit."""
    found = frame.attrs.get("rows", {}).get("landmark")
    return None if found is None else (found[0], found[1])


def time_to_landmark(frame: pd.DataFrame) -> float:
    """How long after entry the clock starts, in the time column's unit."""
    landmark = landmark_of(frame)
    return 0.0 if landmark is None else landmark[1]


def variable_labels(frame: pd.DataFrame) -> dict[str, str]:
    """Column name -> label, for the columns that have one."""
    return dict(frame.attrs.get("labels", {}))


def label_of(frame: pd.DataFrame, name: str) -> str:
    """Empty if the column has none."""
    return frame.attrs.get("labels", {}).get(name, "")


def value_codes(frame: pd.DataFrame, name: str) -> dict[str, str]:
    """Level -> the code that the file stores for it; empty unless the column has value labels."""
    return frame.attrs.get("codes", {}).get(name, {})
