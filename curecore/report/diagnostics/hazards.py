"""Whether each hazard ratio among the uncured stays the same over time."""

import math

import numpy as np
import pandas as pd

from curecore.render import numbers
from curecore.render.blocks import Paragraph, Section, Table
from curecore.render.charts.chart import INK, Axis, Band, Chart, Line, Panel, Rule
from curecore.render.charts.panels import columns_for, panel_title
from curecore.report.method_styles import METHOD_STYLES
from curecore.report.time_scale import TimeScale
from curecore.report.vocabulary import Vocabulary
from curecore.review.diagnostics.proportional_hazards import ProportionalHazards, TermTest, Trend
from curecore.wording import listed

_MOST_PANELS = 6
_WIDEST_LOG_RATIO = math.log(1000)


def hazards_section(test: ProportionalHazards, words: Vocabulary, scale: TimeScale) -> Section:
    if not test.applies:
        text = (
            "This test needs the Cox baseline. To check a parametric one, see Model fit, and compare the "
            "baselines in the check of the tail."
        )
        return Section(Paragraph(text))
    if not test.terms:
        return Section(
            Paragraph("The time to event has no covariates, so there is no hazard ratio to check.")
        )
    tested = sorted((term for term in test.terms if term.trends), key=lambda term: term.p_value)
    if not tested:
        return Section(
            Paragraph("The data hold too little information to test whether a hazard ratio changes.")
        )
    trends = [trend for term in tested for trend in term.trends]
    sentence = _sentence(test, words)
    if test.alarm and test.method == "approximate":
        sentence += " So can approximate imputation, in a very large trial: check with exact imputation."
    return Section(Paragraph(sentence), [_chart(test, trends, words, scale), _table(test, words)])


def _sentence(test: ProportionalHazards, words: Vocabulary) -> str:
    if changing := [words.heading(term.variables) for term in test.terms if term.alarm]:
        return (
            f"Among patients who are not cured, the hazard ratio of {listed(changing)} appears to "
            "change with time. Read it as an average over follow-up. If follow-up is short, the chance of "
            "cure may be affected too. Leaving an important covariate out of either part can cause this."
        )
    return (
        "The model takes each hazard ratio to be the same early and late, and the test finds no clear "
        "departure from that. With few events, only a large change would show."
    )


def _chart(test: ProportionalHazards, trends: list[Trend], words: Vocabulary, scale: TimeScale) -> Chart:
    shown, times, colour = trends[:_MOST_PANELS], test.times / scale.size, METHOD_STYLES[test.method].colour
    columns = columns_for(len(shown))

    def panel(place: int, trend: Trend) -> Panel:
        logs = trend.estimate + np.outer([0, -1, 1], trend.margin)
        ratio, low, high = np.exp(logs.clip(-_WIDEST_LOG_RATIO, _WIDEST_LOG_RATIO))
        constant = np.exp(np.clip(trend.constant, -_WIDEST_LOG_RATIO, _WIDEST_LOG_RATIO))
        return Panel(
            [
                Rule(y=1.0, dash="dot"),
                Band(times, low, high, colour=colour),
                Line(times, ratio, colour=colour, name="If it may change"),
                Line(times, constant, colour=INK, name="As in the model", dash="dash", width=1.5),
            ],
            Axis(scale.axis_title if place >= len(shown) - columns else ""),
            _ratio_axis("" if place % columns else "Hazard ratio", min(low.min(), 1), max(high.max(), 1)),
            title=panel_title(words.term(trend.coefficient)),
        )

    return Chart(
        "Hazard ratios of the uncured over time",
        [panel(*one) for one in enumerate(shown)],
        alt="Each hazard ratio as the model holds it, and its trend over time with a 95% band.",
        caption="Approximate trends with 95% bands, over the middle 90% of the events. They are made to rise "
        "or fall steadily, so a ratio that rises and then falls would not show."
        + f" The {len(shown)} with the strongest evidence are drawn."
        * (len(shown) < len(trends)),
        columns=columns,
        height=70 + 210 * math.ceil(len(shown) / columns),
    )


def _ratio_axis(title: str, low: float, high: float) -> Axis:
    """Ticks at 1 and at round ratios towards either end."""
    reach = math.log(high / low) or 1.0
    ticks = {1.0}
    for end in (low, high):
        if abs(math.log(end)) > 0.25 * reach:
            inner = end**0.8
            ticks.add(1 + float(f"{inner - 1:.1g}") if 0.5 < inner < 2 else float(f"{inner:.1g}"))
    ordered = sorted(ticks)
    limits = min(low, ordered[0]) / math.exp(0.05 * reach), max(high, ordered[-1]) * math.exp(0.05 * reach)
    return Axis(title, limits=limits, log=True, ticks=ordered, tick_text=[f"{tick:.10g}" for tick in ordered])


def _table(test: ProportionalHazards, words: Vocabulary) -> Table:
    rows = [
        (words.heading(term.variables), _finding(term), term.p_value, term.adjusted_p_value)
        for term in test.terms
    ]
    return Table(
        "Does each hazard ratio stay the same over time?",
        pd.DataFrame(rows, columns=["Covariate", "Finding", "p", "Adjusted p"]),
        formats=dict.fromkeys(("p", "Adjusted p"), numbers.p_value),
        caption=f"Score tests from {words.method(test.method).lower()}, allowing for the unknown cure "
        "status. The finding follows the p-value that is adjusted for the number of covariates tested.",
        values=test.summary(),
    )


def _finding(term: TermTest) -> str:
    if not term.trends:
        return "too little information to test"
    if not term.alarm:
        return "no clear change"
    if len(rising := {trend.slope > 0 for trend in term.trends}) == 1:
        return "rises with time" if rising.pop() else "falls with time"
    return "changes with time"
