"""`curecore analyse` and `curecore run`: an analysis from flags, or from an analysis file."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from curecore.analysis.file import load_analysis
from curecore.analysis.plan import MAIN
from curecore.analysis.run import prepare_for
from curecore.cli.delivery import Outputs, deliver
from curecore.cli.endpoint_flags import EndpointFlags
from curecore.cli.flag_groups import with_flag_groups
from curecore.cli.model_flags import ModelFlags
from curecore.cli.options import File
from curecore.cli.output import Format, Style
from curecore.cli.reading import ReadingFlags
from curecore.data.columns import encode_column


def _flag(metavar: str, text: str) -> Any:
    return Option(metavar=metavar, help=text)


Save = Annotated[
    Path | None, _flag("ANALYSIS.json", "Save the analysis, for `curecore run` or the dashboard.")
]
Report = Annotated[
    list[Path] | None,
    _flag("OUT", "The report (.html, .docx), its tables (.xlsx) or its figures (.zip). May be repeated."),
]
Completed = Annotated[Path | None, _flag("OUT.csv", "The completed data sets, in long form for R's mice.")]


@with_flag_groups
def analyse(
    file: File,
    endpoint: EndpointFlags,
    model: ModelFlags,
    reading: ReadingFlags,
    arm: Annotated[str | None, _flag("COLUMN", "The treatment arm, for cure fractions by arm.")] = None,
    title: Annotated[str | None, _flag("TEXT", "The report's title.")] = None,
    save: Save = None,
    report: Report = None,
    completed: Completed = None,
    style: Format = Style.table,
) -> None:
    """Fit a cure model to complete cases and under multiple imputation."""
    outputs = Outputs(save, report or (), completed)
    outputs.check(reading.paths(file))
    plan, trial = endpoint.open(file, reading)
    columns = set(trial.frame.columns)
    if arm is not None:
        encode_column(trial.frame, arm, categorical=True)  # refused now, not after the run
    analysis = plan.changed(
        title=title or "",
        arm=arm,
        models={MAIN: model.choice(columns)},
        settings=model.settings(columns),
    )
    deliver(analysis, trial, outputs, style)


def run(
    analysis: Annotated[Path, Argument(metavar="ANALYSIS.json", help="From --save, or the Report page.")],
    files: Annotated[list[Path], Argument(metavar="FILE...", help="Its data, or a newer cut of them.")],
    save: Save = None,
    report: Report = None,
    completed: Completed = None,
    style: Format = Style.table,
) -> None:
    """Run a saved analysis again, with its follow-up check and review analyses."""
    outputs = Outputs(save, report or (), completed)
    outputs.check([analysis, *files])
    plan = load_analysis(analysis)
    deliver(plan, prepare_for(plan, files), outputs, style)
