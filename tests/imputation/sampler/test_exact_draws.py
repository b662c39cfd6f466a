"""Exact draws against their target, computed by enumeration or quadrature in the covariates' own units."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.integrate import cumulative_trapezoid
from scipy.special import expit

import curecore as cc
from curecore.imputation.sampler.outcome import OutcomeLikelihood
from curecore.imputation.sampler.recorded import Bins, RecordedPlan
from curecore.imputation.sampler.state import State
from curecore.imputation.sampler.targets import Target
from curecore.model.baselines.protocol import ChainSetup
from curecore.model.cohort import encode
from curecore.model.design import Design, Layout
from curecore.model.sampling.streams import Streams

PLACEMENTS = {
    "incidence": (["W", "V"], ["V"]),
    "latency": (["V"], ["W", "V"]),
    "both": (["W", "V"], ["W", "V"]),
    "interaction": (["W", "V", ("W", "V")], ["V", "W", ("V", "W")]),
    "auxiliary": (["V"], ["V"]),
}
RECORDED = {"continuous": [-1.0, 0.5, 4.0], "binary": [1.0, 2.0, 2.0], "factor": ["a", "b", "c"]}
EFFECTS = {
    "incidence": {"Intercept": -0.4, "V": 0.5, "W": 0.9, "W[b]": -0.8, "W[c]": 1.1},
    "latency": {"V": -0.3, "W": -0.6, "W[b]": 0.7, "W[c]": -0.5},
}
INTERACTION = 0.35
# The patients with a gap: an event, a censored patient who is uncured, and one who is cured.
PATIENTS = pd.DataFrame(
    {"time": [1, 2, 3], "event": [1, 0, 0], "uncured": [1, 1, 0], "V": [1.5, -1, 0.7], "H": [0.6, 1.4, 2.0]}
)
CHAINS, COPIES = 20, 500  # ten thousand draws for each patient


def effect(part, term):
    return INTERACTION if ":" in term else EFFECTS[part][term]


def likelihood(patient, w, terms):
    """The patient's factor in the complete-data likelihood, if W were `w`."""
    columns = {"Intercept": 1, "V": patient.V, "W": w, "W[b]": w == "b", "W[c]": w == "c"}
    predictor = dict.fromkeys(EFFECTS, 0.0)
    for part, term in terms:
        predictor[part] += effect(part, term) * np.prod([columns[name] for name in term.split(":")])
    uncured, hazard = expit(predictor["incidence"]), np.exp(predictor["latency"])
    return uncured * hazard**patient.event * np.exp(-patient.H * hazard) if patient.uncured else 1 - uncured


def evidence(kind, placement):
    others = pd.DataFrame(
        {"time": [4, 5, 6], "event": [1, 1, 0], "uncured": [1, 1, 0], "V": [0, 2, 3], "H": 3}
    )
    data = pd.concat([PATIENTS.loc[PATIENTS.index.repeat(COPIES)], others.assign(W=RECORDED[kind])])
    model = cc.CureModel(
        "time",
        "event",
        *PLACEMENTS[placement],
        auxiliary=["W"] if placement == "auxiliary" else [],
        ties="breslow",
    )
    cohort = encode(data.reset_index(drop=True), model, auxiliary=True)
    layout, target = Layout.of(model, cohort), Target.of("W", cohort)
    terms = [(one.part, one.term) for one in layout.coefficients]
    own_units = np.array([effect(*term) for term in terms])
    alpha, beta = np.split(np.linalg.solve(layout.to_original_units(), own_units), [len(layout.incidence)])
    centring = np.exp(own_units[len(alpha) :] @ layout.latency.centre)

    def each_chain(values):
        return np.tile(np.asarray(values, dtype=float), (CHAINS, 1))

    values = {**cohort.values, "W": each_chain(np.nan_to_num(cohort.values["W"], nan=1.0))}
    start = np.append(alpha, beta), np.ones(len(cohort.risk_sets.event_times))
    matrices = layout.build(values, CHAINS, len(cohort))
    drawn = cohort.baseline.sampler(
        ChainSetup(
            *matrices, start, np.ones(len(layout)), Streams(0, range(CHAINS)), np.ones(len(cohort), bool)
        )
    )
    drawn.cumulative = each_chain(data.H.iloc[cohort.rows] * centring)
    drawn.uncured = each_chain(data.uncured.iloc[cohort.rows])
    state = State(values, drawn)
    return OutcomeLikelihood(target, layout, state), terms


def by_patient(draws):
    return zip(PATIENTS.itertuples(), draws.reshape(CHAINS, 3, COPIES).transpose(1, 0, 2), strict=True)


@pytest.mark.parametrize("placement", PLACEMENTS)
@pytest.mark.parametrize("kind", ["binary", "factor"])
def test_levels_follow_the_enumerated_target(kind, placement):
    found, terms = evidence(kind, placement)
    levels = sorted(set(RECORDED[kind]))
    prior = np.array([0.5, 0.2, 0.3][: len(levels)])
    draw = found.draw_levels(
        np.tile(np.log(prior)[:, None], (CHAINS, 1, 3 * COPIES)), Streams(1, range(CHAINS))
    )
    for patient, draws in by_patient(draw.categories_drawn()):
        target = prior * [likelihood(patient, level, terms) for level in levels]
        target /= target.sum()
        weights = np.exp(draw.log_weights[0, :, patient.Index * COPIES])
        assert weights / weights.sum() == pytest.approx(target, abs=1e-12)
        assert stats.chisquare(np.bincount(draws.ravel()), target * draws.size).pvalue > 1e-4


@pytest.mark.parametrize("placement", PLACEMENTS)
def test_numbers_follow_the_target_by_quadrature(placement):
    found, terms = evidence("continuous", placement)
    mean, sd = 0.3, 1.6
    drawn = found.draw_numbers(
        np.full((CHAINS, 3 * COPIES), mean), np.full((CHAINS, 1), sd), 30, Streams(1, range(CHAINS))
    )
    grid = np.linspace(-10, 10, 801)
    for patient, draws in by_patient(drawn):
        density = stats.norm.pdf(grid, mean, sd) * [likelihood(patient, w, terms) for w in grid]
        area = cumulative_trapezoid(density, grid, initial=0)
        assert stats.kstest(np.interp(draws.ravel(), grid, area / area[-1]), "uniform").pvalue > 1e-4
        if placement in ("incidence", "both"):
            assert stats.kstest(draws.ravel(), stats.norm(mean, sd).cdf).pvalue < 1e-10


@pytest.mark.parametrize("placement", ["incidence", "both", "interaction"])
@pytest.mark.parametrize("distinct", [6, 40])
def test_recorded_values_follow_the_enumerated_target(placement, distinct):
    """With 40 distinct values they are binned, and the draw within a bin takes a few rounds to settle."""
    found, terms = evidence("continuous", placement)
    values, counts = np.linspace(0, 2, distinct) ** 2, 5 + np.arange(distinct) % 3
    bins = Bins.of(values.repeat(counts))
    of_bins = np.linspace(1, 3, len(bins.sizes))
    prior = (of_bins / bins.sizes)[bins.holding(values)] * counts
    imputer = RecordedPlan(Target("W", *[None] * 5), None, Design((), [], []), bins).start(CHAINS)
    log_odds, streams = np.tile(np.log(of_bins)[:, None], (CHAINS, 1, 3 * COPIES)), Streams(1, range(CHAINS))
    for _ in range(1 if distinct == 6 else 6):
        drawn = imputer.draw_gaps(log_odds, found, streams)
    for patient, draws in by_patient(drawn):
        target = prior * [likelihood(patient, w, terms) for w in values]
        seen = (draws.ravel() == values[:, None]).sum(axis=1)
        assert seen.sum() == draws.size
        assert stats.chisquare(seen, target / target.sum() * draws.size).pvalue > 1e-4
