"""The arm's effect in each subgroup: a forest plot for each measure, and the interaction tests."""

import numpy as np
import pandas as pd

from curecore.render import numbers
from curecore.render.blocks import Details, Paragraph, Section, Table
from curecore.render.charts.chart import Chart, group_colour, group_marker
from curecore.render.charts.rows import Entry, Row, Style
from curecore.report.forest_layout import Scale, events_of, forest_chart
from curecore.report.vocabulary import Vocabulary
from curecore.review.subgroups import Subgroups
from curecore.wording import counted, listed, p_text

_PARTS = {"both": "Both parts", "incidence": "Incidence alone", "latency": "Latency alone"}


def subgroups_section(result: Subgroups, words: Vocabulary, unit: str | None = None) -> Section:
    details = [Details("Interaction tests", [_tests_table(result, words)])] if len(result.tests) else []
    details.append(Details("Numbers in every subgroup", [_table(result, words)]))
    return Section(
        Paragraph(_answer(result, words), "lead"), list(subgroup_charts(result, words).values()), details
    )


def subgroup_charts(result: Subgroups, words: Vocabulary) -> dict[str, Chart]:
    """By the name of their measure."""
    return {scale.title: _chart(result, measure, scale, words) for measure, scale in _scales(words).items()}


def subgroups_methods(result: Subgroups, words: Vocabulary) -> str:
    names = [words.label(name) for name in dict.fromkeys(result.tests["variable"])]
    if not names:
        return ""
    again = "fitted" if result.method == "complete-case" else "imputed and fitted"
    return (
        f"In exploratory subgroup analyses of {listed(names)}, the model was {again} afresh with that "
        f"variable and its interaction with {words.label(result.arm)} in both parts. Each interaction was "
        "judged by a Wald test of both parts at once, with Holm's adjustment for the number of variables."
    )


def _answer(result: Subgroups, words: Vocabulary) -> str:
    tests = result.interaction_tests().query("part == 'both'").dropna(subset="p_value")
    effect, alpha = f"the effect of {words.label(result.arm)}", 1 - words.level

    def named(rows: pd.DataFrame) -> str:
        return listed(f"{words.label(row.variable)} ({p_text(row.p_value)})" for row in rows.itertuples())

    if tests.empty:
        text = f"the data are too thin to test whether {effect} differs between these subgroups."
    elif len(clear := tests[tests["adjusted_p_value"] < alpha]):
        text = f"{effect} appears to differ by {named(clear)}. That is a lead for another trial to confirm."
    elif len(hinted := tests[tests["p_value"] < alpha]):
        text = (
            f"there is a hint that {effect} differs by {named(hinted)}, but among "
            f"{counted(len(tests), 'test')} chance can explain it."
        )
    else:
        text = (
            f"no clear sign that {effect} differs by "
            f"{listed(map(words.label, tests['variable']), last='or')}. Only a large difference would show, "
            f"so this does not prove that it is the same."
        )
    return words.about_endpoint(text)


def _scales(words: Vocabulary) -> dict[str, Scale]:
    """The difference in cure is left out where follow-up cannot show cure."""
    scales = {}
    if words.may_claim_cure:
        scales["cure"] = Scale(
            "Difference in cure (points)", f"Points ({words.ci})", "fewer cured", "more cured", False
        )
    for part in ("incidence", "latency"):
        own = words.part(part)
        scales[part] = Scale(own.axis, f"{own.ratio.capitalize()} ({words.ci})", own.below, own.above)
    return scales


def _summary(result: Subgroups, words: Vocabulary) -> pd.DataFrame:
    """With counts rounded so that they add up: those of an imputed variable are averages."""
    table = result.summary(words.level)
    for _, own in table.groupby(["variable", "measure", "level"], dropna=False):
        for column in ("events", "patients"):
            table.loc[own.index, column] = np.diff(own[column].cumsum().round(6).round(), prepend=0)
    return table


def _shown(table: pd.DataFrame, measure: str, words: Vocabulary) -> pd.DataFrame:
    """One measure's rows, with the `value`, `low` and `high` that are printed."""
    rows = table[table["measure"] == measure]
    values = 100 * rows[["estimate", "ci_low", "ci_high"]].to_numpy(float).T
    if measure != "cure":
        values = np.array(
            words.ratios(measure, *rows[["ratio", "ratio_low", "ratio_high"]].to_numpy(float).T)
        )
    return rows.assign(value=values[0], low=values[1], high=values[2])


def _chart(result: Subgroups, measure: str, scale: Scale, words: Vocabulary) -> Chart:
    reference, *others = result.levels
    styles = {
        level: Style(f"{level} vs {reference}", colour=group_colour(place), marker=group_marker(place))
        for place, level in enumerate(others, 1)
    }
    groups = []
    shown = _shown(_summary(result, words), measure, words)
    for name, own in shown.groupby("variable", sort=False, dropna=False):
        rows = []
        if isinstance(name, str):
            p_value = own["interaction_p_value"].iloc[0]
            note = "no interaction test" if np.isnan(p_value) else f"interaction {p_text(p_value)}"
            rows.append(Row(words.label(name), [[], [note]], "heading"))
        for subgroup, lines in own.groupby("subgroup", sort=False):
            counts = list(map(events_of, lines["events"], lines["patients"]))
            entries = [Entry(styles[one.level], one.value, one.low, one.high) for one in lines.itertuples()]
            rows.append(
                Row(str(subgroup), [counts, entries], "plain" if isinstance(name, str) else "heading")
            )
        groups.append(rows)
    caption = (
        f"Exploratory. {words.method(result.method)}. Events and patients are those of the two arms "
        "compared. The interaction test covers both parts of the model at once."
    )
    if result.imputed:
        caption += f" Counts by {listed(map(words.label, result.imputed))} are averages over the imputations."
    title = f"{words.label(result.arm)} by subgroup, {scale.title[0].lower()}{scale.title[1:]}"
    alt = f"Forest plot of {title}, with {words.percent} confidence intervals."
    return forest_chart(words.about_endpoint(title), groups, scale, alt, caption)


def _tests_table(result: Subgroups, words: Vocabulary) -> Table:
    tests = result.interaction_tests()
    by_part = {part: own.reset_index() for part, own in tests.groupby("part")}
    columns = {f"{title}, p": by_part[part]["p_value"] for part, title in _PARTS.items()}
    columns["Both parts, adjusted p"] = by_part["both"]["adjusted_p_value"]
    return Table(
        "Does the arm's effect differ between subgroups?",
        pd.DataFrame({"Variable": by_part["both"]["variable"].map(words.label), **columns}),
        formats=dict.fromkeys(columns, numbers.p_value),
        caption="Wald tests on the scale of the ratios. Holm's adjustment is for the number of variables.",
        values=tests,
        sheet="Interaction tests",
    )


def _table(result: Subgroups, words: Vocabulary) -> Table:
    table = _summary(result, words)
    first = table[table["measure"] == "cure"]
    columns = {
        "Subgroup": [
            row.subgroup if row.variable is None else f"{words.label(row.variable)}: {row.subgroup}"
            for row in first.itertuples()
        ],
        "Arms": [f"{row.level} vs {row.reference}" for row in first.itertuples()],
        "Events / patients": [events_of(row.events, row.patients) for row in first.itertuples()],
    }
    for measure, scale in _scales(words).items():
        rows = _shown(table, measure, words)[["value", "low", "high"]].itertuples(index=False)
        columns[scale.title] = [
            numbers.ratio_interval(*own) if scale.ratios else numbers.interval(*own, places=1) for own in rows
        ]
    kinds = {measure: scale.title for measure, scale in _scales(words).items()}
    values = pd.concat(_shown(table, measure, words) for measure in kinds)
    kept = [
        "variable",
        "subgroup",
        "level",
        "reference",
        "events",
        "patients",
        "measure",
        "value",
        "low",
        "high",
    ]
    values = values.assign(measure=values["measure"].map(kinds))[[*kept, "p_value", "interaction_p_value"]]
    title = f"The arm's effect in each subgroup, with {words.percent} confidence intervals"
    return Table(title, pd.DataFrame(columns), values=values, sheet="Subgroups")
