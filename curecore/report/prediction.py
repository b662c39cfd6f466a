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
_COMPETING = (
    "“Event-free” means free of the competing event too. “Cured” and “event-free if not cured” are of the "
    "event alone, so a cured patient can still have the competing one."
)
_MOST_IN_A_SENTENCE = 3
_LEGEND_CHARACTERS = 60


def prediction_section(result: Predictions, words: Vocabulary, unit: str | None) -> Section:
    """Unless cure may be claimed, it gives only chances of being event-free, and only within follow-up."""
    result, claims = result.at_level(words.level), words.claims
    names, scale = _described(result, words), time_scale(unit, None, result.end)
    source = f" ({words.method(result.method).lower()})" if claims.incomplete else ""
    body: list[Block] = [
        *_shared_values(result, words),
        _chart(result, names, scale, claims.cure),
        Bullets([_sentence(result, profile, name, scale, claims.cure) for profile, name in names.items()]),
        Paragraph(
            f"From the {claims.model or 'cure model'}{source}. The intervals show how well the trial fixes "
            "these chances if the model is right. They describe patients like those in the trial, and have "
            "not been checked on other patients.",
            "caption",
        ),
    ]
    if result.relative:
        body.insert(0, Paragraph(_RELATIVE))
    if result.fit.competing is not None:
        body.insert(0, Paragraph(_COMPETING))
    tables = [_profile_table(result, words), _time_table(result, scale, claims.cure)]
    lead = _cure_answer(result, names) if claims.cure else _event_free_answer(result, names, scale)
    if claims.cure and result.fit.competing is not None and len(free := _event_free_at(result)):
        shares = _by_profile(free, {profile: profile for profile in names})
        lead += f" The chance of being free of both events at {_duration(result.time, scale)} {shares}."
    if claims.deaths_censored:
        lead += " That is if nobody died of other causes."
    forced = [Paragraph(claims.forced)] if claims.forced else []
    return Section(
        Paragraph(words.about_endpoint(lead), "lead"),
        body,
        [Details("Predictions in numbers", tables)],
        forced,
    )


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
    return "; ".join(
        f"{words.label(name)}{' =' if name in words.indicators else ':'} {level_name(values[name])}"
        for name in names
    )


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


def _cure_answer(result: Predictions, names: dict[str, str]) -> str:
    cure = result.cure["cure_probability"].dropna()
    if cure.empty:
        return "the chance of cure cannot be estimated for these profiles."
    if (varying := _varying(result)) and not set(varying) & set(result.fit.model.covariates_of("incidence")):
        share = numbers.percent(cure.iloc[0])
        return f"by assumption, the model gives every profile the same chance of cure, {share}."
    return f"the estimated chance of cure {_by_profile(cure, names)}."


def _event_free_at(result: Predictions) -> pd.Series:
    return result.at_times[result.at_times["time"] == result.time].set_index("profile")["survival"].dropna()


def _event_free_answer(result: Predictions, names: dict[str, str], scale: TimeScale) -> str:
    shares = _event_free_at(result)
    chance = f"the chance of being event-free at {_duration(result.time, scale)}"
    if result.time > result.followed or shares.empty:
        return (
            f"{chance} is unknown. Choose a time within follow-up, up to {_duration(result.followed, scale)}."
        )
    return f"{chance} {_by_profile(shares, names)}."


def _by_profile(chances: pd.Series, names: dict[str, str]) -> str:
    brief = sum(map(len, names.values())) < 150
    shares = {
        key: f"{numbers.percent(one)} for {names[key] if brief else key}" for key, one in chances.items()
    }
    if len(shares) <= _MOST_IN_A_SENTENCE:
        return f"is {listed(list(shares.values()))}"
    return f"ranges from {shares[chances.idxmin()]} to {shares[chances.idxmax()]}"


def _with_interval(row: Any, name: str, opening: str = "") -> str:
    if math.isnan(row[name]):
        return "not estimable"
    stem = name.removesuffix("_probability")
    value, low, high = (numbers.percent(row[key]) for key in (name, f"{stem}_low", f"{stem}_high"))
    if row[name] in (0, 1) and not row[f"{stem}_low"] < row[f"{stem}_high"]:
        return f"{value}, by assumption"
    return f"{value} ({opening}{low} to {high})"


def _duration(time: float, scale: TimeScale) -> str:
    return scale.text(time) if scale.unit else f"time {scale.text(time)}"


def _sentence(result: Predictions, profile: str, name: str, scale: TimeScale, cure: bool) -> str:
    table, interval = result.at_times, f"{_level(result)} CI "
    row = table[(table["profile"] == profile) & (table["time"] == result.time)].iloc[0]
    when = f"{_duration(result.time, scale)}{', other causes aside,' if result.relative else ''}"
    if not cure and result.time > result.followed:
        return f"{name}: not every arm was followed that long."
    later = []
    if cure:
        later.append(f"the chance of cure is {_with_interval(row, 'cure_if_event_free')}")
    if result.staying is not None:
        known = cure or result.until <= result.followed
        size = (
            _with_interval(result.staying.loc[profile], "staying")
            if known
            else "unknown: it is past follow-up"
        )
        later.append(f"the chance of staying event-free until {_duration(result.until, scale)} is {size}")
    opening = "the"
    if cure:
        share = _with_interval(result.cure.loc[profile], "cure_probability", interval)
        opening = f"the chance of cure is {share}. The"
    then = f" For a patient who gets that far, {', and '.join(later)}." if later else ""
    survival = _with_interval(row, "survival", "" if cure else interval)
    return f"{name}: {opening} chance of being event-free at {when} is {survival}.{then}"


def _columns(cure: bool) -> dict[str, str]:
    return _CURVES if cure else {"survival": _CURVES["survival"]}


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


def _chart(result: Predictions, names: dict[str, str], scale: TimeScale, cure: bool) -> Chart:
    reach = result.end if cure else min(result.end, result.followed)
    last_event, time, end = (one / scale.size for one in (result.last_event, result.time, reach))
    drawn = result.curves[result.curves["time"] <= reach]
    steps, panels = result.fit.model.baseline_kind.zero_tail, []
    for place, (column, title) in enumerate(_columns(cure).items()):
        marks: list[Mark] = [Span(x=(last_event, end))] if steps and cure else []
        marks += [Rule(x=time)] if time <= end else []
        for index, profile in enumerate(_reference_first(result)):
            name, curve = names[profile], drawn[drawn["profile"] == profile]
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
        alt=f"For each profile over time, the chance of being: {'; '.join(_columns(cure).values()).lower()}.",
        caption=f"Bands are pointwise {_level(result)} intervals{line}.{shading if steps and cure else ''}"
        + (f" {_COMPETING}" if result.fit.competing else ""),
        columns=len(panels),
        share_y=True,
    )


def _profile_table(result: Predictions, words: Vocabulary) -> Table:
    rows = [[words.label(name), *column.map(level_name)] for name, column in result.profiles.items()]
    if not words.may_claim_cure:
        return Table("The profiles", pd.DataFrame(rows, columns=["", *result.profiles.index]), sheet=None)
    cure = [_with_interval(row, "cure_probability") for _, row in result.cure.iterrows()]
    return Table(
        "The profiles and their chance of cure",
        pd.DataFrame(
            [*rows, [f"Chance of cure ({_level(result)} CI)", *cure]], columns=["", *result.profiles.index]
        ),
        values=result.cure.rename_axis("profile").reset_index(),
        bold_rows=[len(rows)],
        sheet="Predicted cure",
    )


def _time_table(result: Predictions, scale: TimeScale, cure: bool) -> Table:
    table, columns = result.at_times, _columns(cure)
    if not cure:
        table = table.loc[
            table["time"] <= result.followed, ["profile", "time", "survival", "survival_low", "survival_high"]
        ]
    rows = [
        [
            row["profile"],
            numbers.number(row["time"] / scale.size),
            *(_with_interval(row, name) for name in columns),
        ]
        for _, row in table.iterrows()
    ]
    return Table(
        f"Predictions over time, with {_level(result)} confidence intervals",
        pd.DataFrame(rows, columns=["Profile", scale.axis_title, *columns.values()]),
        caption=_RELATIVE if result.relative else _COMPETING if result.fit.competing else "",
        values=table.assign(time=table["time"] / scale.size).rename(columns={"time": scale.heading("time")}),
        sheet="Predictions over time",
    )
