"""`curecore analyse` and `curecore run`: an analysis from flags, or from an analysis file."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from curecore.analysis.choices import ChecksChoice
from curecore.analysis.edits import covariates
from curecore.analysis.file import load_analysis
from curecore.analysis.plan import MAIN, Analysis
from curecore.analysis.presentation import Presentation
from curecore.analysis.run import prepare_for
from curecore.cli.baseline_flags import BaselineFlags
from curecore.cli.delivery import Outputs, deliver
from curecore.cli.endpoint_flags import EndpointFlags
from curecore.cli.flag_groups import with_flag_groups
from curecore.cli.messages import tell
from curecore.cli.model_flags import Jobs, ModelFlags
from curecore.cli.options import File
from curecore.cli.output import Format, OutputStyle
from curecore.cli.presentation_flags import PresentationFlags
from curecore.cli.reading import ReadingFlags
from curecore.data.columns import encode_column
from curecore.data.roles.arms import control_level
from curecore.wording import quoted


def _flag(metavar: str, text: str) -> Any:
    return Option(metavar=metavar, help=text)


Save = Annotated[
    Path | None, _flag("ANALYSIS.json", "Save the analysis, for `curecore run` or the dashboard.")
]
Report = Annotated[
    list[Path] | None,
    _flag("OUT", "The report (.html, .docx), its tables (.xlsx) or its figures (.zip). May be repeated."),
]
Randomised = Annotated[
    bool | None,
    Option(
        "--randomised/--not-randomised",
        help="If not, the adjusted gain leads, and the groups' balance is shown.",
        show_default=False,
    ),
]
ImputeArm = Annotated[
    bool | None,
    Option(
        "--impute-arm/--no-impute-arm",
        help="By default, patients with no arm are left out.",
        show_default=False,
    ),
]
RunChecks = Annotated[bool, Option("--checks", help="Run every check, and say whether the conclusion holds.")]
Completed = Annotated[Path | None, _flag("OUT.csv", "The completed data sets, in long form for R's mice.")]


@with_flag_groups
def analyse(
    file: File,
    endpoint: EndpointFlags,
    model: ModelFlags,
    baseline: BaselineFlags,
    reading: ReadingFlags,
    presentation: PresentationFlags,
    arm: Annotated[str | None, _flag("COLUMN", "The treatment arm, for cure fractions by arm.")] = None,
    randomised: Randomised = None,
    impute_arm: ImputeArm = None,
    checks: RunChecks = False,
    title: Annotated[str | None, _flag("TEXT", "The report's title.")] = None,
    save: Save = None,
    report: Report = None,
    completed: Completed = None,
    style: Format = OutputStyle.table,
) -> None:
    outputs = Outputs(save, report or (), completed)
    outputs.check([*reading.paths(file), *baseline.paths])
    plan, trial = endpoint.open(file, reading)
    columns = set(trial.frame.columns)
    arms = () if arm is None else encode_column(trial.frame, arm, categorical=True).levels
    analysis = plan.changed(
        title=title or "",
        arm=arm,
        randomised=randomised,
        impute_arm=bool(impute_arm),
        models={MAIN: model.choice(columns)},
        baseline=baseline.choice(columns),
        checks=ChecksChoice() if checks else None,
        tail=baseline.tail(),
        settings=model.settings(columns),
        presentation=presentation.over(Presentation()),
    )
    _point_out_control(analysis, arms)
    deliver(analysis, trial, outputs, style)


def _point_out_control(analysis: Analysis, arms: tuple[str, ...]) -> None:
    """The flags alone decide the model, so that a command always gives the same signs."""
    arm, model, control = analysis.arm, analysis.models[MAIN], control_level(arms)
    if control and control != arms[0] and arm in covariates(model) and arm not in model.reference:
        tell(
            f"Note: The arms are compared with {quoted(arms[0])}. If {quoted(control)} is the control, add "
            f"--reference {quoted(f'{arm}={control}')}."
        )


@with_flag_groups
def run(
    analysis: Annotated[Path, Argument(metavar="ANALYSIS.json", help="From --save, or the Report page.")],
    presentation: PresentationFlags,
    files: Annotated[
        list[Path] | None,
        Argument(metavar="FILE...", help="Its data, or a newer cut. A published figure's needs none."),
    ] = None,
    randomised: Randomised = None,
    impute_arm: ImputeArm = None,
    checks: RunChecks = False,
    jobs: Jobs = None,
    save: Save = None,
    report: Report = None,
    completed: Completed = None,
    style: Format = OutputStyle.table,
) -> None:
    outputs = Outputs(save, report or (), completed)
    outputs.check([analysis, *(files or ())])
    plan = load_analysis(analysis)
    said = {"randomised": randomised, "impute_arm": impute_arm, "checks": ChecksChoice() if checks else None}
    plan = plan.changed(
        presentation=presentation.over(plan.presentation),
        **{field: value for field, value in said.items() if value is not None},
    )
    if jobs is not None:
        plan = plan.changed(settings=plan.settings.changed(jobs=jobs))
    deliver(plan, prepare_for(plan, files or ()), outputs, style)
