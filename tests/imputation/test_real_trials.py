"""Auxiliaries, shapes, derived columns and drifting chains, on trials of the validation study's designs."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import curecore as cc
from curecore.imputation import imputing
from curecore.imputation.link_finding import encode_linked
from curecore.imputation.shapes import unlike_normal
from validation.real_trials import DESIGNS

METHODS = pytest.mark.parametrize("method", ["exact", "approximate"])


def trial(name, patients=None):
    design, random = DESIGNS[name], np.random.default_rng(1)
    full = design.make(random, patients or design.patients)
    return full, design.with_gaps(random, full), design.model


def codes(result):
    return {notice.code for notice in result.notices}


@pytest.mark.parametrize("name", ["prognostic-auxiliary", "auxiliary-after-outcome", "log-normal", "square"])
def test_the_exact_method_comes_near_the_fit_to_the_full_data(name):
    full, data, model = trial(name, 6000)
    whole, pooled = cc.fit(full, model).summary(), cc.fit_imputed(data, model, "exact", 3, 12, 1).summary()
    assert ((pooled.estimate - whole.estimate).abs() < 2.5 * whole.std_error).all()


def test_what_the_event_adds_to_an_auxiliary_changes_no_exact_draw():
    _, data, model = trial("auxiliary-after-outcome")
    plain, moved = (
        cc.impute(data.assign(A=data.A + added * data.event), model, "exact", 2, 3, seed=1)
        for added in (0, 5)
    )
    assert moved.cells["W"] == pytest.approx(plain.cells["W"], abs=1e-8)


def test_a_chain_with_an_auxiliary_is_near_its_target_from_the_first_iteration():
    full, data, model = trial("prognostic-auxiliary", 6000)
    gaps, completed = data.W.isna(), cc.impute(data, model, "exact", 2, 1, seed=1).completed(0)
    assert completed.W[gaps].corr(data.A) == pytest.approx(full.W[gaps].corr(data.A), abs=0.06)


def test_recorded_values_follow_the_other_covariates():
    full, data, model = trial("log-normal", 6000)
    gaps, completed = data.W.isna(), cc.impute(data, model, "exact", 2, 10, seed=1).completed(0)
    assert np.log(completed.W[gaps]).corr(data.Z) == pytest.approx(
        np.log(full.W[gaps]).corr(data.Z), abs=0.08
    )


def test_recorded_values_carry_the_uncertainty_about_their_own_distribution():
    """The mean of 280 gaps, predicted from 120 values, has the variance s²/280 + s²/120."""
    random = np.random.default_rng(1)
    data = DESIGNS["normal"].make(random, 400).assign(W=np.append(random.poisson(2, 120), [np.nan] * 280))
    cells = cc.impute(data, cc.CureModel("time", "event", ["W"]), "exact", 400, 12, seed=1).cells["W"]
    assert cells.mean(axis=1).var() == pytest.approx(data.W.var() * (1 / 280 + 1 / 120), rel=0.22)


def test_columns_that_steps_made_from_a_source_outside_the_model_follow_it():
    _, data, _ = trial("normal")
    steps = ["high=cut(W,1)", "above=cut(W,-1)"]
    made = cc.read_table(io.BytesIO(data.to_csv(index=False).encode()), steps=steps)
    imputed = cc.impute(made, cc.CureModel("time", "event", ["high", "above"]), "exact", 2, 3, seed=1)
    assert {link.name: link.sources for link in imputed.links} == {"high": ("W",), "above": ("W",)}
    completed = imputed.completed(0)
    assert (completed.high.cat.codes == (completed.W >= 1)).all()


def test_the_arm_helps_to_impute_in_a_plan_whose_model_leaves_it_out():
    plan = cc.Analysis(
        endpoint={"time": "time", "event": "event"}, arm="arm", models={"Main": {"latency": ["W"]}}
    )
    assert plan.cure_model().auxiliary == ("arm",)
    assert plan.changed(settings={"impute_with_arm": False}).cure_model().auxiliary == ()


def test_completed_data_keep_an_auxiliary_as_it_was():
    _, data, model = trial("auxiliary-after-outcome")
    draws = cc.impute(data, model, "exact", 2, 3, seed=1)
    assert draws.completed(0).A.equals(data.A)
    assert np.array_equal(draws.cohort.values["A"], data.A.iloc[draws.cohort.rows])


@METHODS
def test_many_centres_do_not_inflate_a_rare_level(method):
    _, data, model = trial("45-centres", 300)
    with_centres, without = (
        cc.impute(data, own, method, 20, 10, seed=1).cells["W"].mean()
        for own in (model, replace(model, auxiliary=[]))
    )
    assert with_centres < 1.35 * without


@pytest.mark.parametrize(
    ("make", "shape"),
    [
        (lambda random: random.normal(60, 10, 500).round(), None),
        (lambda random: random.normal(0, 1, 500), None),
        (lambda random: random.poisson(3, 500).astype(float), "a count or score"),
        (lambda random: random.lognormal(5, 0.6, 500), "skewed"),
        (lambda random: random.lognormal(5.5, 0.6, 500).round(), "skewed"),
        (lambda random: random.uniform(50, 100, 500), "bounded"),
    ],
)
def test_a_numbers_shape_is_told_from_its_values(make, shape):
    assert [unlike_normal(make(np.random.default_rng(seed))) for seed in range(20)] == [shape] * 20


@METHODS
@pytest.mark.parametrize("name", ["count", "log-normal", "bounded"])
def test_only_recorded_values_are_imputed_by_default(name, method):
    _, data, model = trial(name)
    draws = cc.impute(data, model, method, 2, 3, seed=1)
    assert np.isin(draws.cells["W"], data.W.dropna()).all()
    assert "recorded-draws" in codes(draws)


@METHODS
def test_a_bell_curve_for_a_count_is_named_by_the_fit_and_by_the_diagnostics(method):
    _, data, model = trial("count")
    bell, usual = (cc.fit_imputed(data, model, method, 3, 5, 1, draws=own) for own in ({"W": "normal"}, None))
    assert "normal-draws" in codes(bell)
    assert cc.diagnose(bell).impossible == {"W": pytest.approx((bell.draws.cells["W"] < 0).mean())}
    assert "impossible-values" in codes(cc.diagnose(bell)) - codes(cc.diagnose(usual))


@pytest.mark.parametrize("draws", [{"W": "poisson"}, ["W"], {"absent": "normal"}])
def test_wrong_draws_are_refused(draws):
    _, data, model = trial("count")
    with pytest.raises(cc.CureError, match="`draws`"):
        cc.impute(data, model, draws=draws)


@METHODS
@pytest.mark.parametrize(
    ("name", "agree"),
    [
        ("log-and-group", lambda rows: (rows.large == (rows.W > 3)).all()),
        ("square", lambda rows: np.allclose(rows.squared, rows.W**2)),
        ("body-mass", lambda rows: np.allclose(rows["index"], 100 * rows.weight / rows.height**2, atol=0.01)),
    ],
)
def test_a_derived_column_follows_its_source_also_when_shifted(name, agree, method):
    _, data, model = trial(name)
    draws = cc.impute(data, model, method, 2, 3, seed=1)
    assert "derived-column" in codes(draws)
    for own in (draws, draws.shifted({draws.shiftable[0]: 0.5})):
        assert own.completed(1).notna().all(axis=None)
        assert agree(own.completed(1))


@pytest.mark.parametrize("patients", [30, 600])
@pytest.mark.parametrize("places", [(9, 9), (9, 3), (9, 1), (9, 0), (1, 1), (0, 0)])
def test_columns_that_are_merely_missing_together_are_not_linked(patients, places):
    _, data, model = trial("normal", patients)
    data = data.assign(W=data.W.round(places[0]), Z=data.Z.mask(data.W.isna()).round(places[1]))
    assert not encode_linked(data, model).links


def test_chains_that_drift_run_on_up_to_a_limit_unless_their_length_is_given(monkeypatch):
    real, lengths = imputing.traces_of, []

    def drifting(history, *others):
        lengths.append(history.shape[1])
        return real(history + 50 * np.arange(history.shape[1])[:, None], *others)

    monkeypatch.setattr(imputing, "traces_of", drifting)
    _, data, model = trial("normal", 100)
    data = pd.concat([data.dropna(), data[data.W.isna()][:2]])
    assert "chains-ran-on" in codes(cc.impute(data, model, "approximate", 4, seed=1))
    assert "chains-ran-on" not in codes(cc.impute(data, model, "approximate", 4, 15, seed=1))
    assert lengths == [15, 45, 135, 15]


@pytest.mark.parametrize(("jobs", "room", "rounds"), [(1, 10**9, 45), (2, 10**9, 45), (1, 0, 15 + 45)])
def test_chains_that_go_on_end_where_a_longer_run_would(monkeypatch, jobs, room, rounds):
    real, reports = imputing.traces_of, []

    def drifting_at_first(history, *others):
        return real(history + 50 * np.arange(15)[:, None] if history.shape[1] == 15 else 0 * history, *others)

    monkeypatch.setattr(imputing, "traces_of", drifting_at_first)
    monkeypatch.setattr(imputing, "CELLS_AT_ONCE", room)
    _, data, model = trial("normal", 100)
    data = pd.concat([data.dropna(), data[data.W.isna()][:2]])
    straight = cc.impute(data, model, "exact", 26, 45, seed=1)
    on = cc.impute(
        data, model, "exact", 26, seed=1, jobs=jobs, progress=lambda share, _: reports.append(share)
    )
    assert np.array_equal(on.cells["W"], straight.cells["W"])
    assert jobs > 1 or np.count_nonzero(np.abs(np.diff([0, *reports])) > 1e-9) == 2 * rounds
