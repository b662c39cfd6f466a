from dataclasses import replace

import numpy as np
import pytest
from lifelines import KaplanMeierFitter
from pytest import approx

import curecore as cc
from curecore.simulation.scenarios import Scenario
from curecore.simulation.trials import simulate_trial
from validation.followup_trials import rising


@pytest.fixture(scope="module")
def trial():
    return simulate_trial("mixed", 1, patients=400)


@pytest.fixture(scope="module")
def pooled(trial):
    return cc.fit_imputed(trial.data, trial.model, imputations=4, iterations=6, seed=1)


def test_curves_are_the_mean_prediction_and_the_kaplan_meier_of_each_group(trial):
    fit = cc.fit(trial.full, trial.model)
    curves = cc.diagnose(fit, "V").curves[0]
    assert [group.name for group in curves.groups] == ["A", "B", "C"]
    early = curves.times < trial.full["time"][trial.full["event"] == 1].max()
    for group in curves.groups:
        members = trial.full[trial.full["V"] == group.name]
        mean = fit.predict_survival(members, curves.times[early]).groupby("time")["survival"].mean()
        assert group.fitted[early] == approx(mean.to_numpy(), abs=1e-4)
        assert group.fitted[-1] == approx(fit.predict(members)["cure_probability"].mean())
        other = KaplanMeierFitter().fit(members["time"], members["event"], timeline=curves.times)
        assert group.observed == approx(other.survival_function_.to_numpy().ravel())
        assert np.column_stack([group.low, group.high]) == approx(other.confidence_interval_.to_numpy())
        assert group.patients == len(members)


def test_an_incomplete_covariate_groups_patients_by_their_imputed_values(trial, pooled):
    curves = cc.diagnose(pooled, "U").curves[0]
    tables = [table[table["U"] == 1] for table in map(pooled.completed, range(4))]
    each = [KaplanMeierFitter().fit(one["time"], one["event"]).predict(curves.times) for one in tables]
    assert curves.imputed and curves.groups[1].observed == approx(np.mean(each, axis=0))


def test_a_number_is_cut_where_the_groups_names_say(trial):
    groups = cc.diagnose(cc.fit(trial.full, trial.model), "W").curves[0].groups
    first, second = float(groups[0].name.split()[-1]), float(groups[2].name.split()[-1])
    values = trial.full["W"]
    sizes = [(values <= first).sum(), values.between(first, second, "right").sum(), (values > second).sum()]
    assert [group.patients for group in groups] == sizes == approx([133] * 3, abs=5)


def test_a_covariate_left_out_of_the_cure_part_shows_as_a_departure():
    trial = simulate_trial(Scenario(patients=1500, incidence={"X": 1.5}, latency={"X": 0.2}), 1)
    assert not cc.diagnose(cc.fit(trial.full, trial.model)).gaps()["departs"].any()
    wrong = cc.diagnose(cc.fit(trial.full, replace(trial.model, incidence=[])))
    assert set(wrong.gaps().query("departs")["column"]) == {"X"}
    assert "poor-fit" in [notice.code for notice in wrong.notices]


def test_a_column_outside_the_model_needs_the_data(trial):
    fit = cc.fit(trial.data, cc.CureModel("time", "event", ["X"]))
    curves = cc.diagnose(fit, "V", trial.data).curves[0]
    assert [group.patients for group in curves.groups] == trial.data["V"].value_counts(sort=False).tolist()
    assert curves.left_out == trial.data["V"].isna().sum()
    with pytest.raises(cc.CureError, match="also give the data"):
        cc.diagnose(fit, "V")
    with pytest.raises(cc.CureError, match="not DataFrame"):
        cc.diagnose(trial.data)


def test_imputed_values_are_those_of_the_completed_tables(trial, pooled):
    values = {one.variable: one for one in cc.diagnose(pooled).imputation["exact"].values}
    drawn = {
        name: np.concatenate([pooled.completed(k)[name][trial.data[name].isna()] for k in range(4)])
        for name in "WV"
    }
    assert values["V"].imputed == approx([(drawn["V"] == level).mean() for level in "ABC"])
    assert values["V"].recorded == approx(trial.data["V"].value_counts(normalize=True, sort=False).to_numpy())
    number = values["W"]
    assert number.means == approx((trial.data["W"].mean(), drawn["W"].mean()))
    assert number.imputed @ number.centres == approx(drawn["W"].mean(), abs=0.03)
    assert number.missing == trial.data["W"].isna().sum()


def test_too_few_imputations_or_iterations_bring_advice(trial, pooled):
    found = cc.diagnose(pooled)
    assert found.imputations_advised == pooled.imputations_needed > 4
    assert f"Run {pooled.imputations_needed} imputations" in found.notices[-1].text
    short = cc.diagnose(cc.fit_imputed(trial.data, trial.model, imputations=2, iterations=2, seed=1))
    assert (
        short.iterations_advised
        == cc.impute(trial.data, trial.model, imputations=2, seed=1).settings.iterations
    )
    assert not short.imputation["exact"].settled


def test_without_gaps_only_the_model_is_checked(trial):
    found = cc.diagnose(cc.compare_methods(trial.full, trial.model, seed=1))
    assert not found.imputation and found.imputations_advised is None and found.iterations_advised is None


def test_a_poor_baseline_is_not_blamed_on_the_covariates():
    trial = rising(np.random.default_rng(1))
    model = cc.CureModel("time", "event", incidence=["arm"], latency=["arm"], baseline="exponential")
    result = cc.diagnose(cc.fit(trial, model), "arm")
    assert result.poor_baseline
    (notice,) = result.notices
    assert "baseline's shape" in notice.text


def test_other_patients_than_those_fitted_are_refused(colon):
    fit = cc.fit(colon, cc.CureModel("time", "status", incidence=["rx"]))
    with pytest.raises(cc.InputError, match="not the patients that were fitted"):
        cc.diagnose(fit, data=colon[::-1])
