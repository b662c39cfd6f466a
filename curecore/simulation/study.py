"""Run a simulation study."""

from collections.abc import Callable, Collection, Iterable
from pathlib import Path

from curecore.errors import InputError
from curecore.methods import SIMULATION_METHODS
from curecore.progress import Progress, silent
from curecore.settings import as_several, resolve_seed, whole_number
from curecore.simulation.journal import Journal
from curecore.simulation.performance import MOST_REPLICATES, Study
from curecore.simulation.replicate import DEFAULT_REPLICATES, Analyses, Replicate, StudyDesign, reproduces
from curecore.simulation.runner import Runner
from curecore.simulation.scenarios import Scenario, one_of, scenario_of

# So many saved replicates of each scenario, at most, are run again before another version adds to them.
_CHECKED = 5


def simulate(
    scenario: Scenario | str | Iterable[Scenario | str] = "C",
    replicates: int = DEFAULT_REPLICATES,
    seed: int | None = None,
    *,
    methods: str | Iterable[str] = SIMULATION_METHODS,
    imputations: int = Analyses.imputations,
    iterations: int = Analyses.iterations,
    matching: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    resume: str | Path | None = None,
    progress: Progress = silent,
) -> Study:
    """Simulate trials whose truth is known, and analyse every one by each method.

    Args:
        scenario: A `Scenario`, the name of a ready-made one, or several of either.
        replicates: Trials from each scenario.
        seed: Repeats a run exactly. Without one, a seed is drawn and recorded on the result.
        methods: Any of "full", "complete-case", "exact" and "approximate".
        imputations: Completed data sets for each trial.
        iterations: Rounds of each chain.
        matching: Whether the approximate method imputes W by predictive mean matching.
        jobs: Processes to use; by default one per core. It changes no result.
        scheduler: The address of a Dask cluster to use instead.
        resume: A file that each replicate is saved to. The same call then goes on from where it stopped,
            and may ask for more replicates.
        progress: Called with the share done and a text. Raising from it cancels the work.

    Returns:
        The study. `summary()` has the bias, error, interval width and coverage of every method and term.
    """
    scenarios = _scenarios(scenario)
    replicates = whole_number("The number of replicates", replicates, 1, MOST_REPLICATES)
    analyses = Analyses(
        _methods(methods),
        whole_number("The number of imputations", imputations, 2, 1000),
        whole_number("The number of iterations", iterations, 1, 1000),
        bool(matching),
    )
    if matching and any(one.kind not in ("normal", "skewed") for one in scenarios):
        raise InputError("Matching is for a normal or skewed W. Choose such a scenario, or leave it out.")
    runner = Runner(jobs, scheduler)
    journal = None if resume is None else Journal(resume)
    seed = resolve_seed(journal.seed if journal and seed is None else seed)
    return run_study(StudyDesign(scenarios, seed, analyses), replicates, progress, runner, journal)


def run_study(
    design: StudyDesign,
    replicates: int,
    progress: Progress,
    runner: Runner | None = None,
    journal: Journal | None = None,
    each: Callable[[Replicate], None] | None = None,
) -> Study:
    """Run the replicates that `journal` lacks. `each` sees them as they end, in no set order."""
    saved = journal.resume(design) if journal else []
    finished = {(one.scenario, one.number): one for one in saved if 0 <= one.number < replicates}
    resumed, closed = len(finished), tuple[str, ...]()
    if journal and journal.writer != design.curecore:
        closed = _drawn_differently(design, finished.values(), replicates)
    experiments = [
        design.experiment(scenario, number)
        for scenario in design.scenarios
        for number in range(replicates)
        if (scenario.name, number) not in finished and scenario.name not in closed
    ]
    total = resumed + len(experiments)

    def report(text: str = "") -> None:
        progress(len(finished) / total, text or f"{len(finished):,} of {total:,} trials analysed")

    report()
    with runner or Runner() as running:
        for _, replicate in running.as_finished(experiments, report):
            finished[replicate.scenario, replicate.number] = replicate
            if journal:
                journal.record(replicate)
            if each:
                each(replicate)
            report()
    return Study(design, tuple(finished.values()), resumed, closed)


def _drawn_differently(design: StudyDesign, saved: Collection[Replicate], wanted: int) -> tuple[str, ...]:
    """The unfinished scenarios in which a few of another version's replicates do not come out again."""
    changed = []
    for scenario in design.scenarios:
        own = [one for one in saved if one.scenario == scenario.name]
        spread = own[:: 1 + len(own) // _CHECKED]
        if len(own) < wanted and not all(reproduces(design, scenario, one) for one in spread):
            changed.append(scenario.name)
    return tuple(changed)


def _scenarios(given: Scenario | str | Iterable[Scenario | str]) -> tuple[Scenario, ...]:
    scenarios = tuple(map(scenario_of, as_several(given)))
    names = [scenario.name for scenario in scenarios]
    if not names or len(set(names)) < len(names):
        raise InputError(f"Give one or more scenarios, each with a name of its own; got {names}.")
    return scenarios


def _methods(given: str | Iterable[str]) -> tuple[str, ...]:
    chosen = {one_of("A method", method, SIMULATION_METHODS) for method in as_several(given)}
    if not chosen:
        raise InputError(f"Choose at least one method from {', '.join(SIMULATION_METHODS)}.")
    return tuple(method for method in SIMULATION_METHODS if method in chosen)
