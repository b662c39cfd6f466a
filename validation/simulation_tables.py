"""Rewrite the manual's tables from the saved results: python -m validation.simulation_tables"""

import re
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import norm

from curecore.methods import SIMULATION_METHODS
from curecore.render.numbers import decimal
from curecore.report.learn.advice import findings
from curecore.report.learn.terms import SCENARIO_TITLES
from curecore.simulation.evidence import evidence
from curecore.simulation.scenarios import ADDED_SCENARIOS, PAPER_SCENARIOS
from curecore.wording import listed

ROOT = Path(__file__).resolve().parents[1]
PAGES = (ROOT / "docs/validation.md", ROOT / "validation/tables.md")
KEY = ["scenario", "method", "part", "term"]
MATCHING = "approximate-pmm"


def reference(name: str) -> pd.DataFrame:
    return pd.read_csv(ROOT / f"tests/reference/simulation_{name}.csv", comment="#")


def results() -> pd.DataFrame:
    """The runs at the scenarios' own correlation, with matching as a method of its own."""
    rows = evidence().query("variant != 'uncorrelated'")
    return rows.assign(method=rows["method"].mask(rows["variant"] == "matching", MATCHING))


def against_prototype() -> pd.DataFrame:
    """Each difference in units of its Monte Carlo error. Both studies have 1,000 replicates.

    The prototype matches donors by another rule, so its matching is not the same method as ours.
    """
    both = (
        results().query("method != @MATCHING").merge(reference("prototype"), on=KEY, suffixes=("", "_other"))
    )
    scores = []
    for measure, rounding in (("bias", 0.001), ("ci_width", 0.01), ("coverage", 0.001)):
        gap = both[measure] - both[f"{measure}_other"]
        error = np.sqrt(2 * both[f"{measure}_mc_error"] ** 2 + rounding**2 / 12)
        scores.append(both[KEY].assign(measure=measure, gap=gap, score=gap / error))
    return pd.concat(scores, ignore_index=True)


def widths_against_paper() -> pd.DataFrame:
    """Full-data and complete-case widths less the paper's, with the correlation that was simulated."""
    rows = evidence().query("method in ('full', 'complete-case')")
    both = rows.merge(reference("paper"), on=KEY, suffixes=("", "_paper"))
    correlation = np.where(both["variant"] == "uncorrelated", 0.0, 0.5)
    return both[KEY].assign(correlation=correlation, gap=both["ci_width"] - both["ci_width_paper"])


def _markdown(headings: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    lines = [list(headings), *([str(cell) for cell in row] for row in rows)]
    lines.insert(1, ["---"] * len(lines[0]))
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _span(values: pd.Series, places: int = 3) -> str:
    return f"{decimal(values.min(), places)} to {decimal(values.max(), places)}"


def _symbol(part: str, term: str) -> str:
    return f"{'α' if part == 'incidence' else 'β'} {'0' if term == 'Intercept' else term}"


def _overview() -> str:
    rows = []
    for name, own in results().groupby("scenario", sort=False):
        spans = [_span(own.loc[own["method"] == method, "coverage"]) for method in SIMULATION_METHODS]
        rows.append([f"{name}: {SCENARIO_TITLES[str(name)]}", *spans])
    return _markdown(["Scenario", *SIMULATION_METHODS], rows)


def _failures() -> str:
    failed = results().groupby(["method", "scenario"], sort=False)["failed_replicates"].max()
    places = [f"{count} {method} fits in `{name}`" for (method, name), count in failed.items() if count]
    return f"Fits with no finite estimate are left out: {listed(places) if places else 'there were none'}."


def _prototype() -> str:
    gaps = against_prototype()
    return (
        f"Of {len(gaps)} gaps in bias, width and coverage, {(gaps['score'].abs() > 2).sum()} exceed two "
        f"Monte Carlo errors, where {2 * norm.sf(2) * len(gaps):.0f} are expected. The largest is "
        f"{gaps['score'].abs().max():.1f} errors."
    )


def _widths() -> str:
    gaps = widths_against_paper()
    largest = gaps["gap"].abs().groupby([gaps["scenario"] == "D", gaps["correlation"]]).max()
    return (
        f"The largest gap in width is {largest[True, 0.5]:.3f} in D. Elsewhere it is {largest[False, 0]:.3f} "
        f"with no correlation, and {largest[False, 0.5]:.3f} with 0.5."
    )


def _scenario(name: str) -> str:
    own = results().query("scenario == @name").merge(reference("paper"), "left", KEY, suffixes=("", "_paper"))
    rows = []
    for (part, term, truth), methods in own.groupby(["part", "term", "truth"], sort=False):
        for place, row in enumerate(methods.itertuples()):
            ours = [decimal(value, 3) for value in (row.bias, row.mse, row.ci_width, row.coverage)]
            ours[0] += f" ({row.bias_mc_error:.3f})"
            paper = [decimal(value) for value in (row.mse_paper, row.ci_width_paper, row.coverage_paper)]
            label = "" if place else f"{_symbol(part, term)} = {truth:g}".replace("-", "−")
            rows.append([label, row.method, *ours, *paper])
    headings = ["Truth", "Method", "Bias (error)", "MSE", "Width", "Coverage"]
    if own["coverage_paper"].notna().any():
        headings += ["Paper: MSE", "width", "coverage"]
    table = _markdown(headings, (row[: len(headings)] for row in rows))
    return f"### {name}: {SCENARIO_TITLES[name]} (seed {own['seed'].iloc[0]})\n\n{table}"


def _advice() -> str:
    _, shrinkage, _ = findings()
    return shrinkage


TABLES: dict[str, Callable[[], str]] = {
    "overview": _overview,
    "failures": _failures,
    "advice": _advice,
    "prototype": _prototype,
    "widths": _widths,
    "paper": lambda: "\n\n".join(_scenario(scenario.name) for scenario in PAPER_SCENARIOS),
    "added": lambda: "\n\n".join(_scenario(scenario.name) for scenario in ADDED_SCENARIOS),
}


def with_tables(page: str) -> str:
    """The page, with the text between each `<!-- name -->` and its `<!-- end -->` made afresh."""
    return re.sub(
        r"<!-- (\w+) -->.*?<!-- end -->",
        lambda found: f"<!-- {found[1]} -->\n{TABLES[found[1]]()}\n<!-- end -->",
        page,
        flags=re.DOTALL,
    )


def rewrite_tables() -> None:
    for page in PAGES:
        page.write_text(with_tables(page.read_text(encoding="utf-8")), encoding="utf-8")


if __name__ == "__main__":
    rewrite_tables()
