"""Competing events, strata and centres, against outside figures and against simpler routes to the same."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from lifelines import CoxPHFitter

import curecore as cc
from curecore.followup.incidence import Incidence, gray_test
from curecore.locations import SAMPLE_DATA
from curecore.model.estimands.arms import competing_curves
from curecore.model.ordinary_cox import stratified_log_rank, unadjusted_log_hazard_ratios
from validation import trial_shapes

REFERENCE = json.loads((Path(__file__).parents[1] / "reference/trial_shapes.json").read_text())
COMPETING, COLON = REFERENCE["competing"], REFERENCE["colon"]
LEUKAEMIA = cc.CureModel(
    "days",
    "outcome",
    ["treatment", "sex"],
    ["treatment"],
    event_value="Relapse",
    competing="Death without relapse",
)
SIMULATED = replace(trial_shapes.PLAIN, competing=[2])


@pytest.fixture(scope="module")
def leukaemia():
    return cc.fit(pd.read_csv(SAMPLE_DATA / "myeloid.csv"), LEUKAEMIA)


@pytest.fixture
def two_arms(colon):
    rows = colon[colon.rx != "Lev"]
    return rows.assign(a=(rows.rx == "Lev+5FU").astype(int), centre=rows.id % 30)


def fitted(data, **options):
    return cc.fit(data, cc.CureModel("time", "status", ["a", "node4"], **options))


def codes(result):
    return {notice.code for notice in result.notices}


def assert_table(table, estimates, errors):
    assert table.estimate.tolist() == pytest.approx(estimates, abs=1e-5)
    assert table.std_error.tolist() == pytest.approx(errors, rel=1e-4)


def test_both_models_and_the_three_way_split_match_the_reference(leukaemia):
    assert_table(leukaemia.summary(), COMPETING["coefficients"], COMPETING["std_errors"])
    assert_table(
        leukaemia.competing_summary(), COMPETING["competing_coefficients"], COMPETING["competing_std_errors"]
    )
    table = leukaemia.compare_arms("treatment", 1461).summary()
    own, gaps = table[table.reference.isna()], table.dropna(subset="reference")
    shares = {
        "survival": "alive_and_event_free",
        "cumulative-incidence": "cumulative_incidence",
        "competing-incidence": "competing_incidence",
    }
    for measure, name in shares.items():
        assert_table(own[own.measure == measure], *pd.DataFrame(COMPETING[name]).to_numpy().tolist())
    assert_table(
        gaps[gaps.measure.str.startswith("rmst")], *pd.DataFrame(COMPETING["B_minus_A"]).to_numpy().tolist()
    )
    dead = competing_curves(leukaemia, "treatment", np.array([1461.0])).iloc[0]
    assert dead.tolist() == pytest.approx([COMPETING["competing_incidence"][arm]["estimate"] for arm in "AB"])


def test_aalen_johansen_and_gray_match_r(leukaemia):
    cohort, expected = leukaemia.cohort, COMPETING["R_aalen_johansen_at_1461"]
    arms = {arm: cohort.endpoint.take(rows) for arm, rows in cohort.groups("treatment").items()}
    for arm, endpoint in arms.items():
        shares, influence = Incidence.of(endpoint).shares(1461)
        assert shares == pytest.approx(expected[arm])
        assert np.linalg.norm(influence, axis=1) == pytest.approx(expected[f"{arm}_std_error"])
    found = [gray_test([list(arms.values())], cause)[0] for cause in (0, 1)]
    assert found == pytest.approx(list(COMPETING["R_gray_statistic"].values()))


@pytest.mark.parametrize(
    "options",
    [{}, {"cluster": "centre"}, {"strata": ["arm"], "latency": []}, {"baseline": "weibull"}],
    ids=str,
)
def test_a_profile_is_predicted_as_an_arm_of_like_patients_is(options):
    data = trial_shapes.competing_trial(np.random.default_rng(1)).assign(centre=np.arange(400) // 20)
    fit = cc.fit(data, replace(SIMULATED, **{"incidence": ["arm"], "latency": ["arm"]} | options))
    arms = fit.compare_arms("arm", 3, [1.5]).summary().query("measure == 'survival' and reference.isna()")
    found = fit.predict_survival(pd.DataFrame({"arm": [0, 1]}), [1.5])
    assert found.survival.tolist() == pytest.approx(arms.estimate.tolist())
    assert found.survival_low.tolist() == pytest.approx(arms.ci_low.tolist(), abs=0.004)  # on another scale
    assert (found.net_survival > found.survival).all()


@pytest.mark.parametrize(("stratum", "latency"), [("node4", "a"), ("a", "node4")])
def test_strata_match_the_reference(two_arms, stratum, latency):
    expected = COLON[f"strata_{stratum}_latency_{latency}"]
    fit = fitted(two_arms, latency=[latency], strata=[stratum])
    assert_table(fit.summary(), expected["coefficients"], expected["std_errors"])


def test_the_stratified_log_rank_test_and_cox_model_match_r(two_arms):
    cohort, expected = fitted(two_arms, strata=["a", "node4"]).cohort, COLON["R_stratified_by_node4"]
    ratio = unadjusted_log_hazard_ratios(cohort, "a")
    found = stratified_log_rank(cohort, "a")[0], ratio.estimate[0], ratio.std_error[0]
    assert found == pytest.approx(tuple(expected.values()))


@pytest.mark.parametrize("ties", ["breslow", "grouped"])
def test_with_everything_by_stratum_each_is_fitted_as_if_alone(two_arms, ties):
    data = two_arms.assign(
        time=np.ceil(two_arms.time / 200), status=two_arms.status.mask(two_arms.id % 9 == 0, 2)
    )
    alone = cc.CureModel("time", "status", ties=ties, competing=[2])
    fit, times = cc.fit(data, replace(alone, incidence=["a"], strata=["a"])), [1, 3, 9, 20]
    for arm, rows in data.groupby("a"):
        profile = pd.DataFrame({"a": [arm]})
        expected = cc.fit(rows, alone).predict_survival(profile, times)
        pd.testing.assert_frame_equal(fit.predict_survival(profile, times), expected, atol=1e-6)


def test_the_joint_test_of_a_stratum_sees_a_delay_without_more_cure():
    trial = trial_shapes.rebound_trial(np.random.default_rng(1))
    fit = cc.fit(trial, replace(trial_shapes.PLAIN, latency=["size"], strata=["arm"]))
    assert fit.joint_test("arm").df == 2
    assert fit.joint_test("arm").p_value < 0.05 < fit.summary().p_value[1]


def test_thin_strata_are_pooled_within_each_arm(two_arms):
    fit = fitted(two_arms, strata=["a", "centre"])
    baselines = fit.cohort.baseline.risk_sets.stratum
    assert "strata-pooled" in codes(fit)
    assert np.bincount(baselines, fit.cohort.event).min() >= 10
    assert "arms-share-baseline" not in codes(fit.compare_arms("a"))
    assert "arms-share-baseline" in codes(fitted(two_arms, strata=["centre", "a"]).compare_arms("a"))


def test_clustered_errors_lie_between_the_sandwich_and_the_jackknife(two_arms):
    expected = COLON["clusters_latency_a"]
    table = fitted(two_arms, latency=["a"], cluster="centre").summary()
    assert table.estimate.tolist() == pytest.approx(expected["coefficients"], abs=1e-5)
    assert table.std_error.between(expected["plain_sandwich"], expected["jackknife"]).all()
    assert (table.df == 29).all()
    singly = fitted(two_arms, latency=["a"], cluster="id").summary()
    assert singly.std_error.tolist() == pytest.approx(
        expected["plain_sandwich_each_patient_a_cluster"], rel=0.002
    )


def test_every_figure_has_about_the_jackknife_s_error_over_centres():
    random = np.random.default_rng(2)
    data = trial_shapes.competing_trial(random, 600)
    data["centre"] = (data.time + 3 * data["size"] + random.normal(0, 3, 600)).rank().astype(int) % 600 // 20
    model = replace(SIMULATED, cluster="centre")

    def figures(rows, model):
        return cc.fit(rows, model).compare_arms("arm", 4).summary()

    left_out = [figures(data[data.centre != centre], SIMULATED).estimate for centre in range(30)]
    jackknife = np.sqrt(29 * np.var(left_out, axis=0))
    assert figures(data, model).std_error.tolist() == pytest.approx(jackknife, rel=0.1)
    assert (jackknife / figures(data, SIMULATED).std_error).max() > 1.5


def test_the_cox_model_with_centres_is_just_above_lifelines_sandwich():
    data = trial_shapes.centre_trial(np.random.default_rng(1))
    ratio = unadjusted_log_hazard_ratios(
        cc.fit(data, replace(trial_shapes.PLAIN, cluster="centre")).cohort, "arm"
    )
    theirs = CoxPHFitter().fit(data.drop(columns="size"), "time", "event", cluster_col="centre")
    assert 1 < ratio.std_error[0] / theirs.standard_errors_.iloc[0] < 1.1


def test_centres_hide_no_undetermined_term_and_few_are_named(two_arms):
    data = two_arms.assign(node4=(two_arms.status == 0) & (two_arms.id % 7 == 0), centre=two_arms.id % 8)
    fit = fitted(data, cluster="centre")
    assert np.isnan(fit.summary().estimate[2])
    assert "few-centres" in codes(fit)
    with pytest.raises(cc.ModelError, match="only 3 centres"):
        fitted(two_arms.assign(centre=two_arms.id % 3), cluster="centre")


@pytest.mark.parametrize("method", ["exact", "approximate"])
def test_imputation_keeps_a_covariate_s_effect_on_the_competing_event(method):
    random = np.random.default_rng(3)
    full = trial_shapes.competing_trial(random, 3000)
    fit = cc.fit_imputed(
        full.assign(size=full["size"].mask(random.random(3000) < 0.5)), SIMULATED, method, 4, 8, 1
    )
    expected = cc.fit(full, SIMULATED).competing_summary().estimate[1]
    assert fit.competing_summary().estimate[1] == pytest.approx(expected, abs=0.1)  # it halves without


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"strata": ["differ"]}, "'differ' is missing for 13 patients.*covariate instead"),
        ({"strata": ["a"], "latency": ["a"]}, "'a' is among the strata"),
        ({"cluster": "nodes"}, "'nodes', is missing in rows"),
        ({"cluster": "a"}, "both the centre and a covariate"),
        ({"competing": [2]}, "never takes the value '2'"),
        ({"competing": [1]}, "both the event and a competing event"),
    ],
)
def test_what_cannot_be_done_is_refused_by_name(two_arms, options, reason):
    with pytest.raises(cc.CureError, match=reason):
        fitted(two_arms, **options)


def test_a_term_that_never_varies_within_the_strata_is_refused(two_arms):
    with pytest.raises(cc.ModelError, match="'a' never varies within the strata of 'centre'"):
        fitted(two_arms.assign(centre=two_arms.id % 10 + 10 * two_arms.a), latency=["a"], strata=["centre"])
