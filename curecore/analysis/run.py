"""Run a plan. The dashboard, the command line and the exported script all come through here."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import IO, TYPE_CHECKING, Any, Self

import pandas as pd

from curecore.analysis.data_record import check_still_there, data_changes, in_saved_order, with_data_record
from curecore.analysis.plan import Analysis
from curecore.analysis.topics.table import TOPICS, planned_topics, run_topic
from curecore.analysis.writing import PathLike
from curecore.data.prepare.preparation import Source, Trial, prepare
from curecore.errors import CureError, InputError
from curecore.notices import Notice
from curecore.progress import Progress, silent, stage
from curecore.settings import resolve_seed

if TYPE_CHECKING:
    from curecore.imputation.comparison import Comparison
    from curecore.imputation.pooled_fit import PooledFit

Data = Source | PathLike | IO[Any]


@dataclass(frozen=True, eq=False)
class Outcome:
    """`analysis` is the plan as it was run, with its seed and a record of these data: save that one.

    `topics` holds the follow-up check and each review analysis under its field in the plan. `changes`
    says how the data differ from those that the plan was saved with, and which topics could not be run.
    """

    analysis: Analysis
    trial: Trial
    comparison: "Comparison"
    topics: Mapping[str, Any]
    changes: tuple[Notice, ...]

    @classmethod
    def of(
        cls,
        analysis: Analysis,
        trial: Trial,
        comparison: "Comparison",
        topics: Mapping[str, Any],
        refusals: Sequence[Notice] = (),
    ) -> Self:
        changes = (*data_changes(analysis, trial), *refusals)
        return cls(with_data_record(analysis, trial), trial, comparison, topics, changes)

    @property
    def notices(self) -> tuple[Notice, ...]:
        """Every stage's notices, each once."""
        stages: list[Any] = [self.trial, self.comparison, *self.topics.values()]
        return tuple(dict.fromkeys((*self.changes, *(notice for one in stages for notice in one.notices))))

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


def run_analysis(analysis: Analysis, data: Data | Sequence[Data], progress: Progress = silent) -> Outcome:
    """Read and prepare the data files, and run everything that the plan asks for."""
    return run_prepared(analysis, prepare_for(analysis, data), progress)


def prepare_for(analysis: Analysis, data: Data | Sequence[Data]) -> Trial:
    if not isinstance(analysis, Analysis):
        raise InputError(f"Give an Analysis, not {type(analysis).__name__}. Open a file with load_analysis.")
    given = [data] if isinstance(data, str) or not isinstance(data, Sequence) else data
    if not given:
        raise InputError("Give the data file that the analysis is to run on.")
    analysis.cure_model()  # an unfinished plan is refused before anything is read
    return prepare(in_saved_order(analysis, [Source.load(one) for one in given]), analysis.preparation)


def run_prepared(analysis: Analysis, trial: Trial, progress: Progress = silent) -> Outcome:
    """As `run_analysis`, on prepared data. A topic that is refused costs a warning, not the whole run."""
    analysis = analysis.changed(settings=analysis.settings.changed(seed=resolve_seed(analysis.settings.seed)))
    planned = planned_topics(analysis)
    step = 1 / (1 + len(planned))
    comparison = run_main(analysis, trial, stage(progress, 0, step))
    topics, refusals = {}, []
    for place, topic in enumerate(planned, 1):
        report = stage(progress, place * step, (place + 1) * step, TOPICS[topic])
        try:
            topics[topic] = run_topic(topic, analysis, trial, comparison, report)
        except CureError as error:
            refusals.append(Notice("topic-refused", f"{TOPICS[topic]} was not run. {error}", "warning"))
    return Outcome.of(analysis, trial, comparison, topics, refusals)


def run_main(analysis: Analysis, trial: Trial, progress: Progress = silent) -> "Comparison":
    """The main model under each method."""
    from curecore.imputation.comparison import compare_methods

    check_still_there(analysis, trial)
    options = analysis.settings.options()
    return compare_methods(trial.frame, analysis.cure_model(), progress=progress, **options)
