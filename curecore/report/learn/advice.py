"""Exact against approximate imputation. Every figure is read from the validation study's results."""

from functools import cache

import numpy as np
import pandas as pd

from curecore.methods import IMPUTING
from curecore.render import numbers
from curecore.render.blocks import Block, Bullets, Heading, Paragraph
from curecore.render.charts.chart import GREEN, Axis, Chart, Mark, Panel, Points, Rule, Span
from curecore.report.learn.terms import SCENARIO_TITLES, term_name
from curecore.report.method_styles import METHOD_STYLES
from curecore.simulation.evidence import ACCEPTED_COVERAGE, evidence
from curecore.wording import listed

ADVICE = (
    "Report the exact method, and read the approximate one as a check: in simulation, the approximate method "
    "pulled the hazard ratio of an incomplete numeric covariate towards 1, and the exact method did not."
)


def method_advice() -> list[Block]:
    rows = _plain()
    return [
        Paragraph(ADVICE, "lead"),
        Bullets(findings()),
        _chart(rows),
        Heading("Where the methods fall short", 2),
        Bullets(limits()),
        Paragraph(
            f"From {rows['scenario'].nunique()} scenarios of {numbers.count(rows['replicates'].max())} "
            "simulated trials each. The manual's validation page has every figure.",
            "caption",
        ),
    ]


@cache
def findings() -> tuple[str, ...]:
    rows = _plain()
    exact, approximate = (rows[rows["method"] == method] for method in IMPUTING)
    timing = rows.query("scenario in ('B', 'C', 'D', 'F') and part == 'latency' and term == 'W'")
    shrinkage = (timing["bias"] / timing["truth"]).groupby(timing["method"]).mean()
    worst = rows[rows["method"] == "complete-case"]["coverage"].min()
    return (
        f"With a correct model, 95% intervals held the truth in {_range(exact['coverage'])} of trials under "
        f"the exact method, and in {_range(approximate['coverage'])} under the approximate one.",
        f"The log hazard ratio of an incomplete normal covariate came out {_off(shrinkage['approximate'])} "
        f"under the approximate method, and {_off(shrinkage['exact'])} under the exact one.",
        "Either is far safer than dropping patients: complete-case coverage fell to "
        f"{numbers.percent(worst)} where the gaps depended on the outcome.",
    )


@cache
def limits() -> tuple[str, ...]:
    rows, (lowest, _) = _plain(), ACCEPTED_COVERAGE
    short = rows[rows["method"].isin(IMPUTING) & (rows["coverage"] < lowest)]
    sentences = []
    for (name, method), own in short.groupby(["scenario", "method"], sort=False):
        terms = [
            f"{numbers.percent(row.coverage, 1)} for “{term_name((row.part, row.term))}” (bias "
            f"{numbers.decimal(row.bias)})"
            for row in own.itertuples()
        ]
        sentences.append(f"{_title(name)}: the {method} method covered {listed(terms)}.")
    return (
        *sentences,
        "A count, or a skewed or bounded number, is filled with recorded values. The approximate method does "
        "that by predictive mean matching.",
        "Neither method mends values that are missing because of what they are, nor a follow-up that is too "
        "short.",
    )


def _plain() -> pd.DataFrame:
    return evidence().query("variant == 'plain'")


def _title(name: str) -> str:
    title = SCENARIO_TITLES[name]
    return f"{name}: {title}" if len(name) == 1 else title[0].upper() + title[1:]


def _range(shares: pd.Series) -> str:
    return f"{numbers.percent(shares.min(), 1)} to {numbers.percent(shares.max(), 1)}"


def _off(share: float) -> str:
    return f"{numbers.percent(abs(share))} too {'small' if share < 0 else 'large'}"


def _chart(rows: pd.DataFrame) -> Chart:
    names = list(rows["scenario"].unique())

    def dots(measure: str) -> list[Mark]:
        marks: list[Mark] = [Span(y=(row - 0.5, row + 0.5), opacity=0.07) for row in range(0, len(names), 2)]
        for method, offset in zip(IMPUTING, (-0.18, 0.18), strict=True):
            own, style = rows[rows["method"] == method], METHOD_STYLES[method]
            hover = [
                f"{term_name((row.part, row.term))}: {numbers.decimal(getattr(row, measure), 3)}"
                for row in own.itertuples()
            ]
            height = np.array([names.index(name) for name in own["scenario"]]) + offset
            marks.append(
                Points(
                    own[measure],
                    height,
                    colour=style.colour,
                    name=style.name,
                    marker=style.marker,
                    size=7,
                    opacity=0.8,
                    hover=hover,
                )
            )
        return marks

    limits, titles = (len(names) - 0.5, -0.5), [_title(name) for name in names]
    named = Axis(limits=limits, ticks=range(len(names)), tick_text=titles, grid=False, line=False)
    accepted = Span(x=ACCEPTED_COVERAGE, colour=GREEN)
    return Chart(
        "Exact against approximate imputation (simulated)",
        [
            Panel([accepted, *dots("coverage")], Axis("Coverage of 95% intervals", percent=True), named),
            Panel([Rule(x=0.0), *dots("bias")], Axis("Bias (log scale)"), Axis(limits=limits, visible=False)),
        ],
        alt="Coverage and bias of the exact and the approximate method, for every coefficient and scenario.",
        caption=f"One mark for each coefficient. The green band is {_range(pd.Series(ACCEPTED_COVERAGE))}.",
        columns=2,
        share_y=True,
        height=90 + 28 * len(names),
    )
