"""`curecore simulate`: compare the methods on trials whose truth is known."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from curecore.cli.messages import tell, terminal_progress
from curecore.cli.options import Cores, Scheduler, Seed, split_list
from curecore.cli.output import Format, OutputStyle, emit
from curecore.errors import InputError
from curecore.methods import SIMULATION_METHODS
from curecore.simulation.replicate import DEFAULT_REPLICATES, Analyses
from curecore.simulation.scenarios import KINDS, MECHANISMS, SCENARIOS, scenario_of


def _option(metavar: str, text: str) -> Any:
    return Option(metavar=metavar, help=text)


def simulate(
    scenario: Annotated[
        list[str] | None, _option("NAMES", f"One or more of {', '.join(SCENARIOS)}. Default: C.")
    ] = None,
    replicates: Annotated[int, _option("N", "Trials to simulate from each scenario.")] = DEFAULT_REPLICATES,
    seed: Seed = None,
    methods: Annotated[
        list[str] | None, _option("NAMES", f"Default: {','.join(SIMULATION_METHODS)}.")
    ] = None,
    imputations: Annotated[int, _option("K", "Completed data sets per trial.")] = Analyses.imputations,
    iterations: Annotated[int, _option("M", "Iterations of each chain.")] = Analyses.iterations,
    matching: Annotated[
        bool, Option("--matching", help="The approximate method imputes W by predictive mean matching.")
    ] = False,
    patients: Annotated[int | None, _option("N", "Patients in each trial.")] = None,
    incidence: Annotated[
        list[str] | None, _option("EFFECTS", "Every term and its log OR, as Intercept=0.1,W=0.5,X=0.5.")
    ] = None,
    latency: Annotated[
        list[str] | None, _option("EFFECTS", "Every term and its log HR, as W=0.5,Z=0.5,W:Z=-0.2.")
    ] = None,
    kind: Annotated[str | None, _option("NAME", f"The kind of W: {', '.join(KINDS)}.")] = None,
    correlation: Annotated[float | None, _option("R", "Between the covariates, from 0 to 0.95.")] = None,
    hazard: Annotated[float | None, _option("H", "Cumulative baseline hazard at time 1.")] = None,
    censoring: Annotated[float | None, _option("RATE", "Drop-outs per patient and unit of time.")] = None,
    followup: Annotated[float | None, _option("TIME", "The longest follow-up. Events end at 8.")] = None,
    missing: Annotated[float | None, _option("SHARE", "The share of W that is missing, as 0.3.")] = None,
    mechanism: Annotated[str | None, _option("NAME", f"Why W is missing: {', '.join(MECHANISMS)}.")] = None,
    jobs: Cores = None,
    scheduler: Scheduler = None,
    resume: Annotated[
        Path | None, _option("FILE", "Save each replicate here, and go on from those already saved.")
    ] = None,
    style: Format = OutputStyle.table,
) -> None:
    """The options from --patients to --mechanism replace the scenario's own settings."""
    from curecore.report.learn.study import study_blocks
    from curecore.simulation import study

    changes: dict[str, Any] = {
        "patients": patients,
        "incidence": _effects("--incidence", incidence),
        "latency": _effects("--latency", latency),
        "kind": kind,
        "correlation": correlation,
        "hazard": hazard,
        "censoring": censoring,
        "followup": followup,
        "missing": missing,
        "mechanism": mechanism,
    }
    changes = {name: value for name, value in changes.items() if value is not None}
    scenarios = [replace(scenario_of(name), **changes) for name in split_list(scenario or ["C"])]
    with terminal_progress() as progress:
        result = study.simulate(
            scenarios,
            replicates,
            seed,
            methods=split_list(methods or SIMULATION_METHODS),
            imputations=imputations,
            iterations=iterations,
            matching=matching,
            jobs=jobs,
            scheduler=scheduler,
            resume=resume,
            progress=progress,
        )
    if seed is None:
        tell(f"Note: to repeat this study, add --seed {result.seed}")
    emit(result.summary(), style, result.notices, study_blocks(result))


def _effects(flag: str, given: list[str] | None) -> dict[str, float] | None:
    if not given:
        return None
    effects: dict[str, float] = {}
    for item in split_list(given):
        term, _, value = (side.strip() for side in item.partition("="))
        if term in effects:
            raise InputError(f"{flag} gives '{term}' twice. Give each term once.")
        try:
            effects[term] = float(value)
        except ValueError:
            raise InputError(f"{flag} holds '{item}'. Give each term with its effect, as in W=0.5.") from None
    return effects
