"""Data sets and models that people bring, under complete cases and both imputation methods."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from lifelines import KaplanMeierFitter

import curecore as cc
from curecore.imputation import completed_fits
from curecore.model import bootstrap

MODEL = cc.CureModel("time", "status", ["rx", "nodes", "age"], ["nodes", "sex"])


@pytest.fixture(params=["complete-case", "exact", "approximate"])
def analyse(request):
    if request.param == "complete-case":
        return cc.fit
    return lambda data, model: cc.fit_imputed(data, model, request.param, 3, 4, seed=1)


def said(fit, code):
    return " ".join(notice.text for notice in fit.notices if notice.code == code)


def test_gaps_in_an_unused_column_lose_nobody(colon, analyse):
    assert colon.differ.isna().any()
    assert analyse(colon, cc.CureModel("time", "status", ["rx"], ["sex"])).patients == 929


def test_units_and_row_order_change_only_the_scale(colon, analyse):
    other = colon.assign(time=colon.time / 365.25, age=colon.age * 365.25, nodes=colon.nodes * 1e9)
    ours = analyse(colon, MODEL).summary()
    theirs = analyse(other.sample(frac=1, random_state=0), MODEL).summary()
    scale = ours.term.map({"age": 365.25, "nodes": 1e9}).fillna(1)
    for column in ("estimate", "std_error"):
        assert (theirs[column] * scale).to_numpy() == pytest.approx(ours[column].to_numpy(), rel=1e-6)


def test_a_far_origin_changes_only_the_intercept(colon, analyse):
    ours = analyse(colon, MODEL).summary()
    theirs = analyse(colon.assign(nodes=colon.nodes + 1e9), MODEL).summary()
    assert theirs.estimate[1:].to_numpy() == pytest.approx(ours.estimate[1:].to_numpy(), abs=1e-5)


@pytest.mark.parametrize("parts", [(["nodes"], []), ([], ["nodes"])])
def test_one_part_may_be_empty(colon, analyse, parts):
    summary = analyse(colon, cc.CureModel("time", "status", *parts)).summary()
    assert list(summary.term) == ["Intercept", "nodes"]
    assert summary.ci_low[1] > 0


def test_with_no_covariates_the_cure_fraction_is_the_plateau(colon, analyse):
    plateau, step_before = np.unique(KaplanMeierFitter().fit(colon.time, colon.status).survival_function_)[:2]
    cured = 1 / (1 + analyse(colon, cc.CureModel("time", "status")).summary().ratio[0])
    assert cured == pytest.approx(cure_fraction_by_em(colon.time.values, colon.status.values == 1), abs=1e-7)
    # Breslow's exponential differs from the product limit by less than the curve's last step.
    assert abs(cured - plateau) < step_before - plateau


def cure_fraction_by_em(time, event):
    moments, counts = np.unique(time[event], return_counts=True)
    at_risk, uncured = (time >= moments[:, None]).astype(float), event.astype(float)
    for _ in range(500):
        surviving = uncured.mean() * np.exp(-(counts / (at_risk @ uncured)) @ at_risk) * (time <= moments[-1])
        uncured = np.where(event, 1, surviving / (1 - uncured.mean() + surviving))
    return 1 - uncured.mean()


@pytest.mark.parametrize(("status", "reason"), [(0, "no events"), (1, "[Nn]obody is censored")])
def test_an_endpoint_without_contrast_is_refused(colon, analyse, status, reason):
    with pytest.raises(cc.CureError, match=reason):
        analyse(colon.assign(status=status), MODEL)


def test_no_follow_up_past_the_last_event_is_a_warning(colon, analyse):
    fit = analyse(colon[colon.time <= colon.time[colon.status == 1].max()], MODEL)
    assert "rests on the assumption" in said(fit, "no-plateau")
    assert not said(analyse(colon, MODEL), "no-plateau")


@pytest.mark.parametrize(("status", "cause"), [(0, "no events among"), (1, "Every patient")])
def test_a_level_with_one_outcome_is_not_estimable(colon, analyse, status, cause):
    rare = (colon.status == status) & (colon.id % 30 == 0)
    fit = analyse(
        colon.assign(site=np.where(rare, "rare", "common")), replace(MODEL, incidence=["rx", "site"])
    )
    summary = fit.summary().set_index("term")
    assert summary.loc["site[rare]"].drop("part").isna().all()
    assert summary.drop("site[rare]").std_error.lt(1).all()
    assert "'site[rare]' in the incidence part: not estimable" in said(fit, "not-estimable")
    assert cause in said(fit, "not-estimable")


def test_separation_by_a_number_is_not_estimable(colon, analyse):
    fit = analyse(colon.assign(marker=colon.status + colon.age / 100), replace(MODEL, incidence=["marker"]))
    assert np.isnan(fit.summary().ratio[1])
    assert "separation" in said(fit, "not-estimable")


@pytest.mark.parametrize(
    ("column", "reason"),
    [
        (lambda data: 7, "'extra' is constant"),
        (lambda data: np.nan, "'extra' is missing for every patient"),
        (lambda data: 2 * data.age + 1, "'age' and 'extra' are collinear"),
        (lambda data: (2 * data.age).where(data.id % 3 > 0), "'age' and 'extra' are collinear"),
    ],
)
def test_a_useless_covariate_is_named(colon, analyse, column, reason):
    with pytest.raises(cc.ModelError, match=reason):
        analyse(colon.assign(extra=column), replace(MODEL, incidence=["age", "extra"]))


def test_a_covariate_missing_in_one_arm_is_a_warning(colon, analyse):
    fit = analyse(colon.assign(nodes=colon.nodes.mask(colon.rx == "Obs")), MODEL)
    assert "'nodes' is missing for every patient whose 'rx' is 'Obs'" in said(fit, "missing-in-group")


@pytest.mark.parametrize(("status", "who"), [(1, "patient with an event"), (0, "censored patient")])
def test_a_covariate_missing_for_one_outcome_is_a_warning(colon, status, who):
    draws = cc.impute(colon.assign(age=colon.age.mask(colon.status == status)), MODEL, "exact", 2, 4, seed=1)
    assert f"'age' is missing for every {who}" in said(draws, "missing-in-group")


@pytest.mark.parametrize("days", [1, 7, 30, 60, 91, 365])
def test_times_coarse_enough_to_bias_the_cure_fraction_are_a_warning(colon, days):
    time = np.ceil(colon.time / days)
    plateau = KaplanMeierFitter().fit(time, colon.status).survival_function_.iloc[-1, 0]
    fit = cc.fit(colon.assign(time=time), cc.CureModel("time", "status", ties="breslow"))
    shortfall = plateau - 1 / (1 + fit.summary().ratio[0])
    assert bool(said(fit, "coarse-times")) == (shortfall > 0.01)


def test_few_events_per_coefficient_is_a_warning(colon, analyse):
    assert said(analyse(colon[:100], MODEL), "few-events")
    assert not said(analyse(colon, MODEL), "few-events")


def test_too_many_coefficients_are_refused(colon, analyse):
    wide = colon.assign(a=(colon.id % 20).astype(str), b=(colon.id % 21).astype(str))
    with pytest.raises(cc.ModelError, match="limit is 200"):
        analyse(wide, replace(MODEL, incidence=["a", "b", ("a", "b")]))


@pytest.mark.parametrize("auxiliary", [[], ["nodes"]])
def test_with_nothing_missing_the_methods_agree_exactly(colon, auxiliary):
    model = cc.CureModel("time", "status", ["rx"], ["age"], auxiliary=auxiliary)
    plain = cc.fit(colon, model).summary()
    for method in ("exact", "approximate"):
        pooled = cc.fit_imputed(colon, model, method, 2, 4)
        pd.testing.assert_frame_equal(pooled.summary()[plain.columns], plain, check_exact=True)
        assert "skipped" in said(pooled, "nothing-missing")


def test_without_complete_cases_the_chain_starts_from_a_random_fill(colon):
    data = colon.assign(nodes=colon.nodes.mask(colon.id % 2 == 0), age=colon.age.mask(colon.id % 2 == 1))
    comparison = cc.compare_methods(data, MODEL, imputations=5, iterations=20, seed=1)
    assert "only 0 complete cases" in comparison.refusals["complete-case"]
    whole = cc.fit(colon, MODEL).summary()
    for fit in comparison.fits.values():
        assert said(fit, "random-start")
        assert ((fit.summary().estimate - whole.estimate).abs() < 3 * fit.summary().std_error).all()


@pytest.mark.parametrize("method", ["exact", "approximate"])
def test_an_incomplete_auxiliary_is_imputed_too(colon, method):
    pooled = cc.fit_imputed(colon, replace(MODEL, auxiliary=["differ"]), method, 2, 4, seed=1)
    assert pooled.patients == 929
    assert pooled.completed(1).differ.notna().all()


def test_failed_imputations_are_counted_and_capped(colon, monkeypatch):
    real = completed_fits._fit_batch

    def failing(count):
        def fit_batch(draws, advance):
            found = real(draws, advance)
            found.converged[:count] = False
            return found

        monkeypatch.setattr(completed_fits, "_fit_batch", fit_batch)
        return cc.fit_imputed(colon, MODEL, "approximate", 10, 4, seed=1)

    pooled = failing(1)
    assert (pooled.failures, len(pooled.solutions)) == (1, 9)
    assert "failed in 1 of 10 imputations" in said(pooled, "failed-imputations")
    assert np.array_equal(pooled.values_of(0)["nodes"], pooled.draws.values_of(1)["nodes"])
    with pytest.raises(cc.FitError, match="failed in 2 of 10 imputations; the limit is 10%"):
        failing(2)


def test_failed_resamples_are_counted(colon, monkeypatch):
    real, calls = bootstrap.maximise, itertools.count()
    monkeypatch.setattr(
        bootstrap, "maximise", lambda one: replace(real(one), converged=np.array([next(calls) != 3]))
    )
    fit = cc.fit(colon, MODEL, standard_errors="bootstrap", resamples=20, seed=1)
    assert fit.failures == 1
    assert "1 of 20" in said(fit, "failed-resamples")


def test_a_level_too_rare_to_resample_is_refused(colon):
    pair = [colon.time[colon.status == 1].idxmin(), colon.time.idxmax()]
    data = colon.assign(rare=colon.index.isin(pair))
    with pytest.raises(cc.FitError, match="bootstrap resamples; the limit is 10%"):
        cc.fit(
            data, replace(MODEL, incidence=["rare"], latency=[]), standard_errors="bootstrap", resamples=20
        )


def tiny_trial(seed, patients, missing):
    random = np.random.default_rng(seed)
    data = pd.DataFrame(
        {
            "time": random.exponential(3, patients).round(random.integers(3)),
            "event": random.integers(2, size=patients),
            "number": random.standard_t(2, patients),
            "level": random.choice(list("abc"), patients, p=[0.6, 0.3, 0.1]),
        }
    )
    data[["number", "level"]] = data[["number", "level"]].mask(random.random((patients, 2)) < missing)
    return data


def test_a_tiny_trial_gives_sound_numbers_or_a_refusal():
    model, fitted = cc.CureModel("time", "event", ["number", "level"], ["number"]), {}
    for seed, (patients, missing) in enumerate(itertools.product(range(4, 62, 3), [0.0, 0.2, 0.6])):
        try:
            fits = cc.compare_methods(
                tiny_trial(seed, patients, missing), model, imputations=2, iterations=4, seed=seed
            ).fits
        except cc.CureError:
            fits = {}
        fitted[patients, missing] = sum(fit.summary().estimate.notna().any() for fit in fits.values())
        for fit in fits.values():
            summary = fit.summary()
            shown = summary.dropna(subset="estimate")
            assert np.isfinite(shown[["estimate", "std_error", "p_value"]]).all(axis=None)
            assert (len(shown) < len(summary)) == bool(said(fit, "not-estimable"))
    larger = [count for (patients, missing), count in fitted.items() if patients >= 30 and missing < 0.5]
    assert sum(larger) >= 0.9 * 3 * len(larger)
