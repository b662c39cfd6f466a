"""A simulation study in words, a table and figures."""

from collections.abc import Iterator
from dataclasses import asdict
from functools import partial

import numpy as np
import pandas as pd
from scipy.stats import binom

from curecore.methods import IMPUTING, METHOD_NAMES
from curecore.model.specification import PartAndTerm
from curecore.render import numbers
from curecore.render.blocks import Block, Bullets, Details, Heading, Paragraph, Table
from curecore.render.charts.chart import Axis, Band, Chart, Dash, Line, Mark, Panel, Rule
from curecore.render.charts.row_layout import row_chart
from curecore.render.charts.rows import PlotColumn, Row
from curecore.report.learn.terms import TERM_KEY, describe, method_entries, term_name
from curecore.report.method_styles import METHOD_STYLES
from curecore.simulation.performance import Study
from curecore.simulation.scenarios import SCENARIOS
from curecore.wording import counted, listed

NOMINAL = 0.95
_HEADINGS = {"bias": "Bias", "mse": "MSE", "ci_width": "Interval width", "coverage": "Coverage"}
_ENOUGH_TO_JUDGE = 20
# Sound methods miss in the same trials, so their lines lie on top of each other.
_STROKES: dict[str, tuple[Dash, float]] = {
    "full": ("solid", 5),
    "complete-case": ("solid", 2),
    "exact": ("dash", 3),
    "approximate": ("dot", 2.5),
}


def study_blocks(study: Study) -> list[Block]:
    blocks: list[Block] = []
    summary, analyses = study.summary(), study.design.analyses
    settings = f"Seed {study.seed}."
    if set(analyses.methods) & set(IMPUTING):
        settings += f" {analyses.imputations} imputations, each after {analyses.iterations} iterations."
        settings += " The approximate method used predictive mean matching." if analyses.matching else ""
    for scenario in study.design.scenarios:
        rows = summary[summary["scenario"] == scenario.name]
        if len(study.design.scenarios) > 1:
            blocks.append(Heading(f"Scenario {scenario.name}"))
        trials = counted(int(rows["replicates"].max()), "simulated trial")
        blocks += [
            Paragraph(f"A sound 95% interval holds the truth in 95% of trials. In {trials}:", "lead"),
            Bullets(list(_verdicts(rows))),
            _performance_chart(rows),
            Details("All the figures", [_table(rows)]),
            Paragraph(f"Each trial: {describe(scenario)} {settings}", "caption"),
        ]
    return [*blocks, *study.notices]


def _verdicts(rows: pd.DataFrame) -> Iterator[str]:
    for method, own in rows.groupby("method", sort=False):
        name, scored = METHOD_NAMES[str(method)], own["replicates"] - own["failures"]
        if scored.min() < _ENOUGH_TO_JUDGE:
            yield f"{name}: {counted(int(scored.min()), 'trial')} gave a result, too few to judge."
            continue
        # With so many rows, some fall below 95% by chance alone. Name only those that chance rarely would.
        chance = binom.cdf((own["coverage"] * scored).round(), scored, NOMINAL)
        short = [
            f"{numbers.percent(row.coverage)} for “{term_name((row.part, row.term))}” (bias "
            f"{numbers.decimal(row.bias)})"
            for row in own[chance < 0.05 / len(rows)].itertuples()
        ]
        low, high = (numbers.percent(share) for share in own["coverage"].agg(["min", "max"]))
        if short:
            yield f"{name}: falls short, with {listed(short)}."
        else:
            span = low if low == high else f"{low} to {high}"
            yield f"{name}: {span}, no further below 95% than chance explains."


def _performance_chart(rows: pd.DataFrame) -> Chart:
    terms = list(dict.fromkeys(zip(rows["part"], rows["term"], strict=True)))

    def intervals(measure: str, bounds: tuple[float, float] = (-np.inf, np.inf)) -> dict[str, np.ndarray]:
        value, reach = rows[measure].to_numpy(), 1.96 * rows[f"{measure}_mc_error"].to_numpy()
        found = np.column_stack([value, value - reach, value + reach]).clip(*bounds)
        return {method: found[rows["method"] == method] for method in rows["method"].unique()}

    measures = intervals("coverage", (0, 1)), intervals("bias"), intervals("ci_width")
    return row_chart(
        "Coverage, bias and interval width (simulated)",
        [
            [Row(term_name(term), [method_entries(one, at) for one in measures])]
            for at, term in enumerate(terms)
        ],
        [
            PlotColumn(Axis("Coverage", percent=True), Rule(x=NOMINAL)),
            PlotColumn(Axis("Bias"), Rule(x=0.0)),
            PlotColumn(Axis("Interval width")),
        ],
        alt="Each method's coverage, bias and mean interval width, for every coefficient.",
        caption=f"Dashed lines are the ideal, and whiskers are 95% Monte Carlo limits. {TERM_KEY}",
    )


def _table(rows: pd.DataFrame) -> Table:
    three = partial(numbers.decimal, places=3)
    table = {
        "Method": rows["method"],
        "Part": rows["part"],
        "Term": rows["term"],
        "Truth": rows["truth"].map(numbers.number),
    }
    for measure, heading in _HEADINGS.items():
        table[heading] = rows[measure].map(three) + " (" + rows[f"{measure}_mc_error"].map(three) + ")"
    return Table(
        "",
        pd.DataFrame(table | {"Failures": rows["failures"]}),
        caption="On the log scale, with Monte Carlo standard errors in brackets. MSE: mean squared error.",
    )


def running_coverage(study: Study, term: PartAndTerm, replicates: int) -> Chart:
    """The share of trials so far whose interval held the truth, in a study of one scenario."""
    rows = study.estimates()
    rows = rows[(rows["part"] == term[0]) & (rows["term"] == term[1])].dropna()
    trials = np.arange(1, replicates + 1)
    low, high = binom.interval(0.95, trials, NOMINAL)
    marks: list[Mark] = [Band(trials, low / trials, high / trials), Rule(y=NOMINAL)]
    for method, own in rows.groupby("method", sort=False):
        held = own["truth"].between(own["ci_low"], own["ci_high"]).expanding().mean()
        style = METHOD_STYLES[str(method)]
        dash, width = _STROKES[str(method)]
        marks.append(
            Line(trials[: len(held)], held, colour=style.colour, name=style.name, dash=dash, width=width)
        )
    x, y = Axis("Trials analysed", limits=(1, replicates)), Axis("Coverage", limits=(0, 1.02), percent=True)
    return Chart(
        f"Coverage as the simulated study runs: {term_name(term)}",
        [Panel(marks, x, y, title=f"Coverage so far for “{term_name(term)}”")],
        alt="The running share of trials in which each method's interval holds the true value.",
        caption="The share of trials so far whose 95% interval held the truth. A sound method stays mostly "
        "within the shaded band.",
        height=320,
    )


def study_command(study: Study) -> str:
    """The command that repeats a study of one ready-made or changed scenario, with the default analyses."""
    (scenario,) = study.design.scenarios
    flags = {"scenario": scenario.name, "replicates": len(study.finished), "seed": study.seed}
    ready_made = asdict(SCENARIOS[scenario.name])
    for name, value in asdict(scenario).items():
        if value != ready_made[name]:
            effects = isinstance(value, dict)
            flags[name] = ",".join(f"{term}={effect}" for term, effect in value.items()) if effects else value
    return " ".join(["curecore simulate", *(f"--{name} {value}" for name, value in flags.items())])
