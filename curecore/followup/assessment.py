"""The whole follow-up check: curves, plateaus, tests and a reading, for everyone and by group."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from numbers import Real
from typing import Self

import numpy as np
import pandas as pd

from curecore.data.endpoint import Response
from curecore.errors import InputError
from curecore.followup.battery import Battery, run_battery
from curecore.followup.cure_fits import GroupFits
from curecore.followup.findings import PROVISIONAL, Finding, covariate_findings, group_findings
from curecore.followup.groups import EVERYONE, Grouping, group_patients
from curecore.followup.procedures.covariate import CovariateTest
from curecore.followup.tally import CLOSE
from curecore.followup.verdict import DEFAULT_EPSILON, NOT_COMPUTED, Reading, Sufficiency
from curecore.notices import Notice
from curecore.progress import Progress, silent, stage
from curecore.settings import resolve_seed, whole_number
from curecore.wording import listed_values, quoted

DEFAULT_DRAWS = 1000
FEWEST_DRAWS, MOST_DRAWS = 100, 100_000
_TABLE_EPSILONS = (0.01, 0.02, 0.05)


@dataclass(frozen=True, eq=False, repr=False)
class FollowupCheck:
    """`tau` is in the unit of the time column; `tau_assumed` says that nobody chose it."""

    grouping: Grouping
    batteries: Mapping[str, Battery | str]
    epsilon: float
    tau: float
    tau_assumed: bool
    draws: int
    seed: int
    fits: GroupFits

    def __repr__(self) -> str:
        verdicts = {name: reading.verdict for name, reading in self.readings.items()}
        return f"FollowupCheck({verdicts}, epsilon={self.epsilon:g}, tau={self.tau:g}, seed={self.seed})"

    def assuming(self, *, epsilon: float | None = None, tau: float | None = None) -> Self:
        """The same bootstrap samples, read under another epsilon or tau."""
        return replace(
            self,
            epsilon=self.epsilon if epsilon is None else _checked_epsilon(epsilon),
            tau=self.tau if tau is None else checked_tau(tau, self.grouping.end),
            tau_assumed=self.tau_assumed and tau is None,
        )

    @property
    def sufficiency(self) -> Sufficiency:
        return Sufficiency(self.grouping, self.fits, self.epsilon)

    @property
    def readings(self) -> dict[str, Reading]:
        """Each group's own reading. `sufficiency.overall` weighs them together."""
        readings = self.sufficiency.readings
        for name, battery in self.batteries.items():
            if not isinstance(battery, str):
                p_value = battery.smoothed.p_value(self.epsilon, self.tau)
                readings[name] = replace(readings[name], p_value=p_value)
        return readings

    @property
    def notices(self) -> tuple[Notice, ...]:
        notices = list(self.grouping.notices)
        if self.tau_assumed:
            text = (
                "Tau was not given, and is taken as twice the longest follow-up. Before quoting "
                "a Grenander test, check that events are practically impossible after that time."
            )
            notices.append(Notice("tau-assumed", text))
        for name, battery in self.batteries.items():
            if isinstance(battery, str):
                text = f"The follow-up tests {NOT_COMPUTED} for group {quoted(name)}: {battery}."
                notices.append(Notice("followup-not-computed", text, "warning"))
        return tuple(notices)

    def findings(self, group: str) -> list[Finding]:
        """One group's tests. Those across the groups are listed under everyone."""
        findings = group_findings(self.batteries[group], self.epsilon, self.tau)
        return findings + self._across_groups() if group == EVERYONE else findings

    def summary(self) -> pd.DataFrame:
        """A row per group and test. A group's first is its "reading", whose statistic is the share at stake.

        Columns: `group`, `test`, `epsilon`, `tau`, `statistic`, `p_value`, `verdict`, `note`, `provisional`.
        """
        rows = []
        for name, reading in self.readings.items():
            headline = Finding(
                test="reading",
                epsilon=self.epsilon,
                tau=self.tau,
                statistic=reading.at_stake,
                verdict=reading.verdict,
                note=reading.reason,
            )
            rows += [
                {"group": name, **asdict(finding), "provisional": finding.test in PROVISIONAL}
                for finding in (headline, *self.findings(name))
            ]
        return pd.DataFrame(rows)

    def grid(self) -> pd.DataFrame:
        """The tests that depend on epsilon and tau, over a grid of both.

        Columns: those of `FollowupCheck.summary`.
        """
        end = self.grouping.end
        taus = ((end + self.tau) / 2, self.tau, 2 * self.tau - end)
        rows = pd.concat(
            replace(self, epsilon=epsilon, tau=tau).summary().dropna(subset="tau")
            for epsilon in sorted({*_TABLE_EPSILONS, self.epsilon})
            for tau in taus
        )
        return rows.sort_index(kind="stable").reset_index(drop=True)

    def plateaus(self) -> pd.DataFrame:
        """The level end of each Kaplan-Meier curve.

        Columns: `group`, `patients`, `events`, `height`, `height_low`, `height_high`, `last_event`, `end`,
        `length`, `on_plateau` (patients followed past the last event), `halfway` (and to the plateau's
        middle), `median_followup`.
        """
        return pd.DataFrame(
            [{"group": group.name, **asdict(group.plateau)} for group in self.grouping.groups]
        )

    def _across_groups(self) -> list[Finding]:
        levels = {
            name: battery.level
            for name, battery in self.batteries.items()
            if not isinstance(battery, str) and battery.level is not None
        }
        if len(levels) < 2:
            return []
        findings = covariate_findings(CovariateTest(levels), self.epsilon, self.tau)
        untested = [group.name for group in self.grouping.levels if group.name not in levels]
        note = f"says nothing of {listed_values(untested)}" if untested else ""
        return [finding.noting(note) for finding in findings]


def check_followup(
    data: pd.DataFrame,
    time: str,
    event: str,
    *,
    event_value: object = None,
    by: str | None = None,
    tau: float | None = None,
    epsilon: float = DEFAULT_EPSILON,
    draws: int = DEFAULT_DRAWS,
    seed: int | None = None,
    progress: Progress = silent,
) -> FollowupCheck:
    """Ask whether follow-up is long enough for a cure model.

    Args:
        data: One row per patient.
        time: The column with the time to the event or to the last contact.
        event: The column that says whether the event happened.
        event_value: The value or values that mean an event, where the coding is not obvious.
        by: A column whose levels are checked too.
        tau: A time after which events are practically impossible, in the unit of `time`; by default
            twice the longest follow-up. Only the Grenander tests use it.
        epsilon: Follow-up is sufficient if less than this share of the uncured have their event after it.
        draws: Samples for each bootstrap test.
        seed: Repeats a run exactly. Without one, a seed is drawn and recorded on the result.
        progress: Called with the share done and a text. Raising from it cancels the work.

    Returns:
        The check. `readings` has a verdict for each group, and `summary()` every test.
    """
    grouping = group_patients(data, Response(time, event, event_value), by)
    return check_grouping(grouping, tau=tau, epsilon=epsilon, draws=draws, seed=seed, progress=progress)


def check_grouping(
    grouping: Grouping,
    *,
    tau: float | None = None,
    epsilon: float = DEFAULT_EPSILON,
    draws: int = DEFAULT_DRAWS,
    seed: int | None = None,
    progress: Progress = silent,
) -> FollowupCheck:
    epsilon, horizon = _checked_epsilon(epsilon), checked_tau(tau, grouping.end)
    draws, seed = whole_number("The number of draws", draws, FEWEST_DRAWS, MOST_DRAWS), resolve_seed(seed)
    groups = grouping.groups
    # Everyone comes first, and so gets the same random numbers whatever the grouping.
    streams = np.random.SeedSequence(seed).spawn(len(groups))
    batteries = {}
    for done, (group, stream) in enumerate(zip(groups, streams, strict=True)):
        share = stage(progress, done / len(groups), (done + 1) / len(groups), f"Group {quoted(group.name)}")
        batteries[group.name] = run_battery(group, draws, stream, share)
    published = {name: one.receus for name, one in batteries.items() if not isinstance(one, str)}
    fits = GroupFits(grouping, published)
    return FollowupCheck(grouping, batteries, epsilon, horizon, tau is None, draws, seed, fits)


def is_beyond(tau: float, end: float) -> bool:
    return end * (1 + CLOSE) < tau < math.inf


def checked_tau(tau: object, end: float) -> float:
    """The given tau or the default, which is in proportion to `end` so that the unit cannot matter."""
    if tau is None:
        return 2 * end
    if isinstance(tau, bool) or not isinstance(tau, Real) or not is_beyond(float(tau), end):
        raise InputError(
            f"Tau must be later than the longest follow-up, {end:g}, in the unit of the time column; "
            f"got {quoted(tau)}. Give a time after which events are practically impossible."
        )
    return float(tau)


def _checked_epsilon(epsilon: object) -> float:
    if not isinstance(epsilon, Real) or not 0 < float(epsilon) < 1:
        raise InputError(
            f"Epsilon must be a share between 0 and 1, such as 0.01 for 1%; got {quoted(epsilon)}."
        )
    return float(epsilon)
