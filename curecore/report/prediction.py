"""Predictions for patient profiles, in words, curves and tables."""

import math
from typing import Any

import pandas as pd

from curecore.render import numbers
from curecore.render.blocks import Block, Bullets, Details, Paragraph, Section, Table
from curecore.render.charts.chart import Axis, Band, Chart, Line, Mark, Panel, Rule, Span, group_colour
from curecore.report.time_scale import TimeScale, time_scale
from curecore.report.vocabulary import Vocabulary
from curecore.review.prediction import Predictions
from curecore.wording import counted, level_name, listed

_CURVES = {
    "survival": "Event-free",
    "uncured_survival": "Event-free if not cured",
    "cure_if_event_free": "Cured if still event-free",
}
_RELATIVE = (
    "These chances leave out deaths from other causes: “event-free” is as if nobody died of anything else. "
    "A patient's own chance is lower, by the share of people of that age and sex who die in that time."
)
_MOST_IN_A_SENTENCE = 3
_LEGEND_CHARACTERS = 60


def prediction_section(result: Predictions, words: Vocabulary, unit: str | None) -> Section:
    result = result.at_level(words.level)
    names, scale = _described(result, words), time_scale(unit, None, result.end)
    body: list[Block] = [
        *_shared_values(result, words),
        _chart(result, names, scale),
        Bullets([_sentence(result, profile, name, scale) for profile, name in names.items()]),
        Paragraph(
            f"From {words.method(result.method).lower()}. The intervals show how well the trial fixes these "
            "chances if the model is right. They describe patients like those in the trial, and have not "
            "been checked on other patients.",
            "caption",
        ),
    ]
    if result.relative:
        body.insert(0, Paragraph(_RELATIVE))
    tables = Details("Predictions in numbers", [_profile_table(result, words), _time_table(result, scale)])
    return Section(Paragraph(words.about_endpoint(_answer(result, names)), "lead"), body, [tables])


def prediction_methods(result: Predictions, words: Vocabulary) -> str:
    pooling = ", pooled over the imputations by Rubin's rules" if result.pooled else ""
    return (
        f"Predictions for {counted(len(result.profiles), 'covariate profile')} were derived from the "
        f"log odds of being uncured and the log cumulative hazard of the uncured{pooling}. Their pointwise "
        "intervals allow for the uncertainty of the coefficients and of the baseline hazard."
        + (" They are relative, and so leave out background mortality." if result.relative else "")
    )


def _level(result: Predictions) -> str:
    return Vocabulary(level=result.level).percent


def _varying(result: Predictions) -> list[str]:
    return [name for name, column in result.profiles.items() if column.map(level_name).nunique() > 1]


def _settings(values: pd.Series, names: list[str], words: Vocabulary) -> str:
    return "; ".join(f"{words.label(name)}: {level_name(values[name])}" for name in names)


def _described(result: Predictions, words: Vocabulary) -> dict[str, str]:
    """Each profile's name, with what sets it apart from the others."""
    varying = _varying(result)
    return {
        profile: f"{profile} ({_settings(values, varying, words)})" if varying else profile
        for profile, values in result.profiles.iterrows()
    }


def _shared_values(result: Predictions, words: Vocabulary) -> list[Block]:
    varying = _varying(result)
    shared = [name for name in result.profiles if name not in varying]
    if not shared:
        return []
    opening = "In every profile" if len(result.profiles) > 1 else "In this profile"
    return [Paragraph(f"{opening}, {_settings(result.profiles.iloc[0], shared, words)}.", "caption")]


def _answer(result: Predictions, names: dict[str, str]) -> str:
    cure = result.cure["cure_probability"].dropna()
    if cure.empty:
        return "the chance of cure cannot be estimated for these profiles."
    brief = sum(map(len, names.values())) < 150
    shares = {key: f"{numbers.percent(cure[key])} for {names[key] if brief else key}" for key in cure.index}
    if len(shares) <= _MOST_IN_A_SENTENCE:
        return f"the estimated chance of cure is {listed(list(shares.values()))}."
    return f"the estimated chance of cure ranges from {shares[cure.idxmin()]} to {shares[cure.idxmax()]}."


def _with_interval(row: Any, name: str, opening: str = "") -> str:
    if math.isnan(row[name]):
        return "not estimable"
    stem = name.removesuffix("_probability")
    value, low, high = (numbers.percent(row[key]) for key in (name, f"{stem}_low", f"{stem}_high"))
    return f"{value} ({opening}{low} to {high})"


def _duration(time: float, scale: TimeScale) -> str:
    amount, unit = numbers.number(time / scale.size, 6), scale.unit
    return f"{amount} {unit.removesuffix('s') if amount == '1' else unit}" if unit else f"time {amount}"


def _sentence(result: Predictions, profile: str, name: str, scale: TimeScale) -> str:
    table = result.at_times
    row = table[(table["profile"] == profile) & (table["time"] == result.time)].iloc[0]
    cure = _with_interval(result.cure.loc[profile], "cure_probability", f"{_level(result)} CI ")
    return (
        f"{name}: the chance of cure is {cure}. The chance of being event-free at "
        f"{_duration(result.time, scale)}{', other causes aside,' if result.relative else ''} is "
        f"{_with_interval(row, 'survival')}. For a patient who gets that far, the chance of cure is "
        f"{_with_interval(row, 'cure_if_event_free')}."
    )


def _reference_first(result: Predictions) -> list[str]:
    """The order of the colours, so that each arm has the one that it has in other figures."""
    varying = [result.fit.variables[name] for name in _varying(result)]
    references = {one.name: one.categories[one.reference] for one in varying if one.categories}
    return sorted(
        result.profiles.index,
        key=lambda profile: sum(
            level_name(result.profiles.at[profile, name]) != level for name, level in references.items()
        ),
    )


def _chart(result: Predictions, names: dict[str, str], scale: TimeScale) -> Chart:
    last_event, time, end = (one / scale.size for one in (result.last_event, result.time, result.end))
    steps, panels = result.fit.model.baseline_kind.zero_tail, []
    for place, (column, title) in enumerate(_CURVES.items()):
        marks: list[Mark] = [Span(x=(last_event, end))] if steps else []
        marks += [Rule(x=time)] if time <= end else []
        for index, profile in enumerate(_reference_first(result)):
            name, curve = names[profile], result.curves[result.curves["profile"] == profile]
            colour, legend = group_colour(index), name if len(name) <= _LEGEND_CHARACTERS else profile
            times, low, high = curve["time"] / scale.size, curve[f"{column}_low"], curve[f"{column}_high"]
            marks += [
                Band(times, low, high, colour=colour, step=steps, opacity=0.12),
                Line(times, curve[column], colour=colour, step=steps, name=legend),
            ]
        y = Axis(
            "" if place else "Chance, other causes aside" if result.relative else "Chance",
            limits=(0, 1.02),
            percent=True,
        )
        x = Axis(scale.axis_title, limits=(0, end or 1.0))
        panels.append(Panel(marks, x, y, title=title))
    line = f", and the dashed line is at {_duration(result.time, scale)}" if time <= end else ""
    shading = (
        " In the shaded period, after the last event, the model counts everyone still event-free as cured."
    )
    return Chart(
        "Predicted curves for each profile",
        panels,
        alt="For each profile over time: the chance of being event-free, the same if not cured, and the "
        "chance of being cured if still event-free.",
        caption=f"Bands are pointwise {_level(result)} intervals{line}.{shading if steps else ''}",
        columns=3,
        share_y=True,
    )


def _profile_table(result: Predictions, words: Vocabulary) -> Table:
    rows = [[words.label(name), *column.map(level_name)] for name, column in result.profiles.items()]
    cure = [_with_interval(row, "cure_probability") for _, row in result.cure.iterrows()]
    return Table(
        "The profiles and their chance of cure",
        pd.DataFrame(
            [*rows, [f"Chance of cure ({_level(result)} CI)", *cure]], columns=["", *result.profiles.index]
        ),
        values=result.cure.rename_axis("profile").reset_index(),
        bold_rows=[len(rows)],
    )


def _time_table(result: Predictions, scale: TimeScale) -> Table:
    rows = [
        [
            row["profile"],
            numbers.number(row["time"] / scale.size, 6),
            *(_with_interval(row, name) for name in _CURVES),
        ]
        for _, row in result.at_times.iterrows()
    ]
    return Table(
        f"Predictions over time, with {_level(result)} confidence intervals",
        pd.DataFrame(rows, columns=["Profile", scale.axis_title, *_CURVES.values()]),
        caption=_RELATIVE if result.relative else "",
        values=result.at_times,
    )
