"""What the words and pictures of simulated trials and studies have in common."""

from collections.abc import Mapping, Sequence

import numpy as np

from curecore.arrays import Floats
from curecore.model.specification import PartAndTerm
from curecore.render import numbers
from curecore.render.charts.chart import Axis, Line, Mark, Points, Span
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


def term_axis(terms: Sequence[PartAndTerm], *, named: bool = True) -> Axis:
    """One row for each term, the first on top."""
    return Axis(
        limits=(len(terms) - 0.5, -0.5),
        ticks=range(len(terms)),
        tick_text=[term_name(term) for term in terms],
        grid=False,
        line=False,
        visible=named,
    )


def truth_ticks(truth: Floats) -> Line:
    """A stroke across each row."""
    rows = np.arange(len(truth))
    heights = np.column_stack([rows - 0.45, rows + 0.45, np.full(len(truth), np.nan)])
    return Line(np.repeat(truth, 3), heights.ravel(), name="Truth")


def method_rows(intervals: Mapping[str, Floats], places: int = 3) -> list[Mark]:
    """Each method's (value, low, high) for every term, side by side within the term's row."""
    count = len(next(iter(intervals.values())))
    marks: list[Mark] = [Span(y=(row - 0.5, row + 0.5), opacity=0.07) for row in range(0, count, 2)]
    for place, (method, values) in enumerate(intervals.items()):
        style, (value, low, high) = METHOD_STYLES[method], values.T
        marks.append(
            Points(
                value,
                np.arange(count) + 0.19 * (place - (len(intervals) - 1) / 2),
                x_interval=(low, high),
                colour=style.colour,
                name=style.name,
                marker=style.marker,
                hover=[
                    f"{style.name}: {numbers.interval(mid, start, end, places=places)}"
                    for mid, start, end in values
                ],
            )
        )
    return marks


def rows_height(terms: int) -> int:
    return 105 + 54 * terms
