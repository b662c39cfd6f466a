"""`curecore analyse` and `curecore run`: an analysis from flags, or from an analysis file."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from curecore.analysis.choices import EndpointChoice, ModelChoice, RunSettings
from curecore.analysis.file import load_analysis
from curecore.analysis.plan import MAIN, Analysis
from curecore.analysis.run import prepare_for
from curecore.cli.delivery import Outputs, deliver
from curecore.cli.model_flags import parse_names, parse_references, parse_terms
from curecore.cli.options import Event, EventValue, File, Seed, Time, event_values, split_list
from curecore.cli.output import Format, Style
from curecore.cli.reading import ReadingFlags, with_reading_flags
from curecore.data.columns import encode_column
from curecore.data.prepare.steps import DAYS_IN
from curecore.errors import InputError
from curecore.methods import METHODS
from curecore.wording import quoted

_DEFAULTS = RunSettings()
Several = list[str] | None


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


@with_reading_flags
def analyse(
    file: File,
    time: Time,
    event: Event,
    reading: ReadingFlags,
    event_value: EventValue = None,
    incidence: Annotated[Several, _flag("TERMS", "What may change the chance of cure: a,b,a:b.")] = None,
    latency: Annotated[Several, _flag("TERMS", "What may change the time to event if not cured.")] = None,
    categorical: Annotated[Several, _flag("COLUMNS", "Numbers to treat as levels. Text always is.")] = None,
    reference: Annotated[Several, _flag("COLUMN=LEVEL", "Default: the first level.")] = None,
    auxiliary: Annotated[Several, _flag("COLUMNS", "Used only to impute.")] = None,
    arm: Annotated[str | None, _flag("COLUMN", "The treatment arm, for cure fractions by arm.")] = None,
    unit: Annotated[str | None, _flag("UNIT", "Of the time column: days, weeks, months or years.")] = None,
    methods: Annotated[Several, _flag("METHODS", f"Default: {','.join(METHODS)}.")] = None,
    imputations: Annotated[int | None, _flag("K", "Default: the percentage incomplete, at least 20.")] = None,
    iterations: Annotated[int | None, _flag("M", "Default: 10 to 100, with the share incomplete.")] = None,
    seed: Seed = None,
    matching: Annotated[Several, _flag("COLUMNS", "Predictive mean matching, if approximate.")] = None,
    metropolis_steps: Annotated[int, _flag("N", "For exact draws of a number.")] = _DEFAULTS.metropolis_steps,
    standard_errors: Annotated[str, _flag("KIND", "exact or bootstrap.")] = _DEFAULTS.standard_errors,
    resamples: Annotated[int, _flag("B", "For bootstrap standard errors.")] = _DEFAULTS.resamples,
    title: Annotated[str | None, _flag("TEXT", "The report's title.")] = None,
    save: Save = None,
    report: Report = None,
    completed: Completed = None,
    style: Format = Style.table,
) -> None:
    """Fit a cure model to complete cases and under multiple imputation."""
    outputs = Outputs(save, report or (), completed)
    outputs.check(reading.paths(file))
    if unit is not None and unit not in DAYS_IN:
        raise InputError(f"--unit takes days, weeks, months or years; got {quoted(unit)}.")
    trial = reading.trial(file)
    columns = set(trial.frame.columns)
    if arm is not None:
        encode_column(trial.frame, arm, categorical=True)  # refused now, not after the run
    model = ModelChoice(
        incidence=parse_terms(incidence, columns),
        latency=parse_terms(latency, columns),
        categorical=parse_names(categorical, columns),
        reference=dict(parse_references(reference, columns)),
        auxiliary=parse_names(auxiliary, columns),
    )
    settings = RunSettings.checked(
        methods=METHODS if methods is None else split_list(methods),
        imputations=imputations,
        iterations=iterations,
        seed=seed,
        matching=parse_names(matching, columns),
        metropolis_steps=metropolis_steps,
        standard_errors=standard_errors,
        resamples=resamples,
    )
    analysis = Analysis(
        title=title or "",
        preparation=reading.preparation,
        endpoint=EndpointChoice(time=time, event=event, event_value=event_values(event_value), unit=unit),
        arm=arm,
        models={MAIN: model},
        settings=settings,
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
