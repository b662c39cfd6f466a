"""Has the cure fraction settled? Refit as if follow-up had stopped at earlier times."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from curecore.arrays import Floats
from curecore.errors import InputError
from curecore.model.estimates import Estimates
from curecore.model.inference import LEVEL
from curecore.notices import Notice
from curecore.progress import Progress, silent, stage
from curecore.review.sensitivity.refits import (
    CURE,
    DIFFERENCE,
    EVERYONE,
    Refits,
    checked_grid,
    interval_side,
    level_in,
    refit_over,
    rows_of,
    two_figures,
)
from curecore.wording import quoted

# Settled: over the last third of the usable follow-up, the cure fraction moves by at most this share of the
# uncured fraction. A limit in percentage points would pass any trial whose events are rare.
TOLERANCE = 0.05
_JUDGED_FROM = 2 / 3
_DEFAULT_SHARES = (1 / 6, 2 / 6, 3 / 6, _JUDGED_FROM, 5 / 6, 1)
# Past this quantile of the censoring times, too few are followed for a flat curve to mean anything.
_USABLE_QUANTILE = 0.9


@dataclass(frozen=True, eq=False)
class FollowupCuts:
    """The `cuts` end with the longest follow-up. `events` counts the events up to each.

    `horizon` is the end of the usable follow-up: only a tenth of the event-free patients were followed
    longer. The verdict rests on the `judged` refits, over the last third of that, whichever cuts were asked
    for.
    """

    group: str | None
    horizon: float
    notices: tuple[Notice, ...]
    cuts: Floats = field(repr=False)
    events: tuple[int, ...] = field(repr=False)
    fit: Estimates = field(repr=False)
    refits: Refits = field(repr=False)
    judged: Refits = field(repr=False)

    @property
    def table(self) -> pd.DataFrame:
        return self.summary()

    def summary(self, level: float = LEVEL) -> pd.DataFrame:
        """As for shifts, with a row per cut and quantity.

        Columns: `cut`, `part`, `term`, `estimate`, `ci_low`, `ci_high`, `p_value`.
        """
        return self.refits.table(level)

    @property
    def judged_from(self) -> float:
        """The cut that leaves out a third of the usable follow-up."""
        return float(self.judged.rows["cut"].iloc[0])

    @property
    def drift(self) -> float:
        """The furthest that the cure fraction lies from its final value, in the last third of follow-up."""
        return _drift(rows_of(self.judged.table(LEVEL), CURE, EVERYONE))

    @property
    def difference_drifts(self) -> dict[str, float]:
        """As `drift`, for each level's difference in cure from the reference."""
        return {name: _drift(rows) for name, rows in self._differences(LEVEL).items()}

    def changed_differences(self, level: float = LEVEL) -> list[str]:
        """The levels whose difference has its interval on another side of 0 in that last third."""
        return [
            name
            for name, rows in self._differences(level).items()
            if len(set(map(interval_side, rows["ci_low"], rows["ci_high"]))) > 1
        ]

    def _differences(self, level: float) -> dict[str, pd.DataFrame]:
        table = self.judged.table(level)
        return {
            level_in(str(term), self.group or ""): rows
            for term, rows in table[table["part"] == DIFFERENCE].groupby("term", sort=False)
            if rows["estimate"].notna().all()
        }

    @property
    def allowance(self) -> float:
        """A twentieth of the final uncured fraction."""
        return TOLERANCE * (1 - float(rows_of(self.table, CURE, EVERYONE)["estimate"].iloc[-1]))

    @property
    def settled(self) -> bool | None:
        """Whether `drift` is within a twentieth of the uncured fraction; None if a refit failed."""
        return None if np.isnan(self.drift) else self.drift <= self.allowance


def cut_followup(
    fit: Estimates,
    times: Sequence[float] | Floats | None = None,
    *,
    group: str | None = None,
    progress: Progress = silent,
) -> FollowupCuts:
    """Refit as if follow-up had stopped earlier. A pooled fit keeps its imputations.

    Args:
        fit: The result of `fit` or `fit_imputed`.
        times: When to censor everyone; by default six times spread over the follow-up.
        group: A column whose levels get a cure fraction each, and their differences.
        progress: Called with the share done and a text. Raising from it cancels the work.

    Returns:
        The estimates at each cut, in `summary()`, and whether the cure fraction has `settled`.
    """
    if not isinstance(fit, Estimates):
        raise InputError(f"Give the result of fit or fit_imputed, not {type(fit).__name__}.")
    time, event = fit.cohort.time, fit.cohort.event
    longest, followed = float(time[-1]), ~fit.cohort.endpoint.either_event().event
    horizon = float(np.quantile(time[followed if followed.any() else ~event], _USABLE_QUANTILE)) or longest
    usual = np.array([two_figures(share * horizon) for share in _DEFAULT_SHARES])
    if times is None:
        cuts = usual
    else:
        cuts = checked_grid("cut times", times)
        if len(wrong := cuts[(cuts <= 0) | (cuts > longest)]):
            raise InputError(
                f"Follow-up cannot be cut at {wrong[0]:g}. Choose times above 0 and up to the longest "
                f"follow-up, {longest:g}, in the unit of '{fit.model.time}'."
            )
    cuts = np.union1d(cuts, [longest])

    late, fitted = np.union1d(usual[_DEFAULT_SHARES.index(_JUDGED_FROM) :], [longest]), {longest: fit}

    def refit(cut: float, report: Progress) -> Estimates:
        if cut not in fitted:
            fitted[cut] = _refit(fit, cut, report)
        return fitted[cut]

    def described(cut: float) -> str:
        return f"Follow-up cut where {quoted(fit.model.time)} is {cut:g}"

    refits, notices = refit_over(cuts, "cut", refit, fit, group, described, stage(progress, 0, 0.8))
    judged, _ = refit_over(late, "cut", refit, fit, group, described, stage(progress, 0.8, 1))
    events = tuple(np.searchsorted(time[event], cuts, side="right").tolist())
    return FollowupCuts(group, horizon, notices, cuts, events, fit, refits, judged)


def _drift(rows: pd.DataFrame) -> float:
    estimates = rows["estimate"].to_numpy()
    return float(np.abs(estimates - estimates[-1]).max())


def _refit(fit: Estimates, cut: float, progress: Progress) -> Estimates:
    endpoint = fit.cohort.endpoint.censored_at(cut)
    if not endpoint.events:
        raise InputError("There are no events by then. Choose a later time.")
    return fit.refit(replace(fit.cohort, endpoint=endpoint), progress)
