"""The events still to come, the date of a target, and the chance that cure may be spoken of by then."""

import datetime
import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from curecore.analysis.forecast import planned_forecast
from curecore.analysis.interim_choice import InterimChoice
from curecore.analysis.plan import Analysis
from curecore.analysis.topics.followup import followup_by_arm
from curecore.arrays import Floats
from curecore.data.endpoint import Response
from curecore.data.prepare.preparation import Trial
from curecore.data.prepare.steps import DAYS_IN
from curecore.errors import InputError
from curecore.followup.forecast import CHECKED_REACH, Forecast, forecast_grouping, median_and_range
from curecore.followup.groups import group_patients
from curecore.followup.verdict import FEWEST_EVENTS, Sufficiency, read_followup
from curecore.model.inference import LEVEL, checked_level
from curecore.notices import Notice
from curecore.planning.interim.followed import Followed, who_is_followed
from curecore.planning.interim.further_events import FurtherEvents, further_events
from curecore.planning.interim.further_reading import further_readings
from curecore.planning.simulating import Chance
from curecore.progress import Progress, silent, stage
from curecore.settings import as_several, resolve_seed
from curecore.simulation.runner import Runner
from curecore.wording import listed, quoted

MONTHS = 12


@dataclass(frozen=True, eq=False)
class Outlook:
    """Waits are in years from the cut-off. `events` are those so far, with any competing ones.

    `readings` has a row for each continuation in which some are cured, and a column for each further year.
    """

    choice: InterimChoice
    followed: Followed
    events: int
    counts_competing: bool
    allows_cure: bool
    year: float  # in the unit of the time column
    further: FurtherEvents
    readings: Floats
    notices: tuple[Notice, ...]

    @property
    def seed(self) -> int:
        return self.choice.seed

    @property
    def cure_chances(self) -> list[Chance]:
        """For each further year; empty if they are not given."""
        return [Chance.of(column) for column in self.readings.T] if len(self.readings) else []

    def date(self, years: float) -> datetime.date | None:
        """The date that many years after the cut-off; None without dates."""
        if self.followed.cutoff is None or not math.isfinite(years):
            return None
        months, rest = divmod(round(MONTHS * years, 6), 1)
        later = pd.DateOffset(months=int(months), days=round(rest * DAYS_IN["months"]))
        return (self.followed.cutoff + later).date()

    def monthly(self, level: float = LEVEL) -> pd.DataFrame:
        """The further events after each month.

        Columns: `years`, `date`, `estimate`, `ci_low`, `ci_high`.
        """
        years = np.arange(len(self.further.waits)) / MONTHS
        estimate, low, high = median_and_range(self.further.counts, checked_level(level))
        dates = [None if date is None else date.isoformat() for date in map(self.date, years)]
        return pd.DataFrame(
            {"years": years, "date": dates, "estimate": estimate, "ci_low": low, "ci_high": high}
        )

    def summary(self, level: float = LEVEL) -> pd.DataFrame:
        """A row per further year.

        Columns: those of `Outlook.monthly`, the chances `target_reached` and `cure_allowed`, and the latter's
        `mc_error`.
        """
        table = self.monthly(level).iloc[MONTHS::MONTHS].reset_index(drop=True)
        reached = (self.further.reached[:, None] <= self.further.waits[MONTHS::MONTHS]).mean(axis=0)
        chances = self.cure_chances
        return table.assign(
            target_reached=math.nan if self.choice.target is None else reached,
            cure_allowed=[one.share for one in chances] or math.nan,
            mc_error=[one.mc_error for one in chances] or math.nan,
        )

    def years_to_target(self, level: float = LEVEL) -> tuple[float, float, float]:
        """The median and its range: infinite where that is beyond the last year, and NaN with no target."""
        if self.choice.target is None:
            return math.nan, math.nan, math.nan
        years = self.further.reached / self.year
        estimate, low, high = median_and_range(years, checked_level(level)).tolist()
        return estimate, low, high


def how_much_longer(
    data: pd.DataFrame,
    time: str,
    event: str,
    *,
    unit: str,
    event_value: object = None,
    by: str | None = None,
    contact_date: str | None = None,
    entry_date: str | None = None,
    cutoff: datetime.date | str | None = None,
    lost_after: float = 12.0,
    lost: str | None = None,
    lost_value: object = None,
    target: int | None = None,
    years: int = 5,
    trials: int = 100,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Outlook:
    """Forecast an ongoing trial's further events, and when its follow-up may come to allow a claim of cure.

    Args:
        data: One row per patient. Patients who are yet to enter are not counted.
        time: The column with the time to the event or to the last contact.
        event: The column that says whether the event happened.
        unit: Of `time`: "days", "weeks", "months" or "years".
        event_value: The value or values that mean an event, where the coding is not obvious.
        by: The column of arms.
        contact_date: A column with the date of each patient's last contact.
        entry_date: In its place, a column with the date from which `time` is counted.
        cutoff: The date on which the data were taken, as "2026-06-30"; by default the latest contact.
        lost_after: With dates, a patient not seen for this many months is lost.
        lost: A column that marks the patients who are lost.
        lost_value: Its value or values that mean lost.
        target: A total number of events whose date is wanted.
        years: How far to look ahead.
        trials: Continuations in which follow-up is read again. With 0, only events are forecast.
        seed: Repeats a run exactly. Without one, a seed is drawn and recorded on the result.
        jobs: Processes to use; by default one per core, if the work is long. It changes no result.
        scheduler: The address of a Dask cluster to use instead.
        progress: Called with the share done and a text. Raising from it cancels the work.

    Returns:
        The outlook. `summary()` has a row for each further year, and `years_to_target()` the wait.
    """
    choice = InterimChoice.checked(
        contact_date=contact_date,
        entry_date=entry_date,
        cutoff=cutoff,
        lost_after=lost_after,
        lost=lost,
        lost_value=as_several(lost_value),
        target=target,
        years=years,
        trials=trials,
        seed=resolve_seed(seed),
    )
    grouping = group_patients(data, Response(time, event, event_value), by)
    followed = who_is_followed(data, grouping.everyone.endpoint, _known_unit(unit), choice)
    forecast = forecast_grouping(grouping, seed=choice.seed)
    runner = Runner(jobs, scheduler)
    outlook = _outlook(read_followup(grouping), forecast, followed, unit, choice, runner, progress)
    return replace(outlook, notices=(*grouping.notices, *outlook.notices))


def planned_outlook(
    analysis: Analysis, trial: Trial, progress: Progress = silent, runner: Runner | None = None
) -> Outlook:
    """By the analysis's arm, and with its forecast and its reading."""
    choice, unit = analysis.interim or usual_interim(analysis, trial), _known_unit(analysis.endpoint.unit)
    reading, order, ended = followup_by_arm(analysis, trial), None, None
    for dated in (one for one in trial.dated if one.step.event == analysis.endpoint.event):
        censors = [name for name in dated.step.censors if name != dated.step.last_seen]
        order = dated.step.order
        ended = trial.frame.index.isin(dated.ended_by.index[dated.ended_by.isin(censors)])
    followed = who_is_followed(trial.frame, reading.grouping.everyone.endpoint, unit, choice, order, ended)
    forecast = planned_forecast(analysis, trial, reading.grouping)
    return _outlook(reading, forecast, followed, unit, choice, runner or Runner(), progress)


def usual_interim(analysis: Analysis, trial: Trial) -> InterimChoice:
    """An endpoint that was built from dates names the last contact."""
    steps = [one.step for one in trial.dated if one.step.event == analysis.endpoint.event]
    return InterimChoice(contact_date=steps[-1].last_seen if steps else None)


def _known_unit(unit: str | None) -> str:
    if not isinstance(unit, str) or unit not in DAYS_IN:
        raise InputError(
            f"To count in years, the time column's unit must be {listed(DAYS_IN, last='or')}; it is "
            f"{'not known' if unit is None else quoted(unit)}. Set it on the Data page, or give --unit."
        )
    return unit


def _outlook(
    reading: Sufficiency,
    forecast: Forecast,
    followed: Followed,
    unit: str,
    choice: InterimChoice,
    runner: Runner,
    progress: Progress,
) -> Outlook:
    grouping, year = reading.grouping, DAYS_IN["years"] / DAYS_IN[unit]
    if (events := forecast.grouping.everyone.plateau.events) < FEWEST_EVENTS:
        raise InputError(
            f"A forecast of events needs at least {FEWEST_EVENTS} so far, and these data have {events}. "
            "Until then, the trial's design says more: see Plan a trial."
        )
    waits = year * np.arange(MONTHS * choice.years + 1) / MONTHS
    wanted = 0 if choice.target is None else choice.target - events
    further = further_events(forecast, followed, waits, wanted, choice.seed, stage(progress, 0, 0.05))
    notices = [*followed.notices, *_far_notices(grouping.end / year, choice.years)]
    readings = np.empty((0, choice.years))
    if choice.trials and grouping.everyone.expected is not None:
        text = "With background mortality, the chance that the reading will allow cure is not worked out."
        notices.append(Notice("no-cure-chance", text))
    elif choice.trials:
        with runner:
            later, share = waits[MONTHS::MONTHS], stage(progress, 0.05, 1)
            drawn = further_readings(grouping, followed, later, choice.trials, choice.seed, runner, share)
        if 2 * len(cured := drawn[~np.isnan(drawn[:, 0])]) >= choice.trials:
            readings = cured
        else:
            text = (
                "The chance that the reading will allow cure cannot be given: so far, almost no curve that "
                "fits these data has anyone cured."
            )
            notices.append(Notice("no-cure-chance", text))
    allows = reading.overall.allows_cure
    return Outlook(
        choice, followed, events, forecast.counts_competing, allows, year, further, readings, tuple(notices)
    )


def _far_notices(followed_years: float, years: int) -> list[Notice]:
    if years <= (reach := (CHECKED_REACH - 1) * followed_years):
        return []
    text = (
        f"Follow-up has lasted {followed_years:.1f} years at most. The range has not been checked further "
        f"ahead than {reach:.1f} years: treat later figures as rough."
    )
    return [Notice("forecast-far", text, "warning")]
