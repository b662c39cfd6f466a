"""Run a plan for `analyse` or `run`, print its results and write the files that were asked for."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from curecore.analysis.file import check_analysis_target, save_analysis
from curecore.analysis.outcome import Outcome
from curecore.analysis.plan import Analysis
from curecore.analysis.report_topics import with_report_topics
from curecore.analysis.run import run_prepared
from curecore.analysis.topics.table import TOPICS
from curecore.analysis.writing import check_target, write_whole
from curecore.cli.messages import tell, terminal_progress
from curecore.cli.output import OutputStyle, emit
from curecore.data.endpoint import code_endpoint
from curecore.data.prepare.preparation import Trial
from curecore.errors import InputError
from curecore.notices import Notice
from curecore.render.blocks import Block, Heading
from curecore.report.document.contents import outcome_sections, vocabulary
from curecore.report.export.completed import completed_csv
from curecore.report.export.files import check_report_target, write_report
from curecore.report.notes import with_notes


@dataclass(frozen=True)
class Outputs:
    save: Path | None
    reports: Sequence[Path]
    completed: Path | None

    def check(self, inputs: Sequence[Path]) -> None:
        """Refuse a name that cannot be written before any work is spent on it."""
        targets = [check_report_target(path, inputs) for path in self.reports]
        targets += [check_analysis_target(self.save, inputs)] if self.save else []
        targets += [check_target(self.completed, inputs)] if self.completed else []
        if twice := [target for target in targets if targets.count(target) > 1]:
            raise InputError(f"Two outputs would both be '{twice[0]}'. Give each its own name.")


def deliver(analysis: Analysis, trial: Trial, outputs: Outputs, style: OutputStyle) -> None:
    if outputs.completed and analysis.settings.methods == ("complete-case",):
        raise InputError("--completed needs an imputation method. Add exact or approximate to the methods.")
    if outputs.reports:
        analysis = with_report_topics(analysis)
    with terminal_progress() as progress:
        outcome = run_prepared(analysis, trial, progress)
    trial, model = outcome.trial, outcome.comparison.primary.model
    counts = code_endpoint(trial.frame, model.response).counts
    notices = [Notice("endpoint-counts", f"{counts}."), *trial.flow.notices, *outcome.notices]
    if analysis.settings.seed is None:
        notices.append(Notice("seed", f"To repeat this run, add --seed {outcome.comparison.seed}."))
    try:
        emit(outcome.estimates(), style, notices, readable(outcome) if style is OutputStyle.table else None)
    finally:  # a reader such as `head` may close the pipe
        _write(outcome, outputs)


def readable(outcome: Outcome) -> list[Block]:
    blocks: list[Block] = []
    for name, section in outcome_sections(outcome, vocabulary(outcome)).items():
        blocks += [Heading(TOPICS[name].title if name in TOPICS else "Results"), *section]
    return with_notes(blocks, outcome.claims)


def _write(outcome: Outcome, outputs: Outputs) -> None:
    if outputs.save:
        save_analysis(outcome.analysis, outputs.save)
        tell(f"Saved the analysis as {outputs.save}.")
    for path in outputs.reports:
        write_report(outcome, path)
        tell(f"Wrote {path}.")
    if outputs.completed:
        if not outcome.imputed_fits:
            raise InputError(f"No value was imputed, so there is nothing to write to '{outputs.completed}'.")
        method, fit = next(iter(outcome.imputed_fits.items()))
        write_whole(outputs.completed, completed_csv(outcome.trial.frame, fit), outcome.trial.hashes.values())
        tell(f"Wrote {outputs.completed}, from {method} imputation. It holds patient rows.")
