"""Rebuilt patients, against the real ones and against lifelines' Kaplan-Meier."""

import numpy as np
import pandas as pd
import pytest
from lifelines import KaplanMeierFitter

import curecore as cc
from curecore.published.reconstruction import rebuild
from curecore.published.risk_table import AtRisk


def kaplan_meier(rows):
    return KaplanMeierFitter().fit(rows["time"], rows["event"]).survival_function_.iloc[:, 0]


def published(rows, times):
    curve = kaplan_meier(rows)
    counts = [(rows["time"] >= time).sum() for time in times]
    return pd.DataFrame({"time": curve.index, "survival": curve.to_numpy()}), pd.DataFrame(
        {"time": times, "at_risk": counts}
    )


def codes(points, times, counts, events=None):
    return {one.code for one in rebuild({"A": points}, {"A": AtRisk(times, counts)}, events).notices}


@pytest.fixture
def observed(colon):
    return colon[colon["rx"] == "Obs"].rename(columns={"status": "event"})


def test_the_heights_of_the_steps_say_who_was_censored_before_them():
    # 10 at risk: one event leaves 0.9. Only 1 of 6 gives 0.75, and then 1 of 2 gives 0.375.
    curve = pd.DataFrame({"time": [0, 1, 2, 3, 4], "survival": [1, 0.9, 0.75, 0.375, 0.375]})
    rows = cc.reconstruct(curve, 10)
    assert rows["event"].tolist() == [1, 0, 0, 0, 1, 0, 0, 0, 1, 0]
    assert rows["time"][rows["event"] == 1].tolist() == [1, 2, 3]
    assert rows["time"].max() == 4


@pytest.mark.main_job
def test_the_colon_trial_comes_back(observed):
    curve, table = published(observed, range(0, 3200, 500))
    rows = cc.reconstruct(curve, table)
    assert list(rows.columns) == ["arm", "time", "event"]
    assert rows.attrs["notices"] == ()
    assert rows["event"].sum() == pytest.approx(observed["event"].sum(), abs=1)
    assert np.abs(kaplan_meier(rows).asof(curve["time"]).to_numpy() - curve["survival"]).max() < 0.005


@pytest.mark.parametrize("seed", range(12))
def test_numbers_at_risk_and_events_are_met_whatever_the_trial(seed):
    random = np.random.default_rng(seed)
    size = int(random.choice([15, 60, 400]))
    event = np.where(random.random(size) < seed % 3 / 4, np.inf, random.weibull(random.uniform(0.6, 2), size))
    censoring = random.uniform(0, 5, size) if seed % 2 else random.exponential(3, size)
    real = pd.DataFrame({"time": np.minimum(event, censoring), "event": event < censoring})
    curve, table = published(real, np.linspace(0, real["time"].max() * random.uniform(0.8, 1.2), 6))
    curve += random.normal(0, 0.001, curve.shape)
    rows = cc.reconstruct(curve.sample(frac=1, random_state=seed), table, events=real["event"].sum())
    assert [(rows["time"] >= time).sum() for time in table["time"]] == table["at_risk"].tolist()
    assert rows["event"].sum() == real["event"].sum()
    grid = np.linspace(0, real["time"].max(), 200)
    assert np.abs(kaplan_meier(rows).asof(grid) - kaplan_meier(real).asof(grid)).mean() < 0.01


def test_one_total_is_shared_between_the_arms(colon):
    arms = dict(list(colon.rename(columns={"status": "event"}).groupby("rx")))
    curves, tables = zip(*(published(rows, range(0, 3000, 700)) for rows in arms.values()), strict=True)
    curve, table = (
        pd.concat(dict(zip(arms, parts, strict=True)), names=["arm"]).reset_index(0)
        for parts in (curves, tables)
    )
    events = cc.reconstruct(curve, table, events=468).groupby("arm")["event"].sum()
    assert events.sum() == 468
    assert events.tolist() == pytest.approx([172, 119, 177], abs=1)
    assert cc.reconstruct(curve, table, events={"obs": 175}).query("arm == 'Obs'")["event"].sum() == 175


def test_untidy_points_give_the_same_patients(observed):
    curve, table = published(observed, range(0, 3200, 500))
    tidy = cc.reconstruct(curve, table)
    early = pd.concat([pd.DataFrame({"time": [-9], "survival": [1.004]}), curve])
    stray = pd.concat([curve, pd.DataFrame({"time": [2000], "survival": [0.9]})])
    for untidy in (curve * [1, 100], curve.assign(survival=1 - curve["survival"]), curve[::-1], early, stray):
        pd.testing.assert_frame_equal(cc.reconstruct(untidy, table), tidy)
    assert "at time 2000" in cc.reconstruct(stray, table).attrs["notices"][0]


LINE = np.linspace(0, 10, 101), np.linspace(1, 0.5, 101)


@pytest.mark.parametrize(
    ("times", "counts", "events", "expected"),
    [
        ((0, 4, 8), (200, 150, 90), None, set()),
        ((0, 4, 8), (200, 190, 90), None, {"at-risk-conflict"}),
        ((0, 4, 8), (200, 150, 90), 20, {"events-conflict"}),
        ((0, 4, 12), (200, 150, 30), None, {"curve-too-short"}),
        ((0, 4, 8), (200, 150, 0), None, {"curve-too-long"}),
        ((0, 2, 4), (200, 175, 150), None, {"table-too-short"}),
        ((0,), (200,), None, {"no-risk-table"}),
    ],
)
def test_what_does_not_fit_is_named(times, counts, events, expected):
    assert codes(LINE, times, counts, events) == expected


def test_numbers_at_risk_are_met_even_in_a_conflict():
    rebuilt = rebuild({"A": LINE}, {"A": AtRisk((0, 4, 8), (200, 190, 90))})
    assert rebuilt.arms["A"].patients.tally.followed_to([0, 4, 8]).tolist() == [200, 190, 90]


def test_a_few_points_on_a_long_curve_are_called_coarse():
    assert "curve-coarse" in codes((LINE[0][::25], LINE[1][::25]), (0, 4, 8), (200, 150, 90))


@pytest.mark.parametrize(
    ("curve", "table", "events", "cause"),
    [
        ({"time": [0, 1, 2, 3, 4, 5], "survival": [1, 0.4, 0.9, 0.3, 0.8, 0.2]}, 50, None, "up and down"),
        ({"time": [0, 1], "survival": [1, 300]}, 50, None, "heights"),
        ({"time": [5, 9], "survival": [0.5, 0.4]}, 50, None, "whole curve"),
        ({"time": [0, 1, 2], "survival": [1, None, 0.5]}, 50, None, "empty cell"),
        ({"time": [0, 1], "survival": [1, 0.5]}, "0 12 24\n50 30 10", None, "same unit"),
        ({"time": [0, 1], "survival": [1, 0.5]}, 50, 51, "no larger"),
        ({"arm": list("AABB"), "time": [0, 1] * 2, "survival": [1, 0.5] * 2}, {"A": 9, "C": 9}, None, "'C'"),
        ({"arm": list("AABB"), "time": [0, 1] * 2, "survival": [1, 0.5] * 2}, {"A": 9}, None, "'B'"),
    ],
)
def test_refusals_name_the_cause(curve, table, events, cause):
    with pytest.raises(cc.InputError, match=cause):
        cc.reconstruct(pd.DataFrame(curve), table, events)
