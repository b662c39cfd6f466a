"""Rebuilt patients beside what was published of them."""

import numpy as np
import pandas as pd

from curecore.analysis.origin import cited_figure, figure_in_words, rebuilt_label
from curecore.analysis.outcome import Outcome
from curecore.analysis.rebuilt import RebuiltTrial
from curecore.followup.tally import NORMAL_975
from curecore.published.curves import ONE_ARM
from curecore.render import numbers
from curecore.render.blocks import Block, Paragraph, Section, Table
from curecore.render.charts.chart import Axis, Chart, Line, Mark, Panel, group_colour
from curecore.report.time_scale import TimeScale
from curecore.wording import counted

_NOT_GIVEN = "not given"


def rebuilt_section(trial: RebuiltTrial, unit: str | None) -> Section:
    arms, scale = trial.patients.arms.values(), TimeScale(unit or "")
    patients = sum(arm.patients.tally.patients for arm in arms)
    events = sum(int(arm.patients.events.sum()) for arm in arms)
    lead = (
        f"{counted(patients, 'patient')} were rebuilt, with {counted(events, 'event')}. Their curve"
        f"{'s are' if len(arms) > 1 else ' is'} {100 * max(arm.gaps.mean() for arm in arms):.1f} points from "
        f"the figure's on average, and {100 * max(arm.gaps.max() for arm in arms):.1f} at most."
    )
    body: list[Block] = [
        _curves_chart(trial, scale),
        _comparison_table(trial, scale),
        _at_risk_table(trial, scale),
    ]
    return Section(Paragraph(lead, "lead"), [*trial.notices, *body])


def _title(name: str) -> str:
    return "All patients" if name == ONE_ARM else name


def _curves_chart(trial: RebuiltTrial, scale: TimeScale) -> Chart:
    marks: list[Mark] = []
    # The control comes first, as in the results, so that an arm has one colour everywhere.
    for place, name in enumerate(sorted(trial.patients.arms, key=lambda name: name != trial.control)):
        arm = trial.patients.arms[name]
        for curve, source, width, opacity in (
            (arm.curve, "figure", 6, 0.3),
            (arm.patients.curve, "rebuilt", 1.5, 1),
        ):
            marks.append(
                Line(
                    np.append(0, curve.times),
                    np.append(1, curve.survival),
                    colour=group_colour(place),
                    name=f"{_title(name)}: {source}",
                    step=True,
                    width=width,
                    opacity=opacity,
                )
            )
    return Chart(
        "Published and rebuilt curves",
        [Panel(marks, Axis(scale.axis_title), Axis("Event-free", limits=(0, 1.02), percent=True))],
        alt="The figure's curves, with the Kaplan-Meier curves of the rebuilt patients over them.",
        caption=f"{rebuilt_label(trial.figure.citation)}. Each thin line should lie within its broad one.",
    )


def _comparison_table(trial: RebuiltTrial, scale: TimeScale) -> Table:
    figure, arms = trial.figure, trial.patients.arms
    events = {name: int(arm.patients.events.sum()) for name, arm in arms.items()}
    rows: list[tuple[str, object, object]] = []
    if isinstance(figure.events, int):
        rows.append(("Events in all", figure.events, sum(events.values())))
    for name, arm in arms.items():
        given = arm.events if isinstance(figure.events, dict) else None
        rows.append((f"Events, {_title(name)}", _NOT_GIVEN if given is None else given, events[name]))
    for name, arm in arms.items():
        given_median = figure.arms[name].median
        published = (
            f"{_median(arm.curve.median)} (from the curve)" if given_median is None else f"{given_median:g}"
        )
        rows.append(
            (f"{scale.heading('Median')}, {_title(name)}", published, _median(arm.patients.curve.median))
        )
    for name, (estimate, error) in trial.log_ratios.items():
        ratio = numbers.ratio_interval(*np.exp(estimate + NORMAL_975 * error * np.array([0, -1, 1])))
        published = _NOT_GIVEN if figure.hazard_ratio is None else f"{figure.hazard_ratio:g}"
        rows.append((f"Hazard ratio (95% CI), {name} against {trial.control}", published, ratio))
    return Table(
        "Published and rebuilt",
        pd.DataFrame(rows, columns=["Measure", "Published", "Rebuilt"]),
        caption="The hazard ratio is an ordinary Cox model's, unadjusted. Below 1 means fewer events."
        if trial.log_ratios
        else "",
    )


def _median(time: float) -> str:
    return "not reached" if np.isnan(time) else numbers.number(time)


def _at_risk_table(trial: RebuiltTrial, scale: TimeScale) -> Table:
    times = sorted({time for arm in trial.patients.arms.values() for time in arm.at_risk.times})
    rows = []
    for name, arm in trial.patients.arms.items():
        published = dict(zip(arm.at_risk.times, arm.at_risk.counts, strict=True))
        rows.append([f"{_title(name)}: published", *(published.get(time, "") for time in times)])
        rows.append([f"{_title(name)}: rebuilt", *arm.patients.tally.followed_to(times).tolist()])
    frame = pd.DataFrame(rows, columns=[scale.axis_title, *(f"{time:g}" for time in times)], dtype=object)
    return Table("Numbers at risk", frame)


def rebuilt_methods(outcome: Outcome) -> list[Paragraph]:
    """For a report. Empty unless its patients were rebuilt."""
    if (citation := cited_figure(outcome.trial)) is None:
        return []
    given = ""
    if (figure := outcome.analysis.figure) is not None:
        tabled = all(len(arm.at_risk) > 1 for arm in figure.arms.values())
        given = (
            f" The curves were {'traced' if figure.clicks else 'digitised'}, and combined with the "
            f"{'numbers at risk' if tabled else 'numbers of patients'}"
            f"{'' if figure.events is None else ' and the total of events'}."
        )
    text = (
        f"No patient records were used. Times and events were rebuilt from {figure_in_words(citation)}, by a "
        f"method based on that of Guyot et al. (2012).{given} Censoring times are partly assumed, and the "
        "intervals do not allow for the error of rebuilding."
    )
    return [Paragraph(text)]
