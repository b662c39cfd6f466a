"""The comparison of baselines: how far the answer depends on the choice, then the curves and the figures."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from curecore.analysis.claims import Claims
from curecore.data.life_tables.life_table import LifeTable
from curecore.model.baselines.table import BASELINES
from curecore.render import numbers
from curecore.render.blocks import Block, Bullets, Details, Paragraph, Section, Table
from curecore.render.charts.chart import INK, Axis, Chart, Dash, Line, Mark, Panel, Span, group_colour
from curecore.render.charts.panels import panel_title
from curecore.report.baseline import parameter_tables
from curecore.report.time_scale import TimeScale, time_scale
from curecore.report.vocabulary import Vocabulary
from curecore.review.tail import CLOSE_AIC, BaselineComparison
from curecore.wording import listed

_NOTABLE_SPREAD = 0.05
_MOST_PANELS, _SOLID_LINES = 6, 5
_ESTIMATE = ["estimate", "ci_low", "ci_high"]


@dataclass(frozen=True, eq=False)
class _Quantity:
    """`values` has an estimate and its limits for each baseline. A difference is in `unit`."""

    name: str
    values: pd.DataFrame
    write: Callable[[float], str]
    unit: str
    is_difference: bool = False

    def cell(self, baseline: str) -> str:
        if baseline not in self.values.index or math.isnan(self.values.loc[baseline, "estimate"]):
            return numbers.ABSENT
        return "{} ({} to {})".format(*map(self.write, self.values.loc[baseline]))

    def among(self, baselines: list[str]) -> pd.DataFrame:
        return self.values.reindex(baselines).dropna()

    def span(self, baselines: list[str], named: bool = False) -> str:
        estimates = self.among(baselines)["estimate"]
        unit = f" {self.unit}" if self.is_difference or self.unit != "points" else ""
        low, high = (self.write(one) for one in (estimates.min(), estimates.max()))
        if low == high:
            return f"{low}{unit}".rstrip()
        if not named:
            return f"{low} to {high}{unit}".rstrip()
        lowest, highest = (BASELINES[one].name for one in (estimates.idxmin(), estimates.idxmax()))
        return f"{low} ({lowest}) to {high}{unit.rstrip()} ({highest})"


def tail_section(result: BaselineComparison, words: Vocabulary, unit: str | None) -> Section:
    scale, summary = time_scale(unit, None, result.end), result.summary(words.level).set_index("baseline")
    cure, means = _quantities(result, summary, words, scale)
    sound = list(summary.index[summary["problem"] == ""])
    close = result.best_fitting
    headline = [one for one in (*cure, *means) if one.is_difference or one in (cure[0], means[0])]
    findings = [one for one in headline if len(one.among(sound)) > 1]
    body: list[Block] = [
        _chart(result, words, scale),
        *(
            [
                Bullets(
                    [_finding(one, sound, close) for one in findings], [len(one.name) + 1 for one in findings]
                )
            ]
            if findings
            else []
        ),
        *result.notices,
        _table(f"Cure fraction under each baseline ({words.ci})", result, summary, cure, with_aic=True),
        _table(f"{_mean_title(result, scale)} under each baseline ({words.ci})", result, summary, means),
    ]
    parameters = [table for fit in result.fits.values() for table in parameter_tables(fit, words)]
    return Section(
        Paragraph(
            words.about_endpoint(_answer(cure, sound, len(result.undetermined))),
            "lead",
        ),
        body,
        [Details("Each baseline's own parameters", parameters)] if parameters else [],
        [Paragraph(_assumed(result, words), "caption")],
    )


def _assumed(result: BaselineComparison, words: Vocabulary) -> str:
    """What every row shares, and so what this comparison does not test."""
    model = result.fits[result.main].model
    sentences = [f"The main model has the {BASELINES[result.main].name} baseline."]
    if (source := model.background) is not None:
        named = (
            f"the life table “{source.rates.title}”"
            if isinstance(source, LifeTable)
            else f"“{words.label(str(source))}”"
        )
        sentences.append(f"Every baseline allows for deaths from other causes, as expected from {named}.")
    return " ".join([*sentences, words.claims.forced]).strip()


def tail_methods(result: BaselineComparison, words: Vocabulary) -> str:
    others = listed(
        BASELINES[name].name for name in BASELINES if name != result.main and name in result.results
    )
    if not others:
        return ""
    imputed = (
        f" All were fitted to the data sets imputed under the {BASELINES[result.main].name} baseline and "
        "pooled by Rubin's rules, and AIC was averaged over those sets."
    )
    return (
        f"To assess the assumed shape of the tail, the model was fitted again with {others} baselines."
        f"{imputed if result.imputed else ''} Their standard errors came from the observed information."
    )


def curves_table(result: BaselineComparison, unit: str | None, claims: Claims) -> pd.DataFrame:
    """For a download, with the unit of time in its heading and any caveat in a column."""
    table = result.curves()
    if caveats := claims.caveats(about_cure=True):
        table["note"] = " ".join(caveats)
    if result.relative:  # all-cause Kaplan-Meier must not pass for what these curves describe
        table = table.rename(columns={name: f"{name}_relative" for name in result.results})
    return table.rename(columns={"time": f"time_in_{unit}" if unit else "time"})


def _mean_title(result: BaselineComparison, scale: TimeScale) -> str:
    kind = "Mean relative survival" if result.relative else "Mean event-free time"
    return f"{kind} to {scale.text(result.horizon)}"


def _quantities(
    result: BaselineComparison, summary: pd.DataFrame, words: Vocabulary, scale: TimeScale
) -> tuple[list[_Quantity], list[_Quantity]]:
    """For cure and for the mean: everyone's, each arm's, and each difference."""
    places = max(scale.places(result.horizon), 1)
    arms = result.by_arm(words.level).set_index("baseline") if result.arm else None

    in_incidence = result.fits[result.main].model.covariates_of("incidence")

    def time(value: float) -> str:
        return numbers.decimal(value / scale.size, places)

    def points(value: float) -> str:
        return numbers.decimal(100 * value, 1)

    def of(
        measure: str, title: str, own: Callable[[float], str], gap: Callable[[float], str], unit: str
    ) -> list[_Quantity]:
        overall = summary[[measure, f"{measure}_low", f"{measure}_high"]].set_axis(_ESTIMATE, axis=1)
        found = [_Quantity(title, overall, own, unit)]
        # With the arm left out of the chance of cure, equal cure is an assumption, and no finding.
        if arms is not None and (measure != "cure" or result.arm in in_incidence):
            rows = arms[arms["measure"] == measure]
            for (level, reference), values in rows.groupby(["level", "reference"], dropna=False, sort=False):
                if pd.isna(reference):
                    found.append(_Quantity(level, values[_ESTIMATE], own, unit))
                else:
                    name = f"{title}, {level} minus {reference}"
                    found.append(_Quantity(name, values[_ESTIMATE], gap, unit, is_difference=True))
        return found

    return (
        of("cure", "Cure fraction", numbers.percent, points, "points"),
        of("rmst", _mean_title(result, scale), time, time, scale.unit),
    )


def _depends(quantity: _Quantity, baselines: list[str]) -> bool:
    """Whether the baselines differ notably, or by more than the margin of error under a typical one."""
    values = quantity.among(baselines)
    margin = (values["ci_high"] - values["ci_low"]).median() / 2
    return bool(np.ptp(values["estimate"]) > min(margin, _NOTABLE_SPREAD))


def _answer(cure: list[_Quantity], sound: list[str], undetermined: int) -> str:
    if len(cure[0].among(sound)) < 2:
        return "too few baselines give a sound fit to compare them, so the data say little about the tail."
    extent = "depends on" if undetermined or _depends(cure[0], sound) else "depends little on"
    lost = f", and cannot be determined under {undetermined} more" if undetermined else ""
    text = (
        f"the cure fraction {extent} the shape of the tail. It is {cure[0].span(sound)} under "
        f"{len(sound)} baselines{lost}."
    )
    gaps = [one for one in cure if one.is_difference and len(one.among(sound)) > 1]
    if not gaps:
        return text
    points = numbers.decimal(max(100 * max(np.ptp(one.among(sound)["estimate"]) for one in gaps), 0.1), 1)
    subject = "The difference between arms moves" if len(gaps) == 1 else "The differences between arms move"
    if any(_depends(one, sound) for one in gaps):
        return f"{text} {subject} by as much as {points} points, so quote the range."
    return f"{text} {subject} by {points} points at most, which is within the margin of error."


def _finding(quantity: _Quantity, sound: list[str], close: list[str]) -> str:
    text = f"{quantity.name}: {quantity.span(sound, named=True)}"
    if len(quantity.among(close)) > 1 and quantity.span(close) != quantity.span(sound):
        text += f"; {quantity.span(close)} among the best-fitting"
    if not quantity.is_difference:
        return f"{text}."
    values = quantity.among(sound)
    excluding = int(((values["ci_low"] > 0) | (values["ci_high"] < 0)).sum())
    if excluding in (0, len(values)):
        return f"{text}. Every interval {'excludes' if excluding else 'includes'} 0."
    return (
        f"{text}. The interval excludes 0 under {excluding} of the {len(values)}, so the conclusion rests "
        "on the choice."
    )


def _title(result: BaselineComparison, name: str) -> str:
    return BASELINES[name].title + (" (main)" if name == result.main else "")


def _table(
    title: str,
    result: BaselineComparison,
    summary: pd.DataFrame,
    quantities: list[_Quantity],
    with_aic: bool = False,
) -> Table:
    names = list(result.results)
    marks = [" †" if summary["problem"][name] else "" for name in names]
    columns: dict[str, list[object]] = {
        "Baseline": [_title(result, name) + mark for name, mark in zip(names, marks, strict=True)]
    }
    values = summary.loc[names, ["aic", "aic_above_best"] if with_aic else []]
    if with_aic:
        columns["AIC"] = [numbers.decimal(aic, 1) for aic in values["aic"]]
    for one in quantities[1:] or quantities:
        heading = (
            one.name.removeprefix(f"{quantities[0].name}, ") if one is not quantities[0] else "All patients"
        )
        heading += f", {one.unit}" if one.is_difference and one.unit else ""
        columns[heading + " " * list(columns).count(heading)] = [one.cell(name) for name in names]
        values = values.join(one.values.add_prefix(f"{heading}: "), rsuffix=" ")
    captions = ["† Left out of the ranges." if any(marks) else ""]
    if with_aic:
        captions.append(
            f"A lower AIC means a closer fit within follow-up, and the best-fitting are within "
            f"{CLOSE_AIC:g} of the lowest. It cannot tell which tail is right: judge that by what is known "
            f"of the disease."
        )
        kinds = (BASELINES[name] for name in names)
        captions += [
            f"The {kind.name} baseline has no comparable AIC." for kind in kinds if not kind.has_parameters
        ]
    elif result.horizon > result.end:
        captions.append("These means are partly extrapolated.")
    captions.append("Each arm's figure is as if every patient had been in it." if result.arm else "")
    return Table(
        title,
        pd.DataFrame(columns),
        caption=" ".join(filter(None, captions)),
        values=values.reset_index(),
        bold_rows=[names.index(result.main)],
    )


def _chart(result: BaselineComparison, words: Vocabulary, scale: TimeScale) -> Chart:
    times, horizon = result.times / scale.size, result.horizon / scale.size
    shown = list(result.groups.items())[:_MOST_PANELS]
    columns = 2 if len(shown) == 4 else min(len(shown), 3)
    lowest = min(np.nanmin(one.curves) for one in result.results.values())
    limits = (min(math.floor(10 * lowest - 0.5) / 10, 0.8) if lowest > 0.1 else 0.0, 1.01)
    y_title = "Relative survival" if result.relative else "Event-free"
    panels = []
    for place, (group, tally) in enumerate(shown):
        end = min(tally.end, result.horizon)
        marks: list[Mark] = (
            [Span(x=(end / scale.size, horizon), label="Extrapolated")] if end < result.horizon else []
        )
        for index, name in enumerate(BASELINES):
            if name in result.results:
                dash: Dash = "dash" if index >= _SOLID_LINES else "solid"
                curve, colour = result.results[name].curves[place], group_colour(index % _SOLID_LINES)
                marks.append(
                    Line(times, curve, colour=colour, dash=dash, width=1.6, name=_title(result, name))
                )
        if not result.relative:
            at = np.linspace(0, end, 300)
            marks.append(
                Line(at / scale.size, tally.estimate_at(at)[0], colour=INK, name="Kaplan-Meier", step=True)
            )
        y = Axis("" if place % columns else y_title, limits=limits, percent=True)
        panels.append(Panel(marks, Axis(scale.axis_title, limits=(0, horizon)), y, title=panel_title(group)))
    caption = "Each curve is the mean over that group's own patients."
    if result.horizon > result.end:
        caption += " Nobody was followed into the shaded period, so the data cannot check the curves there."
    if result.relative:
        caption += (
            " The curves are as if nobody died of other causes, so Kaplan-Meier, which counts every death, "
            "is not drawn. A life table gives all-cause curves."
        )
    if len(shown) < len(result.groups):
        caption += f" {len(shown)} of the {len(result.groups)} groups are drawn."
    return Chart(
        words.about_endpoint("each baseline's curve, within follow-up and beyond"),
        panels,
        alt="Survival under each baseline over the Kaplan-Meier curve, extended to the horizon.",
        caption=caption,
        columns=columns,
        height=130 + 330 * math.ceil(len(shown) / columns),
    )
