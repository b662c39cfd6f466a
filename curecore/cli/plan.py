"""`curecore plan`: the size and power of a trial that is yet to be run."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from curecore.analysis.file import check_analysis_target, load_analysis
from curecore.analysis.run import run_analysis
from curecore.analysis.writing import check_target, write_whole
from curecore.cli.flag_groups import flag, with_flag_groups
from curecore.cli.messages import tell, terminal_progress
from curecore.cli.options import Cores, Scheduler, split_list
from curecore.cli.output import Format, OutputStyle, emit
from curecore.errors import InputError
from curecore.planning.design import ENTRIES, TrialDesign
from curecore.planning.from_fit import plan_from
from curecore.planning.hypotheses import TESTS
from curecore.planning.plan import FULL_TRIALS, TrialPlan, load_plan, save_plan
from curecore.planning.run import run_plan, sketch_plan, source_notices
from curecore.render.blocks import Heading, Paragraph
from curecore.report.export.files import check_document_target, document_file
from curecore.report.planning.overview import (
    ONE_ANALYSIS,
    answer_blocks,
    detail_blocks,
    plan_document,
    protocol_blocks,
)
from curecore.report.planning.sizes import tests_table
from curecore.wording import listed

_NEEDED = ("cure", "median", "accrual", "followup")


@dataclass(frozen=True)
class DesignFlags:
    cure: Annotated[list[str] | None, flag("--cure", "SHARES", "Control and treated, as 0.3,0.4.")] = None
    hazard_ratio: Annotated[
        float | None, flag("--hazard-ratio", "HR", "Among the uncured, treated over control. Default: 1.")
    ] = None
    median: Annotated[float | None, flag("--median", "TIME", "To the event, in uncured controls.")] = None
    shape: Annotated[float | None, flag("--shape", "K", "Of their Weibull distribution. Default: 1.")] = None
    accrual: Annotated[float | None, flag("--accrual", "TIME", "From the first entry to the last.")] = None
    followup: Annotated[float | None, flag("--followup", "TIME", "From the last entry to the end.")] = None
    allocation: Annotated[float | None, flag("--allocation", "SHARE", "The share treated. Default: 0.5.")] = (
        None
    )
    dropout: Annotated[float | None, flag("--dropout", "SHARE", "Lost in each unit of time. Default: 0.")] = (
        None
    )
    entry: Annotated[str | None, flag("--entry", "PACE", f"{', '.join(ENTRIES)}. Default: uniform.")] = None
    lag: Annotated[float | None, flag("--lag", "TIME", "Before the treatment acts. Default: 0.")] = None
    unit: Annotated[str | None, flag("--unit", "UNIT", "Of every time. Default: years.")] = None

    def applied_to(self, design: TrialDesign | None) -> TrialDesign:
        given = ({} if design is None else asdict(design)) | _given(self)
        if self.cure:
            try:
                given["cure"] = tuple(map(float, split_list(self.cure)))
            except ValueError:
                raise InputError("--cure takes two shares, control first, as 0.3,0.4.") from None
        if absent := [f"--{name}" for name in _NEEDED if name not in given]:
            raise InputError(f"The design also needs {listed(absent)}. Give them, or a saved plan.")
        return TrialDesign(**given)


@dataclass(frozen=True)
class PlanFlags:
    test: Annotated[
        str | None, flag("--test", "NAME", f"The main test: {', '.join(TESTS)}. Default: log-rank.")
    ] = None
    power: Annotated[float | None, flag("--power", "SHARE", "To size the trial for. Default: 0.8.")] = None
    patients: Annotated[int | None, flag("--patients", "N", "A fixed size, whose power is wanted.")] = None
    alpha: Annotated[float | None, flag("--alpha", "SHARE", "Two-sided. Default: 0.05.")] = None
    horizon: Annotated[
        float | None,
        flag("--horizon", "TIME", "Of the restricted mean. Default: follow-up plus half of accrual."),
    ] = None
    time: Annotated[
        float | None, flag("--time", "TIME", "When to compare survival. Default: the horizon.")
    ] = None
    missing: Annotated[float | None, flag("--missing", "SHARE", "The share who will lack a covariate.")] = (
        None
    )
    trials: Annotated[
        int | None,
        flag("--trials", "N", "Simulated for each power. Default: 20,000, and fewer with a model."),
    ] = None
    full_trials: Annotated[
        int | None, flag("--full-trials", "N", f"Simulated and analysed in full. Default: {FULL_TRIALS}.")
    ] = None
    seed: Annotated[int | None, flag("--seed", "S", "Of every simulation. Default: 1.")] = None


@with_flag_groups
def plan(
    design: DesignFlags,
    choices: PlanFlags,
    file: Annotated[
        Path | None,
        Argument(metavar="[FILE]", help="A saved plan; with --data, a saved analysis to start from."),
    ] = None,
    data: Annotated[list[Path] | None, flag("--data", "FILE", "The data of that analysis.")] = None,
    treated: Annotated[
        str | None, flag("--treated", "LEVEL", "Its arm to compare with the reference.")
    ] = None,
    formula_only: Annotated[
        bool, Option("--formula-only", help="Answer at once, without simulation.")
    ] = False,
    save: Annotated[Path | None, flag("--save", "FILE", "Save the plan as JSON.")] = None,
    report: Annotated[
        Path | None, flag("--report", "FILE", "Write the protocol's text, as .docx or .html.")
    ] = None,
    jobs: Cores = None,
    scheduler: Scheduler = None,
    style: Format = OutputStyle.table,
) -> None:
    """Flags replace a saved plan's own settings. Group-sequential designs are not covered."""
    _check_outputs(save, report, formula_only, [file, *data] if file and data else [])
    start = _start(file, data, treated)
    fields = {} if start is None else dict(start)
    fields |= {"design": design.applied_to(fields.get("design"))} | _given(choices)
    if choices.power is not None and choices.patients is None:
        fields["patients"] = None
    chosen = TrialPlan(**fields)
    sketch = sketch_plan(chosen)
    if save:
        save_plan(chosen, save)
        tell(f"Saved the plan as {save}.")
    if formula_only:
        blocks = [*answer_blocks(sketch, None), tests_table(sketch, None), Paragraph(ONE_ANALYSIS)]
        emit(sketch.summary(), style, source_notices(chosen), blocks)
        return
    with terminal_progress() as progress:
        result = run_plan(chosen, jobs=jobs, scheduler=scheduler, progress=progress)
    if report:
        write_whole(report, document_file(plan_document(result), report.suffix.lower()))
        tell(f"Wrote {report}.")
    blocks = [*answer_blocks(sketch, result), *detail_blocks(sketch, result, charts=False)]
    emit(
        result.summary(),
        style,
        result.notices,
        [*blocks, Heading("For the protocol"), *protocol_blocks(result)],
    )


def _given(flags: DesignFlags | PlanFlags) -> dict[str, Any]:
    return {name: value for name, value in asdict(flags).items() if value is not None}


def _start(file: Path | None, data: list[Path] | None, treated: str | None) -> TrialPlan | None:
    if file is not None and data:
        with terminal_progress() as progress:
            return plan_from(run_analysis(load_analysis(file), data, progress), treated)
    if data or treated:
        raise InputError("To start from a trial, give its saved analysis and --data.")
    return None if file is None else load_plan(file)


def _check_outputs(save: Path | None, report: Path | None, formula_only: bool, inputs: list[Path]) -> None:
    """Before any work is spent."""
    if save:
        check_analysis_target(save, inputs)
    if report:
        if formula_only:
            raise InputError(
                "The protocol's text needs the simulation. Leave out --formula-only, or --report."
            )
        if check_document_target(report, inputs) == (save and check_target(save)):
            raise InputError(f"Two outputs would both be '{report}'. Give each its own name.")
