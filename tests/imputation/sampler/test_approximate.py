from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import curecore as cc
from curecore.imputation.sampler.approximate import ApproximatePlan
from curecore.imputation.sampler.matching import matched_donors
from curecore.imputation.sampler.state import State
from curecore.imputation.sampler.targets import Target
from curecore.model.cohort import encode
from curecore.model.sampling.streams import Streams
from validation import few_donors

LATENCY = ["d", "GH"]


@pytest.mark.parametrize(
    ("levels", "incidence", "latency", "extra"),
    [
        (False, ["W", "X"], ["Z"], ["G"]),
        (True, ["W", "X"], ["Z"], ["G"]),
        (False, ["X"], ["W", "Z"], LATENCY),
        (True, ["X"], ["W", "Z"], [*LATENCY, "GH Z"]),
        (False, ["W", "X"], ["W", "Z"], ["G", *LATENCY]),
        (True, ["X"], ["Z"], ["G", *LATENCY, "GH Z"]),
        (False, ["W", "X", ("W", "X")], ["Z"], ["G", "G X"]),
        (False, ["X"], ["W", "Z", ("Z", "W")], [*LATENCY, "d Z", "GH Z"]),
        (False, ["W", "X", "Z", ("X", "Z")], [], ["G", "X Z"]),
    ],
)
def test_the_predictors_span_the_method_s_terms_with_the_hazard_capped(levels, incidence, latency, extra):
    random, size = np.random.default_rng(0), 60
    data = pd.DataFrame(random.normal(size=(size, 3)), columns=["W", "X", "Z"])
    data = data.assign(time=np.arange(size), d=random.integers(2, size=size), H=np.linspace(0, 5, size))
    data["G"] = np.maximum(data.d, random.integers(2, size=size))
    data["W"] = (data.W > 0 if levels else data.W).astype(float).mask(data.time >= 45)
    data["GH"] = (data.G * data.H).clip(upper=(data.G * data.H)[:45].max())
    auxiliary = [] if "W" in incidence + latency else ["W"]
    model = cc.CureModel("time", "d", incidence, latency, auxiliary=auxiliary)
    cohort = encode(data, model, auxiliary=True)
    drawn = SimpleNamespace(event=data.d.values, cumulative=data.H.values[None], uncured=data.G.values[None])
    state = State(cohort.values, drawn)

    ours = ApproximatePlan.of(Target.of("W", cohort), cohort, model, False).predictors(state)[0]
    wanted = np.array([data[term.split()].prod(axis=1) for term in ["", "X", "Z", *extra]])
    assert len(ours) == len(wanted) == np.linalg.matrix_rank(ours)
    assert np.linalg.matrix_rank(np.vstack([ours, wanted])) == len(wanted)


@pytest.mark.parametrize("target", [-3.0, 10.3, 40.0])
def test_matching_picks_evenly_among_the_five_nearest(target):
    offered = np.random.default_rng(0).permutation(20).astype(float)
    donors = matched_donors(np.tile(offered, (5000, 1)), np.full((5000, 1), target), Streams(1, range(5000)))
    chosen, counts = np.unique(donors, return_counts=True)
    assert set(chosen) == set(np.argsort(np.abs(offered - target))[:5])
    assert counts == pytest.approx(1000, abs=4 * np.sqrt(5000 * 0.2 * 0.8))


def test_matching_reaches_every_tied_donor_and_no_other():
    offered = np.tile(np.repeat([0.0, 1.0], 30), (40, 1))
    assert set(matched_donors(offered, np.full((40, 50), 0.9), Streams(1, range(40))).flat) == set(
        range(30, 60)
    )


def test_matching_is_per_variable_and_gives_recorded_values(colon):
    colon["age"] = colon.age.mask(colon.id % 10 == 0)
    model = cc.CureModel("time", "status", ["nodes", "age"], auxiliary=["node4"])
    completed = cc.impute(colon, model, "approximate", 2, 4, seed=1, matching=["nodes"]).completed(0)
    assert completed.nodes.isin(colon.nodes.dropna()).all()
    assert not completed.age.isin(colon.age.dropna()).all()


def test_matching_where_it_does_not_apply_is_reported(colon):
    model = cc.CureModel("time", "status", ["nodes"])
    notices = cc.impute(colon, model, "exact", 2, 4, seed=1, matching=["nodes"]).notices
    assert any("not used for 'nodes'" in notice.text for notice in notices)
    with pytest.raises(cc.ModelError, match="'node', which the model does not use"):
        cc.impute(colon, model, "approximate", matching=["node"])


def test_matching_among_like_patients_is_as_precise_as_the_exact_method():
    data = few_donors.trial(np.random.default_rng(1))
    table = cc.compare_methods(
        data, few_donors.MODELS["cox"], ["exact", "approximate"], 20, 8, seed=1
    ).summary()
    exact, approximate = table.query("term == 'marker'").std_error.to_numpy().reshape(2, 2)
    assert approximate == pytest.approx(exact, rel=0.25)
