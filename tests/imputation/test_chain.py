import multiprocessing

import numpy as np
import pandas as pd
import pytest

import curecore as cc
from curecore.imputation.settings import default_imputations, default_iterations
from curecore.imputation.traces import Trace, drifting

COLON = cc.CureModel("time", "status", ["rx", "nodes", ("rx", "nodes")], ["rx", "differ"], ["differ"])
WILMS = ("edrel", "rel", ["histology", "stage_group", "age_years"], ["histology", "stage_group"])
BOTH = pytest.mark.parametrize("method", ["exact", "approximate"])


@BOTH
def test_wilms_recovers_the_full_data_fit_with_default_settings(wilms, method):
    model = cc.CureModel(*WILMS, auxiliary=["local_histology"])
    pooled = cc.fit_imputed(wilms, model, method, seed=1)
    intercept, histology = pooled.summary().estimate[:2]
    assert cc.fit(wilms, model).summary().estimate[0] == pytest.approx(-0.83, abs=0.005)
    assert intercept == pytest.approx(-2.70, abs=0.05)
    assert histology == pytest.approx(1.78, abs=0.2)


def test_ten_iterations_on_wilms_are_flagged_as_too_few(wilms):
    draws = cc.impute(wilms, cc.CureModel(*WILMS), "exact", 20, 10, seed=1)
    assert "still drifting after 10 iterations" in draws.notices[-1].text


def test_chains_too_few_to_show_their_drift_are_flagged_by_their_length(wilms):
    draws = cc.impute(wilms, cc.CureModel(*WILMS), "exact", 2, 5, seed=1)
    assert "need about 50 iterations, and they ran 5" in draws.notices[-1].text


@BOTH
def test_the_recorded_seed_repeats_the_result_on_any_number_of_processes(colon, method):
    first = cc.fit_imputed(colon, COLON, method, 30, 4, jobs=1)
    again = cc.fit_imputed(colon, COLON, method, 30, 4, first.seed, jobs=2)
    other = cc.fit_imputed(colon, COLON, method, 30, 4, first.seed + 1)
    pd.testing.assert_frame_equal(first.summary(), again.summary(), check_exact=True)
    assert not first.summary().equals(other.summary())


@BOTH
def test_more_imputations_add_chains_and_keep_the_first_ones(colon, method):
    few, many = (cc.impute(colon, COLON, method, count, 4, seed=3).cells["nodes"] for count in (2, 7))
    assert many[:2] == pytest.approx(few, abs=1e-8)
    assert len(np.unique(many, axis=0)) == 7


@BOTH
def test_a_variable_that_an_auxiliary_determines_is_recovered(colon, method):
    data = colon.assign(months=colon.age * 12, age=colon.age.mask(colon.id % 5 == 0))
    draws = cc.impute(data, cc.CureModel("time", "status", ["age"], auxiliary=["months"]), method, 2, 20, 1)
    assert draws.completed(0).age.to_numpy() == pytest.approx(colon.age.to_numpy(), abs=0.01)


@pytest.mark.parametrize("jobs", [1, 2])
def test_raising_from_progress_stops_the_work(colon, jobs):
    shares, before = [], set(multiprocessing.active_children())

    def cancel(share, text):
        shares.append(share)
        if share > 0.1:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        cc.fit_imputed(colon, COLON, imputations=500, iterations=4, jobs=jobs, progress=cancel)
    assert shares == sorted(shares)
    assert shares[-2] <= 0.1 < shares[-1] < 0.5
    assert set(multiprocessing.active_children()) <= before


def test_defaults_grow_with_the_share_of_incomplete_patients():
    shares = [0, 0.04, 0.3, 0.71, 1]
    assert [default_imputations(share) for share in shares] == [20, 20, 30, 71, 100]
    assert [default_iterations(share) for share in shares] == [10, 15, 20, 50, 100]


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"method": "mice"}, "'exact' or 'approximate'"),
        ({"imputations": 1}, "number of imputations must be a whole number from 2"),
        ({"iterations": 2.5}, "number of iterations"),
        ({"seed": -1}, "The seed"),
        ({"standard_errors": "robust"}, "'exact' or 'bootstrap'"),
    ],
)
def test_bad_settings_are_refused(colon, settings, reason):
    with pytest.raises(cc.InputError, match=reason):
        cc.fit_imputed(colon, COLON, **settings)


@BOTH
def test_a_number_recorded_for_a_handful_is_refused(colon, method):
    with pytest.raises(cc.ModelError, match="'nodes' is recorded for only 5 patients"):
        cc.impute(colon.assign(nodes=colon.nodes[:5]), COLON, method)


def test_rhat_by_hand():
    # The four late thirds have means 2, 6, 2 and 6, and a variance of 2 each.
    trace = Trace(np.array([[9.0, 9, 1, 3, 5, 7], [0, 0, 3, 1, 7, 5]]), False)
    assert trace.rhat == pytest.approx(np.sqrt(1 / 2 + (16 / 3) / 2))


def test_settled_chains_rarely_raise_the_drift_alarm_and_moving_ones_do():
    noise = np.random.default_rng(0).normal(size=(1000, 10, 12, 6))
    assert sum(drifting(history).any() for history in noise) <= 20  # 1% expected
    assert all(drifting(history + np.arange(12)[:, None]).all() for history in noise[:20])
