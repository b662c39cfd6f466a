"""The unadjusted comparison where Kaplan-Meier's usual one will not do: with a competing event or centres."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from curecore.arrays import Floats
from curecore.data.endpoint import Endpoint
from curecore.followup.incidence import Incidence, gray_test
from curecore.model.cohort import Cohort
from curecore.model.engine.risk_sets import members_of
from curecore.model.inference import Inference
from curecore.model.ordinary_cox import stratified_log_rank, unadjusted_log_hazard_ratios


@dataclass(frozen=True, eq=False)
class Unadjusted:
    """`cohort` has everyone whose arm is recorded. Figures are each arm's, and then the differences."""

    cohort: Cohort
    arm: str

    @property
    def has_competing(self) -> bool:
        return self.cohort.endpoint.competing_events > 0

    @property
    def strata(self) -> list[str]:
        return [name for name in self.cohort.stratified_by if name != self.arm]

    @property
    def is_plain(self) -> bool:
        return not (self.has_competing or self.strata or self.cohort.centres)

    @cached_property
    def curves(self) -> dict[str, Incidence]:
        groups = self.cohort.groups(self.arm)
        return {level: Incidence.of(self.cohort.endpoint.take(rows)) for level, rows in groups.items()}

    def shares(self, time: float) -> list[Inference]:
        """Free of both events, with the event, and with the competing one."""
        shares, influences = zip(*(curve.shares(time) for curve in self.curves.values()), strict=True)
        return [
            self._compared([one[state] for one in shares], [one[state] for one in influences], time)
            for state in range(3)
        ]

    def restricted_means(self, horizon: float) -> Inference:
        means, influences = zip(
            *(curve.restricted_mean(horizon) for curve in self.curves.values()), strict=True
        )
        return self._compared(list(means), list(influences), horizon)

    def log_rank(self, *, either_event: bool) -> float:
        cohort = (
            self.cohort.with_endpoint(self.cohort.endpoint.either_event()) if either_event else self.cohort
        )
        return stratified_log_rank(cohort, self.arm)[1]

    def log_hazard_ratios(self, *, competing: bool = False) -> Inference:
        return unadjusted_log_hazard_ratios(
            self.cohort.of_competing_event() if competing else self.cohort, self.arm
        )

    def gray(self, cause: int) -> float:
        """The p-value; NaN with centres, for which the test cannot allow."""
        if self.cohort.centres is not None:
            return math.nan
        cells = self.cohort.cells_apart_from(self.arm)
        strata: list[list[Endpoint]] = []
        for rows in [np.arange(len(self.cohort))] if cells is None else members_of(cells):
            endpoint, arms = self.cohort.endpoint.take(rows), self.cohort.values[self.arm][rows]
            strata.append([endpoint.take(arms == code) for code in np.unique(self.cohort.values[self.arm])])
        return gray_test(strata, cause)[1]

    def _compared(self, estimates: list[float], influences: list[Floats], time: float) -> Inference:
        table, centres = np.zeros((len(estimates), len(self.cohort))), self.cohort.centres
        for row, rows, own in zip(table, self.cohort.groups(self.arm).values(), influences, strict=True):
            row[rows] = own
        if centres is not None:
            table = np.array([centres.influence_sums(row) for row in table])
        table = np.vstack((table, table[1:] - table[0]))
        seen = [time <= curve.times[-1] or not curve.event_free[-1] for curve in self.curves.values()]
        values = np.where(seen, estimates, np.nan)
        values = np.append(values, values[1:] - values[0])
        df = np.full(len(values), np.inf if centres is None else centres.df)
        return Inference(values, np.linalg.norm(table, axis=1), df).only(np.isfinite(values))
