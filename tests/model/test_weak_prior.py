"""The weak prior for small trials, and the notices that lead to it."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import curecore as cc

EXPECTED = json.loads((Path(__file__).parents[1] / "reference/real_trials.json").read_text())["weak_prior"]
MODEL = cc.CureModel("time", "status", ["rx", "nodes"], ["rx"], reference={"rx": "Obs"})
WEAK = replace(MODEL, penalty="weak")


@pytest.fixture
def small(colon):
    return colon[(colon.id <= 70) & ~((colon.rx == "Lev") & (colon.status == 0))]


def causes(fit):
    return [notice.text for notice in fit.notices if notice.code == "not-estimable"]


def test_it_matches_the_reference_where_the_plain_fit_has_no_estimate(small):
    assert "use the weak prior" in causes(cc.fit(small, MODEL))[0].lower()
    fit = cc.fit(small, WEAK)
    assert fit.summary().estimate.tolist() == pytest.approx(EXPECTED["estimate"], abs=1e-5)
    assert fit.summary().std_error.tolist() == pytest.approx(EXPECTED["std_error"], rel=1e-3)
    assert "weak-prior" in {notice.code for notice in fit.notices}


@pytest.mark.parametrize("method", ["exact", "approximate"])
def test_it_serves_imputation_and_the_bootstrap(small, method):
    data = small.assign(nodes=small.nodes.mask(small.id % 7 == 0))
    fit = cc.fit_imputed(data, WEAK, method, 2, 5, seed=1, standard_errors="bootstrap", resamples=20)
    assert np.isfinite(fit.summary().std_error).all()
    assert fit.summary().estimate[1] == pytest.approx(EXPECTED["estimate"][1], abs=0.5)


def test_it_does_not_hide_collinear_covariates(colon):
    with pytest.raises(cc.ModelError, match="collinear"):
        cc.fit(colon.assign(months=12 * colon.age), replace(WEAK, incidence=["age", "months"]))


def staged(colon, **levels):
    stage = np.where(colon.id % 3 == 0, "II", "III").astype(object)
    for level, status in levels.items():
        stage[colon.index[colon.status == status][:3]] = level
    return cc.fit(colon.assign(stage=stage), cc.CureModel("time", "status", ["stage"]))


def test_a_rare_reference_is_named_with_a_better_one(colon):
    (cause,) = causes(staged(colon, I=0))
    assert "no events among patients with 'stage' = 'I'" in cause
    assert "Choose another, such as 'III'" in cause


def test_each_level_gets_its_own_cause(colon):
    none, all_ = causes(staged(colon, IV=0, V=1))
    assert none.startswith("'stage[IV]' in") and "no events among patients with 'stage' = 'IV'" in none
    assert all_.startswith("'stage[V]' in") and "Every patient with 'stage' = 'V' had the event" in all_
