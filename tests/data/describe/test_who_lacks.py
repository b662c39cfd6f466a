"""The odds of lacking a value, against counts worked by hand and a separate maximisation."""

import re

import numpy as np
import pytest
from scipy.optimize import minimize

from curecore.data.columns import Column
from curecore.data.describe.who_lacks import who_lacks
from curecore.data.endpoint import Response, code_endpoint
from curecore.locations import SAMPLE_DATA
from curecore.report.data.who_lacks import who_lacks_blocks
from tests.data.trial_files import trial_of


def test_a_factor_alone_has_woolfs_interval_and_the_g_test():
    lacking, having = np.array([0, 10, 30]), np.array([20, 90, 70])
    codes = np.repeat([0.0, 1, 2, 0, 1, 2], [*lacking, *having])
    (found,) = who_lacks(np.arange(220) < 40, [Column("arm", codes, ("A", "B", "C"))]).predictors
    none, reference, compared = found.contrasts
    assert (none.lacking, np.isnan(none.alone[0]), reference.is_reference) == (0, True, True)
    margin = 1.959964 * np.sqrt(1 / 10 + 1 / 90 + 1 / 30 + 1 / 70)
    assert compared.alone == pytest.approx(30 * 90 / (70 * 10) * np.exp([0, -margin, margin]), rel=1e-5)
    seen = np.array([10, 30, 20, 90, 70])
    expected = np.array([100 * 40, 100 * 40, 20 * 180, 100 * 180, 100 * 180]) / 220
    assert found.p_value == pytest.approx(np.exp(-seen @ np.log(seen / expected)))  # chi-square on 2 df


def test_adjusted_ratios_are_those_of_one_model_without_the_redundant_column():
    rng = np.random.default_rng(0)
    age = rng.normal(60, 10, 3000)
    frail = (age + rng.normal(0, 8, 3000) > 60).astype(float)
    gap = rng.random(3000) < 1 / (1 + np.exp(1 - (age - 60) / 10))
    found = who_lacks(
        gap, [Column("frail", frail, ("No", "Yes")), Column("age", age), Column("days", age * 365)]
    )
    design = np.column_stack([np.ones(3000), frail, (age - 60) / age.std(ddof=1)])
    best = minimize(
        lambda b: np.mean(np.logaddexp(0, design @ b) - gap * (design @ b)), np.zeros(3), tol=1e-9
    )
    by_frailty, by_age = found.predictors[0].contrasts[1], found.predictors[1].contrasts[0]
    assert [by_frailty.adjusted[0], by_age.adjusted[0]] == pytest.approx(np.exp(best.x[1:]), rel=1e-4)
    chance = 1 / (1 + np.exp(-design @ best.x))
    error = np.sqrt(np.linalg.inv(design.T * (chance * (1 - chance)) @ design)[1, 1])
    assert by_frailty.adjusted[2] == pytest.approx(np.exp(best.x[1] + 1.959964 * error), rel=1e-4)
    assert by_frailty.adjusted[2] < by_frailty.alone[1]


def lead_and_advice(data, name):
    trial = trial_of(data.to_csv(index=False))
    endpoint = code_endpoint(trial.frame, Response("time", "status"))
    blocks = who_lacks_blocks(trial, endpoint, name, "rx", ["age", "sex", "nodes", "differ"])
    return " ".join(block.text for block in blocks[:2])


def test_the_words_follow_the_evidence(colon):
    every = lambda step: colon["id"] % step == 0  # noqa: E731
    assert "No clear link" in lead_and_advice(colon.assign(crp=colon["age"].mask(every(7))), "crp")
    by_outcome = lead_and_advice(
        colon.assign(crp=colon["age"].mask(every(3) & (colon["status"] == 1))), "crp"
    )
    assert "in patients with the event" in by_outcome and "complete cases alone may be biased" in by_outcome
    by_arm = lead_and_advice(colon.assign(crp=colon["age"].mask(colon["rx"] == "Lev")), "crp")
    assert "where rx is Lev (100% against 0%)" in by_arm
    assert "at one end of age" in lead_and_advice(
        colon.assign(crp=colon["age"].mask(colon["age"] > 75)), "crp"
    )
    assert "only a strong one" in lead_and_advice(colon.assign(crp=colon["age"].mask(every(900))), "crp")
    assert "nobody to compare" in lead_and_advice(colon.assign(crp=np.nan), "crp")


def test_a_case_cohort_design_shows_as_a_link_with_the_outcome_alone():
    """The Wilms sample has central histology for every relapse, and for a random share of the rest."""
    trial = trial_of((SAMPLE_DATA / "wilms.csv").read_bytes())
    endpoint = code_endpoint(trial.frame, Response("edrel", "rel"))
    lead, meaning, chart, _ = who_lacks_blocks(trial, endpoint, "histology", "stage_group", ["age_years"])
    assert "in patients without the event (83% against 0%)" in lead.text
    assert re.match("Allowing for .* no clear link is left with .*stage_group", meaning.text)
    assert chart.caption.endswith("lack the value: Outcome (Event).")


def test_the_arms_are_compared_with_the_models_reference(colon):
    trial = trial_of(colon.to_csv(index=False))
    endpoint = code_endpoint(trial.frame, Response("time", "status"))
    details = who_lacks_blocks(trial, endpoint, "nodes", "rx", [], reference={"rx": "Obs"})[-1]
    rows = details.blocks[0].frame.set_index("Variable")["Odds ratio"]
    # Nodes are missing for 3 of 315 under observation, and 9 of 304 on Lev+5FU.
    assert (rows["Obs"], rows["Lev+5FU"][:4]) == ("reference", f"{9 / 295 / (3 / 312):.2f}")
