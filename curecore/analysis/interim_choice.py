"""The settings of "How much longer?", as they are saved."""

import datetime

from pydantic import Field

from curecore.analysis.declared import CellValue, Choices
from curecore.settings import LARGEST_SEED

MOST_YEARS, MOST_CONTINUATIONS, LONGEST_SILENCE = 10, 10_000, 120


class InterimChoice(Choices):
    """Who is still followed is told by a column of dates, `contact_date` or `entry_date`, or by `lost`.

    By dates, a patient is lost who has not been seen in the `lost_after` months before the `cutoff`.
    `target` counts the events so far too. `trials` are the continuations in which follow-up is read again.
    """

    contact_date: str | None = None
    entry_date: str | None = None
    cutoff: datetime.date | None = None
    lost_after: float = Field(default=12.0, gt=0, le=LONGEST_SILENCE)
    lost: str | None = None
    lost_value: tuple[CellValue, ...] = ()
    target: int | None = Field(default=None, ge=1)
    years: int = Field(default=5, ge=1, le=MOST_YEARS)
    trials: int = Field(default=100, ge=0, le=MOST_CONTINUATIONS)
    seed: int = Field(default=1, ge=0, le=LARGEST_SEED)
