"""How well are figures traced, with no correction? `python -m validation.traced_figures [SEED] [COUNT]`

Trials from R's survival package, whole or sampled, are drawn in random styles by R, Matplotlib and Plotly
in turn. That needs `Rscript` and a Chromium. The ticks are given to the nearest pixel, and each curve gets
one click, out by up to a pixel, where it is furthest from the others. The tracer was developed on seeds
1 and 2, and is judged on the default.
"""

import io
import sys
from collections.abc import Iterator

import numpy as np
import pandas as pd

from curecore.errors import CureError
from curecore.followup.unadjusted import log_hazard_ratios
from curecore.published.curves import Curve
from curecore.published.reconstruction import rebuild
from curecore.published.risk_table import AtRisk
from curecore.published.tracing.figure import Tracing, trace
from curecore.published.tracing.picture import open_picture
from validation.figures.drawing import PALETTES, Drawn, Style, draw, tallies
from validation.rebuilt_patients import survival_cohorts

SEED, COUNT = 2024, 60
MOST_POINTS, MOST_LOG_RATIO = 1.0, 0.05


def random_style(program: str, random: np.random.Generator) -> Style:
    width, palette = int(random.choice([520, 640, 800, 1000, 1400, 2000])), str(random.choice(list(PALETTES)))
    ticks, bands, grid, guides, labels, dashed = (random.random(6) < [0.5, 0.35, 0.4, 0.3, 0.3, 0.2]).tolist()
    return Style(
        program,
        width,
        round(width * random.uniform(0.62, 0.85)),
        palette,
        line=float(random.choice([1, 1.5, 2])),
        dashed=dashed or palette == "black",
        ticks=ticks,
        bands=bands,
        grid=grid,
        guides=guides,
        labels=labels,
        jpeg=int(random.choice([0, 0, 0, 0, 70, 85])),
    )


def figures(seed: int, count: int) -> Iterator[tuple[pd.DataFrame, Style, Drawn]]:
    from playwright.sync_api import sync_playwright

    from tests.app.driver import launch_browser

    random = np.random.default_rng(seed)
    cohorts = [rows for _, rows in survival_cohorts().rename(columns={"years": "time"}).groupby("cohort")]
    with sync_playwright() as playwright:
        browser = launch_browser(playwright)
        for place in range(count):
            rows = cohorts[random.integers(len(cohorts))]
            rows = rows.sample(min(len(rows), random.choice([150, 300, 600, 1000])), random_state=random)
            if random.random() < 0.6:
                rows = rows[rows["arm"].isin(sorted(set(rows["arm"]))[-2:])]
            style = random_style(("R", "Matplotlib", "Plotly")[place % 3], random)
            yield rows, style, draw(rows, style, browser)


def traced(rows: pd.DataFrame, drawn: Drawn, random: np.random.Generator) -> Tracing:
    curves = {name: Curve(one.times, one.survival) for name, one in tallies(rows).items()}
    end, clicks = rows["time"].max(), {}
    for name, curve in curves.items():
        times = np.linspace(0.15, 0.85, 100) * min(one.end for one in curves.values())
        nearby = times + np.linspace(-0.01, 0.01, 5)[:, None] * end
        apart = [np.abs(one.at(nearby) - curve.at(times)) for one in curves.values() if one is not curve]
        time = times[np.min(apart, axis=(0, 1)).argmax()]
        pixel = np.interp(time, (0, end), drawn.x), np.interp(curve.at(time), (0, 1), drawn.y)
        clicks[name] = np.rint(pixel + random.uniform(-1, 1, 2))
    x, y = zip(np.rint(drawn.x), (0, end), strict=True), zip(np.rint(drawn.y), (0, 1), strict=True)
    return trace(open_picture(io.BytesIO(drawn.content)).image, list(x), list(y), clicks, {})


def judged(rows: pd.DataFrame, drawn: Drawn, tracing: Tracing) -> dict[str, object]:
    """The worst arm's figures. A step that is out by two pixels of a plot 600 wide is in its place."""
    arms, end = tallies(rows), rows["time"].max()
    times, slack = np.arange(7) / 7 * end, end * max(2 / 600, 2 / (drawn.x[1] - drawn.x[0]))
    table = {name: AtRisk(tuple(times), tuple(one.followed_to(times))) for name, one in arms.items()}
    rebuilt = rebuild(tracing.points, table)
    pairs = [
        (Curve(*tracing.points[name]).ending_at(one.end), Curve(one.times, one.survival))
        for name, one in arms.items()
    ]
    ours = log_hazard_ratios([arm.patients.tally for arm in rebuilt.arms.values()])[0]
    return {
        "mean": 100 * max(found.gaps_to(true).mean() for found, true in pairs),
        "largest": 100 * max(found.gaps_to(true, slack).max() for found, true in pairs),
        "log ratio": np.abs(ours - log_hazard_ratios(list(arms.values()))[0]).max(),
        "flagged": any(notice.level == "warning" for notice in (*tracing.notices, *rebuilt.notices)),
    }


def main(seed: int = SEED, count: int = COUNT) -> None:
    results, random = [], np.random.default_rng(seed)
    for rows, style, drawn in figures(seed, count):
        try:
            result = judged(rows, drawn, traced(rows, drawn, random))
        except CureError:
            result = {"flagged": True}
        results.append(vars(style) | {"arms": rows["arm"].nunique()} | result)
    table = pd.DataFrame(results)
    print(table.round(3).to_string())
    for gap in ("mean", "largest"):
        good = (table[gap] <= MOST_POINTS) & (table["log ratio"] <= MOST_LOG_RATIO)
        print(
            f"By the {gap} gap: {good.sum()} of {len(table)} are within {MOST_POINTS:g} point and "
            f"{MOST_LOG_RATIO}. Flagged: {table['flagged'][~good].sum()} of the rest, and "
            f"{table['flagged'][good].sum()} of those. Median gap {table[gap].median():.2f} points."
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
