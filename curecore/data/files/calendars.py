"""Dates that a statistical package stores as a count from its own day zero."""

import datetime
from zoneinfo import ZoneInfo

import numpy as np

from curecore.arrays import Floats
from curecore.notices import Notice
from curecore.wording import quoted

_DAY = 86_400
_SECONDS_IN = {"days": _DAY, "seconds": 1, "milliseconds": 0.001}
_IN_A_YEAR = {"weeks": 52, "months": 12, "quarters": 4}
_FURTHEST_EAST = 14 * 3600


def as_dates(
    name: str, counts: Floats, notices: list[Notice], unit: str, day_zero: str, zone: str | None = None
) -> list[object]:
    """Each count as a date on the local calendar. One that no calendar reaches stays a number, to be named.

    Counts with a `zone` are in universal time; it is empty where the file does not say which.
    """
    zero = datetime.datetime.fromisoformat(day_zero)
    clock = _clock(zone)
    if zone is not None and clock is None:
        counts = _without_zone(name, counts, notices)

    def moment(count: float) -> object:
        try:
            if unit in _IN_A_YEAR:
                years, part = divmod(int(count), _IN_A_YEAR[unit])
                if unit == "weeks":
                    return datetime.date(zero.year + years, 1, 1) + datetime.timedelta(weeks=part)
                return datetime.date(zero.year + years, 1 + part * 12 // _IN_A_YEAR[unit], 1)
            found = zero + datetime.timedelta(seconds=count * _SECONDS_IN[unit])
            if clock is not None:
                found = found.replace(tzinfo=datetime.UTC).astimezone(clock).replace(tzinfo=None)
            return found.date() if unit == "days" else found
        except (OverflowError, ValueError):
            return count

    return [moment(count) for count in counts.tolist()]


def _clock(zone: str | None) -> ZoneInfo | None:
    try:
        return ZoneInfo(zone) if zone else None
    except (LookupError, ValueError, OSError):
        return None


def _without_zone(name: str, seconds: Floats, notices: list[Notice]) -> Floats:
    """Plain dates are midnights, which show as one time of day, or as two with summer time."""
    times = np.unique(seconds[np.isfinite(seconds)] % _DAY)
    if len(times) <= 2 and not (times % 900).any() and np.isin(np.diff(times), (3600, _DAY - 3600)).all():
        return (seconds + _FURTHEST_EAST) // _DAY * _DAY
    text = f"The file gives no time zone for {quoted(name)}, so its dates are those of universal time."
    notices.append(Notice("zone-unknown", text, columns=(name,)))
    return seconds
