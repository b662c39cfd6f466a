"""Every pair of options gives a result that reflects both, or a refusal that names both."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import curecore as cc
from validation.trial_shapes import competing_trial, with_gaps

# Each option's arguments, and its word in a refusal.
OPTIONS = {
    "competing": ({"competing": [2]}, "competing"),
    "strata": ({"strata": ["stage"]}, "strata"),
    "arm-strata": ({"strata": ["arm"], "latency": ["size"]}, "strata"),
    "cluster": ({"cluster": "centre"}, "centres"),
    "grouped": ({"ties": "grouped"}, "grouped"),
    "weak": ({"penalty": "weak"}, "prior"),
    "weibull": ({"baseline": "weibull"}, "weibull"),
    "background": ({"baseline": "lognormal", "background": "expected"}, "background"),
    "auxiliary": ({"auxiliary": ["marker"]}, "auxiliary"),
    "interaction": ({"incidence": ["arm", "size", ("arm", "size")]}, "interaction"),
    "approximate": ({"method": "approximate"}, "approximate"),
    "recorded": ({"draws": {"size": "recorded"}}, "recorded"),
    "shift": ({"shift": {"size": 0.5}}, "shift"),
    "bootstrap": ({"standard_errors": "bootstrap", "resamples": 20}, "bootstrap"),
}
PAIRS = [
    pair for pair in combinations(OPTIONS, 2) if not OPTIONS[pair[0]][0].keys() & OPTIONS[pair[1]][0].keys()
]
OF_THE_RUN = ("method", "draws", "shift", "standard_errors", "resamples")


@pytest.fixture(scope="module")
def figures():
    random = np.random.default_rng(1)
    trial = competing_trial(random, 240)
    trial = with_gaps(random, trial.assign(marker=trial["size"] + random.normal(size=240))).assign(
        time=np.ceil(8 * trial.time) / 8,
        stage=random.integers(2, size=240),
        centre=np.arange(240) // 12,
        expected=0.02,
    )
    known = {}

    def of(*names):
        if names not in known:
            options = {"incidence": ["arm", "size"], "latency": ["arm", "size"], "ties": "breslow"}
            for name in names:
                options |= OPTIONS[name][0]
            run = {name: options.pop(name) for name in OF_THE_RUN if name in options}
            model = cc.CureModel("time", "event", event_value=1, **options)
            fit = cc.fit_imputed(trial, model, imputations=2, iterations=2, seed=1, metropolis_steps=3, **run)
            arms = fit.compare_arms("arm", 4).summary().query("measure == 'rmst'")
            curve = fit.predict_survival(pd.DataFrame({"arm": [1], "size": 0, "stage": 1}), [2])
            known[names] = np.hstack([arms.ci_low, curve.survival_low, fit.joint_test("arm").p_value])
        return known[names]

    return of


@pytest.mark.parametrize(("first", "second"), PAIRS)
def test_a_pair(figures, first, second):
    try:
        both = figures(first, second)
    except cc.ModelError as refusal:
        both = str(refusal).lower()
    if isinstance(both, str):
        assert all(OPTIONS[name][1] in both for name in (first, second))
    else:
        assert np.isfinite(both).all()
        assert not any(np.allclose(both, figures(name), rtol=1e-9) for name in (first, second))
