"""`curecore interim`: how much longer must an ongoing trial run?"""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated

from curecore.analysis.endpoint import data_notices
from curecore.analysis.interim_choice import InterimChoice
from curecore.analysis.writing import write_whole
from curecore.cli.endpoint_flags import EndpointFlags
from curecore.cli.flag_groups import flag, with_flag_groups
from curecore.cli.messages import tell, terminal_progress
from curecore.cli.options import Cores, File, Scheduler, split_list
from curecore.cli.output import Format, OutputStyle, emit
from curecore.cli.reading import ReadingFlags
from curecore.data.columns import find_column
from curecore.planning.interim.outlook import planned_outlook, usual_interim
from curecore.report.export.files import check_document_target, document_file
from curecore.report.planning.outlook import outlook_blocks, outlook_document
from curecore.report.vocabulary import Vocabulary
from curecore.simulation.runner import Runner


@dataclass(frozen=True)
class InterimFlags:
    contact_date: Annotated[
        str | None, flag("--contact-date", "COLUMN", "The date of the last contact. Default: --last-seen.")
    ] = None
    entry_date: Annotated[
        str | None, flag("--entry-date", "COLUMN", "In its place: the date from which time is counted.")
    ] = None
    cutoff: Annotated[
        str | None,
        flag("--cutoff", "DATE", "When the data were taken, as 2026-06-30. Default: the latest date."),
    ] = None
    lost_after: Annotated[
        float | None,
        flag("--lost-after", "MONTHS", "With dates: a silence that counts as lost. Default: 12."),
    ] = None
    lost: Annotated[str | None, flag("--lost", "COLUMN", "Marks the patients who are lost.")] = None
    lost_value: Annotated[
        list[str] | None, flag("--lost-value", "VALUE", "Its value or values that mean lost.")
    ] = None
    target: Annotated[int | None, flag("--target", "N", "A total of events whose date is wanted.")] = None
    years: Annotated[int | None, flag("--years", "N", "How far to look ahead. Default: 5.")] = None
    trials: Annotated[
        int | None, flag("--trials", "N", "Continuations in which follow-up is read again. Default: 100.")
    ] = None
    seed: Annotated[int | None, flag("--seed", "S", "Of the simulation. Default: 1.")] = None

    def applied_to(self, usual: InterimChoice) -> InterimChoice:
        given = {name: value for name, value in asdict(self).items() if value is not None}
        start = {} if self.entry_date else dict(usual)
        return InterimChoice.checked(**start | given | {"lost_value": split_list(self.lost_value)})


@with_flag_groups
def interim(
    file: File,
    endpoint: EndpointFlags,
    reading: ReadingFlags,
    choices: InterimFlags,
    by: Annotated[str | None, flag("--by", "COLUMN", "The arms, which are forecast apart.")] = None,
    report: Annotated[Path | None, flag("--report", "FILE", "Write the forecast, as .docx or .html.")] = None,
    jobs: Cores = None,
    scheduler: Scheduler = None,
    style: Format = OutputStyle.table,
) -> None:
    if report:
        check_document_target(report, [file])
    runner = Runner(jobs, scheduler)
    analysis, trial = endpoint.open(file, reading)
    if by is not None:
        find_column(trial.frame, by)
    analysis = analysis.changed(arm=by, interim=choices.applied_to(usual_interim(analysis, trial)))
    with terminal_progress() as progress:
        outlook = planned_outlook(analysis, trial, progress, runner)
    words, of_data = Vocabulary.of(analysis, trial), data_notices(analysis, trial)
    if report:
        content = document_file(outlook_document(outlook, words, of_data), report.suffix.lower())
        write_whole(report, content, hashes=trial.hashes.values())
        tell(f"Wrote {report}.")
    notices = [*trial.flow.notices, *of_data, *outlook.notices]
    emit(outlook.summary(), style, notices, outlook_blocks(outlook, words))
