"""The saved validation results against outside figures, and the texts that quote them."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from curecore.report.learn import advice
from curecore.simulation.evidence import evidence
from curecore.simulation.replicate import Analyses, StudyDesign, run_replicate
from curecore.simulation.scenarios import SCENARIOS
from validation import simulation_tables as tables
from validation.simulation_study import FIRST_REPLICATES, cases


def test_every_scenario_is_there_with_its_present_truth_and_no_failure_but_of_thin_complete_cases():
    rows = evidence()
    assert (rows.replicates == 1000).all()
    assert not rows.query("not (method == 'complete-case' and scenario in ('mixed', 'small'))").failures.any()
    for name, scenario in SCENARIOS.items():
        own = rows[(rows.scenario == name) & (rows.method == "exact")]
        assert dict(zip(zip(own.part, own.term, strict=True), own.truth, strict=True)) == scenario.truth


def test_the_papers_scenarios_agree_with_the_prototype():
    scores = tables.against_prototype()["score"]
    assert len(scores) == 3 * (tables.reference("prototype").method != tables.MATCHING).sum()
    assert scores.abs().max() < norm.isf(0.025 / len(scores))


def test_widths_are_the_papers_at_the_correlation_that_it_seems_to_have_used():
    widths = tables.widths_against_paper()
    chosen = widths[widths.correlation == np.where(widths.scenario == "D", 0.5, 0)]
    assert set(chosen.scenario) == set("ABCDEF")
    assert chosen.gap.abs().max() <= 0.03


def test_the_exact_method_covers_93_to_97_percent_with_a_correct_model():
    rows = evidence().query("method == 'exact'")
    assert rows.coverage.between(0.93, 0.97).all()


def test_the_advice_follows_from_the_results():
    rows = evidence().query("variant == 'plain'")
    timing = rows.query("scenario in ('B', 'C', 'D', 'F') and part == 'latency' and term == 'W'")
    assert (timing.query("method == 'approximate'").bias < -0.03).all()
    assert (timing.query("method == 'exact'").bias.abs() < 0.02).all()


def test_a_shortfall_in_the_results_would_be_stated(monkeypatch):
    rows = evidence()
    rows.loc[rows.query("scenario == 'B' and method == 'exact' and term == 'X'").index, "coverage"] = 0.912
    monkeypatch.setattr(advice, "evidence", lambda: rows)
    assert "the exact method covered 91.2%" in advice.limits.__wrapped__()[0]


def test_the_manuals_tables_are_up_to_date():
    page = "".join(one.read_text(encoding="utf-8") for one in tables.PAGES)
    assert all(f"<!-- {name} -->" in page for name in tables.TABLES)
    assert tables.with_tables(page) == page


@pytest.mark.parametrize(
    ("variant", "scenario", "seed", "options"),
    [case for case in cases() if case[0] != "uncorrelated"],
    ids=lambda value: getattr(value, "name", ""),
)
def test_the_engine_still_gives_the_first_replicate_of_the_saved_study(variant, scenario, seed, options):
    """If this fails, run `python -m validation.simulation_study` for that scenario."""
    saved = pd.read_csv(FIRST_REPLICATES)
    saved = saved[(saved.variant == variant) & (saved.scenario == scenario.name)]
    analyses = Analyses(tuple(saved.method.unique()), matching=options.get("matching", False))
    attempts = run_replicate(StudyDesign((scenario,), seed, analyses), scenario, 0).attempts.values()
    now = np.array([limits for attempt in attempts for limits in attempt.intervals])
    assert now == pytest.approx(saved[["estimate", "ci_low", "ci_high"]].to_numpy(), abs=1e-5)
