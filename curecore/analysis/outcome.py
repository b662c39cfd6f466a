"""All that running a plan gives, with all that its reader is to be told."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import pandas as pd

from curecore.analysis.cautions import adoption_notices, doubtful_notices, simulated_notices
from curecore.analysis.data_record import data_changes, with_data_record
from curecore.analysis.plan import Analysis
from curecore.analysis.topics.table import TOPICS
from curecore.data.prepare.preparation import Trial
from curecore.imputation.comparison import Comparison
from curecore.imputation.pooled_fit import PooledFit
from curecore.notices import Notice, warnings_first


@dataclass(frozen=True, eq=False)
class Outcome:
    """`analysis` is the plan as it was run, with its seed and a record of these data: save that one.

    `topics` holds the follow-up check and each review analysis under its field in the plan. `changes`
    says how the data differ from those that the plan was saved with, and which topics could not be run.
    """

    analysis: Analysis
    trial: Trial
    comparison: Comparison
    topics: Mapping[str, Any]
    changes: tuple[Notice, ...]

    @classmethod
    def of(
        cls,
        analysis: Analysis,
        trial: Trial,
        comparison: Comparison,
        topics: Mapping[str, Any],
        refusals: Sequence[Notice] = (),
    ) -> Self:
        changes = (*data_changes(analysis, trial), *refusals)
        return cls(with_data_record(analysis, trial), trial, comparison, topics, changes)

    @cached_property
    def main_notices(self) -> tuple[Notice, ...]:
        """Those that bear on the main results: not, for instance, a warning about a rival model."""
        diagnostics = self.topics.get("diagnostics")
        return warnings_first(
            [
                *simulated_notices(self.trial),
                *self.changes,
                *self.trial.notices,
                *self.comparison.notices,
                *adoption_notices(self.analysis),
                *doubtful_notices(self.topics.get("followup")),
                *(() if diagnostics is None else diagnostics.notices),
            ]
        )

    @cached_property
    def notices(self) -> tuple[Notice, ...]:
        """Those of the main results, and each topic's own under its name. Warnings come first."""
        others = [
            replace(notice, text=f"{TOPICS[topic].title}: {notice.text}")
            for topic, result in self.topics.items()
            for notice in result.notices
            if notice not in self.main_notices
        ]
        return warnings_first([*self.main_notices, *others])

    @property
    def imputed_fits(self) -> dict[str, "PooledFit"]:
        """The methods that filled in at least one value."""
        fits: Mapping[str, Any] = self.comparison.fits
        return {method: fit for method, fit in fits.items() if getattr(fit, "imputed", False)}

    @property
    def rests_on_complete_cases(self) -> bool:
        """Whether the main result leaves out patients for a missing covariate."""
        return any(notice.code == "incomplete-left-out" for notice in self.comparison.primary.notices)

    def summary(self) -> pd.DataFrame:
        """One row per method and coefficient."""
        return self.comparison.summary()
