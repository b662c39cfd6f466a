"""A study's results: how far each method lands from the truth, and how sure that figure is."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from curecore.notices import Notice
from curecore.settings import whole_number
from curecore.simulation.replicate import Replicate, StudyDesign
from curecore.simulation.scenarios import one_of
from curecore.simulation.trials import LAST_EVENT, SimulatedTrial, simulate_trial

ROW = ["scenario", "method", "part", "term", "truth"]
MEASURES = ["bias", "mse", "ci_width", "coverage"]
MOST_REPLICATES = 1_000_000


@dataclass(frozen=True, eq=False)
class Study:
    """The finished replicates. The `closed` scenarios could not be extended."""

    design: StudyDesign
    finished: tuple[Replicate, ...] = field(repr=False)
    resumed: int = 0
    closed: tuple[str, ...] = ()

    @property
    def seed(self) -> int:
        return self.design.seed

    def trial(self, replicate: int, scenario: str | None = None) -> SimulatedTrial:
        """The trial behind one replicate, counted from 0; by default, of the first scenario."""
        scenarios = {one.name: one for one in self.design.scenarios}
        name = next(iter(scenarios)) if scenario is None else one_of("The scenario", scenario, (*scenarios,))
        number = whole_number("The replicate", replicate, 0, MOST_REPLICATES - 1)
        return simulate_trial(scenarios[name], self.design.seeds(number)[0])

    def estimates(self) -> pd.DataFrame:
        """Every replicate's estimates; NaN for a failure.

        Columns: `scenario`, `method`, `part`, `term`, `truth`, `replicate`, `estimate`, `ci_low`, `ci_high`.
        """
        truths = {scenario.name: scenario.truth for scenario in self.design.scenarios}
        rows = [
            (replicate.scenario, method, *term, truth, replicate.number, *(interval or [np.nan] * 3))
            for replicate in self._ordered
            for method, attempt in replicate.attempts.items()
            for (term, truth), interval in zip(
                truths[replicate.scenario].items(), attempt.intervals, strict=True
            )
        ]
        return pd.DataFrame(rows, columns=[*ROW, "replicate", "estimate", "ci_low", "ci_high"])

    def attempts(self) -> pd.DataFrame:
        """How each analysis went.

        Columns: `scenario`, `method`, `replicate`, `failure`, `warnings` (their codes), `largest_imputed`
        (absolute value of W).
        """
        rows = [
            (replicate.scenario, method, replicate.number, one.failure, one.warnings, one.largest_imputed)
            for replicate in self._ordered
            for method, one in replicate.attempts.items()
        ]
        columns = ["scenario", "method", "replicate", "failure", "warnings", "largest_imputed"]
        return pd.DataFrame(rows, columns=columns).astype({"largest_imputed": float})

    def summary(self) -> pd.DataFrame:
        """Means over the replicates that gave an estimate, on the log scale.

        Columns: `scenario`, `method`, `part`, `term`, `truth`, `bias`, `mse`; `ci_width`, `coverage` (of 95%
        intervals); `failures`, `replicates`; the Monte Carlo errors `bias_mc_error`, `mse_mc_error`,
        `ci_width_mc_error`, `coverage_mc_error`.
        """
        rows = self.estimates()
        error = rows["estimate"] - rows["truth"]
        covered = rows["truth"].between(rows["ci_low"], rows["ci_high"]).astype(float).mask(error.isna())
        scores = rows.assign(
            bias=error, mse=error**2, ci_width=rows["ci_high"] - rows["ci_low"], coverage=covered
        )
        groups = scores.groupby(ROW, sort=False)[MEASURES]
        counts = {"failures": groups.size() - groups.count()["bias"], "replicates": groups.size()}
        return groups.mean().assign(**counts).join(groups.sem().add_suffix("_mc_error")).reset_index()

    @cached_property
    def notices(self) -> tuple[Notice, ...]:
        notices = []
        if self.resumed:
            notices.append(Notice("resumed", f"{self.resumed:,} replicates were read from the resume file."))
        for name in self.closed:
            text = (
                f"Scenario {name} was not extended: its draws have changed since the version of Curecore "
                "that began the resume file. Its figures are those of the saved replicates alone. Choose "
                "another file name to run it afresh."
            )
            notices.append(Notice("draws-changed", text, "warning"))
        for scenario in self.design.scenarios:
            if scenario.followup <= LAST_EVENT:
                text = (
                    f"In scenario {scenario.name}, follow-up ends at {scenario.followup:g} and events can "
                    f"come until {LAST_EVENT:g}. Every method takes the late events for cures."
                )
                notices.append(Notice("short-followup", text))
        for (name, method), rows in self.attempts().groupby(["scenario", "method"], sort=False):
            if len(failed := rows[rows["failure"] != ""]):
                reason = Counter(failed["failure"]).most_common(1)[0][0]
                text = (
                    f"In scenario {name}, the {method} analysis failed in {len(failed):,} of {len(rows):,} "
                    f"replicates. Its figures leave those out, and may flatter it. Most often: {reason}"
                )
                notices.append(Notice("failed-replicates", text, "warning"))
        return tuple(notices)

    @cached_property
    def _ordered(self) -> list[Replicate]:
        """Sums are taken in one order, however the workers shared the replicates."""
        places = {scenario.name: place for place, scenario in enumerate(self.design.scenarios)}
        return sorted(self.finished, key=lambda replicate: (places[replicate.scenario], replicate.number))
