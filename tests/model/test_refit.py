"""A fit on some of its own patients, or under another baseline, against a fresh one."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import curecore as cc

MODEL = cc.CureModel("time", "status", ["rx", "nodes"], ["nodes"])


def test_a_complete_case_fit(colon):
    fit = cc.fit(colon, MODEL)
    some = fit.refit(fit.cohort.take(fit.cohort.rows % 3 > 0))
    pd.testing.assert_frame_equal(some.summary(), cc.fit(colon[colon.index % 3 > 0], MODEL).summary())
    fresh = cc.fit(colon, replace(MODEL, baseline="weibull"))
    pd.testing.assert_frame_equal(fit.under("weibull").summary(), fresh.summary())
    assert fit.under("weibull").notices == fresh.notices
    assert not fit.imputed


def test_a_pooled_fit_keeps_each_patients_imputed_values(colon):
    fit = cc.fit_imputed(colon, MODEL, imputations=2, iterations=2, seed=1)
    some = fit.refit(fit.cohort.take(fit.cohort.rows % 3 > 0))
    each = [cc.fit(fit.completed(index)[colon.index % 3 > 0], MODEL).summary().estimate for index in (0, 1)]
    assert some.imputed
    assert some.summary().estimate.to_numpy() == pytest.approx(np.mean(each, axis=0), abs=1e-7)
