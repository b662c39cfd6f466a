"""What the words and pictures of simulated trials and studies have in common."""

from collections.abc import Mapping

from curecore.arrays import Floats
from curecore.model.specification import PartAndTerm
from curecore.render import numbers
from curecore.render.charts.rows import Entry
from curecore.report.method_styles import METHOD_STYLES
from curecore.simulation.scenarios import INTERCEPT, Scenario
from curecore.wording import counted, listed

KIND_NAMES = {
    "normal": "a normal number",
    "binary": "yes or no",
    "factor": "one of three levels",
    "skewed": "a skewed number",
}
MECHANISM_NAMES = {
    "MCAR": "by pure chance (MCAR)",
    "MAR": "more often in patients who did well (MAR)",
    "MNAR": "more often when it is high (MNAR)",
}
SCENARIO_TITLES = {
    "A": "binary W, 15% missing by chance",
    "B": "normal W, 30% missing by chance",
    "C": "normal W, 30% missing by outcome",
    "D": "C, with X and Z in both parts",
    "E": "C, but W does not affect timing",
    "F": "C, but W does not affect cure",
    "mixed": "three incomplete covariates",
    "factor": "W has three levels",
    "interaction": "W interacts with X and Z",
    "incidence-only": "W is in the incidence part only",
    "latency-only": "W is in the latency part only",
    "skewed": "W is skewed",
    "small": "150 patients",
}


def term_name(term: PartAndTerm) -> str:
    """For example "Not cured: W" or "Event rate: W × Z"."""
    part, name = term
    shown = "baseline" if name == INTERCEPT else name.replace(":", " × ")
    return f"{'Not cured' if part == 'incidence' else 'Event rate'}: {shown}"


TERM_KEY = (
    "“Not cured” rows (incidence) are log odds ratios, and the baseline is the log odds when every covariate "
    "is 0. “Event rate” rows (latency) are log hazard ratios among the uncured. Higher is worse."
)


def describe(scenario: Scenario) -> str:
    incomplete = [name for name in ("W", "U", "V") if name in scenario.kinds]
    gaps = "Nothing is missing."
    if scenario.missing:
        gaps = (
            f"{'W' if len(incomplete) == 1 else 'Each of ' + listed(incomplete)} is missing for "
            f"{numbers.percent(scenario.missing)} of patients, {MECHANISM_NAMES[scenario.mechanism]}."
        )
    return (
        f"{counted(scenario.patients, 'simulated patient')}, followed for up to "
        f"{scenario.followup:g} years, with a drop-out rate of {scenario.censoring:g} a year. W is "
        f"{KIND_NAMES[scenario.kind]}, and the covariates' correlation is {scenario.correlation:g}. {gaps}"
    )


def method_entries(intervals: Mapping[str, Floats], row: int, places: int = 3) -> list[Entry]:
    """From each method's (value, low, high) in every row."""
    return [
        Entry(METHOD_STYLES[method], value, low, high, numbers.interval(value, low, high, places=places))
        for method, values in intervals.items()
        for value, low, high in [values[row]]
    ]
