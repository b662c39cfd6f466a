"""Each patient's score against finite differences of their likelihood, and their sums against the whole."""

import numpy as np
import pytest

import curecore as cc
from curecore.model.baselines.table import BASELINES
from curecore.model.cohort import encode
from curecore.model.design import Layout
from tests.dense_cure_model import tied_trial

OPTIONS = [
    {"ties": "breslow"},
    {"ties": "grouped"},
    *({"baseline": name, "ties": "breslow"} for name in BASELINES if name != "cox"),
    *({"baseline": "weibull", "background": "expected", "ties": ties} for ties in ("breslow", "grouped")),
]
STEP = 1e-6


@pytest.mark.parametrize("options", OPTIONS, ids=lambda options: "-".join(options.values()))
def test_away_from_the_maximum(options):
    data = tied_trial(3, 60).assign(expected=0.01)
    model = cc.CureModel("time", "event", ["arm", "dose"], ["arm", "dose"], **options)
    cohort = encode(data, model, auxiliary=False)
    layout, baseline, everyone = Layout.of(model, cohort), cohort.baseline, np.arange(len(cohort))
    likelihood, (x, z) = layout.likelihood(cohort), layout.build(cohort.values, 1, len(cohort))
    coefficients, parameters = np.array([[0.4, -0.5, 0.3, 0.6, -0.2]]), likelihood.start()[1]
    log_odds, predictors = coefficients[:, :3] @ x[0], coefficients[:, 3:] @ z[0]

    def each(by_odds=0.0, by_predictor=0.0, change=(0.0,)):
        # A step function's information is by its heights, and its parameters are their jumps.
        moved = parameters + (np.diff(change, prepend=0) if model.baseline_kind.zero_tail else change)
        return baseline.patient_likelihood(moved, everyone)(log_odds + by_odds, predictors + by_predictor)[0]

    def slope(name, direction=1.0):
        return (each(**{name: STEP * direction}) - each(**{name: -STEP * direction})) / (2 * STEP)

    scores = baseline.patient_scores(parameters[0], log_odds[0], predictors[0])
    by_baseline = np.zeros((len(cohort), parameters.shape[1]))
    np.add.at(by_baseline, (everyone[:, None], scores.places), scores.by_baseline)
    expected = np.transpose([slope("change", axis) for axis in np.eye(parameters.shape[1])])
    assert by_baseline == pytest.approx(expected, abs=1e-5)
    assert scores.by_log_odds == pytest.approx(slope("by_odds"), abs=1e-6)
    assert scores.by_predictor == pytest.approx(slope("by_predictor"), abs=1e-6)

    whole = likelihood.derivatives(coefficients, parameters)
    assert each().sum() == pytest.approx(whole.log_likelihood[0])
    assert np.append(x[0] @ scores.by_log_odds, z[0] @ scores.by_predictor) == pytest.approx(whole.score[0])
    assert by_baseline.sum(axis=0) == pytest.approx(whole.baseline_score[0], abs=1e-6)
