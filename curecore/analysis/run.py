"""Run a plan. The dashboard, the command line and the exported script all come through here."""

from collections.abc import Sequence
from typing import IO, Any

from curecore.analysis.arm_recorded import with_arm_recorded
from curecore.analysis.data_record import check_still_there, in_saved_order
from curecore.analysis.outcome import Outcome, Supplementary
from curecore.analysis.plan import Analysis
from curecore.analysis.presentation import SECTIONS
from curecore.analysis.topics.table import TOPICS, planned_topics
from curecore.analysis.writing import PathLike
from curecore.data.prepare.preparation import Source, Trial, prepare
from curecore.errors import CureError, InputError
from curecore.imputation.comparison import Comparison, compare_with
from curecore.notices import Notice
from curecore.progress import Progress, silent, stage
from curecore.settings import resolve_seed
from curecore.wording import quoted

Data = Source | PathLike | IO[Any]


def run_analysis(
    analysis: Analysis, data: Data | Sequence[Data] = (), progress: Progress = silent
) -> Outcome:
    """Read and prepare the data files, and run everything that a plan asks for.

    Args:
        analysis: The plan, as from `load_analysis`.
        data: Its data file or files, as paths or open files. A newer cut will do. An analysis of a
            published figure needs none.
        progress: Called with the share done and a text. Raising from it cancels the work.

    Returns:
        The outcome: the `comparison` of methods, the further `topics`, and every warning in `notices`.
        Quote a cure fraction only if it `may_claim_cure`.
    """
    return run_prepared(analysis, prepare_for(analysis, data), progress)


def prepare_for(analysis: Analysis, data: Data | Sequence[Data]) -> Trial:
    if not isinstance(analysis, Analysis):
        raise InputError(f"Give an Analysis, not {type(analysis).__name__}. Open a file with load_analysis.")
    given = [data] if isinstance(data, str) or not isinstance(data, Sequence) else data
    if not given and analysis.figure is not None:
        from curecore.analysis.rebuilt import rebuilt_source

        given = [rebuilt_source(analysis.figure)]
    if not given:
        raise InputError("Give the data file that the analysis is to run on.")
    analysis.cure_model()  # an unfinished plan is refused before anything is read
    return prepare(in_saved_order(analysis, [Source.load(one) for one in given]), analysis.preparation)


def run_prepared(analysis: Analysis, trial: Trial, progress: Progress = silent) -> Outcome:
    """As `run_analysis`, on prepared data. A topic that is refused costs a warning, not the whole run."""
    analysis = analysis.changed(settings=analysis.settings.changed(seed=resolve_seed(analysis.settings.seed)))
    _check_sections(analysis)
    trial = with_arm_recorded(analysis, trial)
    planned = planned_topics(analysis)
    step = 1 / (1 + len(planned))
    main = _main_outcome(analysis, trial, stage(progress, 0, step))
    comparison = main.comparison
    topics, refusals = {}, []
    for place, topic in enumerate(planned, 1):
        report = stage(progress, place * step, (place + 1) * step, TOPICS[topic].title)
        try:
            topics[topic] = TOPICS[topic].run(analysis, trial, comparison, report)
        except CureError as error:
            refusals.append(Notice("topic-refused", f"{TOPICS[topic].title} was not run. {error}", "warning"))
    return Outcome.of(analysis, trial, comparison, topics, refusals, main.supplementary)


def run_answer(analysis: Analysis, trial: Trial, progress: Progress = silent) -> Outcome:
    """The main model without the further topics. The arms are compared now, so that no page waits for it."""
    outcome = _main_outcome(analysis, with_arm_recorded(analysis, trial), stage(progress, 0, 0.9))
    if outcome.answer is not None:
        progress(0.9, "Comparing the arms")
        _ = outcome.answer.summary(), outcome.answer.evidence.curves, outcome.main_notices
    return outcome


def _check_sections(analysis: Analysis) -> None:
    known = [*SECTIONS, *TOPICS]
    if unknown := [name for name in analysis.presentation.sections or () if name not in known]:
        raise InputError(f"The report has no section {quoted(unknown[0])}. Choose from {', '.join(known)}.")


def _main_outcome(analysis: Analysis, trial: Trial, progress: Progress) -> Outcome:
    comparison = run_main(analysis, trial, stage(progress, 0, 0.9))
    supplementary = Supplementary.of(analysis, trial, comparison, stage(progress, 0.9, 1))
    return Outcome.of(analysis, trial, comparison, {}, (), supplementary)


def run_main(analysis: Analysis, trial: Trial, progress: Progress = silent) -> Comparison:
    """The main model under each method."""
    check_still_there(analysis, trial)
    return compare_with(trial.frame, analysis.cure_model(), analysis.settings.for_fitting(), progress)
