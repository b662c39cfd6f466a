"""The follow-up check as a user calls it."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import curecore as cc
from curecore.analysis.choices import FollowupChoice
from curecore.analysis.topics.followup import FollowupResult
from curecore.render.blocks import Table, walk
from curecore.render.charts.chart import Chart
from curecore.render.charts.screen import to_plotly
from curecore.report.followup.overview import followup_section
from curecore.report.vocabulary import Vocabulary


def check(data, **options):
    return cc.check_followup(data, "time", "status", **({"draws": 200, "seed": 1} | options))


def trial(last_censoring, patients=400):
    rng = np.random.default_rng(1)
    event = np.where(rng.random(patients) < 0.6, rng.exponential(1, patients), np.inf)
    censoring = np.minimum(rng.uniform(0, 1.3 * last_censoring, patients), last_censoring)
    return pd.DataFrame({"time": np.minimum(event, censoring), "status": (event <= censoring).astype(int)})


@pytest.mark.parametrize("size", [365.25, 1 / 86_400])
def test_nothing_depends_on_the_unit_of_time_or_the_order_of_rows(colon, size):
    days = check(colon, by="sex").summary()
    other = check(colon.assign(time=colon.time / size).sample(frac=1, random_state=1), by="sex").summary()
    assert other.verdict.tolist() == days.verdict.tolist()
    assert other.p_value.to_numpy() == approx(days.p_value.to_numpy(), rel=1e-9, nan_ok=True)
    per_time = days.test.isin(["grenander", "smoothed-grenander", "covariate-level"])
    converted = other.statistic / np.where(per_time, size, 1)
    assert converted.to_numpy() == approx(days.statistic.to_numpy(), rel=1e-4, nan_ok=True)


def test_long_followup_is_supported_and_short_is_not():
    assert check(trial(15)).readings["all"].verdict == "supported"
    assert check(trial(1)).readings["all"].verdict == "not supported"


def test_one_stray_late_time_passes_the_test_but_not_the_reading():
    data = trial(1)
    data.loc[data.time.idxmax(), "time"] = 10
    reading = check(data).readings["all"]
    assert reading.p_value < 0.05
    assert reading.verdict == "not supported"


def test_no_plateau_is_said_beside_every_result():
    data = trial(15)
    data.loc[data.time.idxmax(), "status"] = 1
    rows = check(data).summary().set_index("test")
    assert rows.note.str.contains("no plateau").all()
    assert rows.verdict[["reading", "shen"]].tolist() == ["not supported", "cannot be computed"]
    assert rows.p_value["maller-zhou"] == 1


def test_events_that_are_not_slowing_down_are_no_pass_for_xie():
    data = pd.DataFrame({"time": [*np.sqrt(np.arange(1, 40)), *[6.5] * 20], "status": [1] * 39 + [0] * 20})
    xie = check(data).summary().set_index("test").loc["xie"]
    assert xie.verdict == "extrapolation not possible"
    assert np.isnan(xie.p_value)


def test_groups_that_cannot_be_tested_say_why_and_the_others_run(colon):
    colon["site"] = np.where(colon.sex == 1, "all", None)
    colon.loc[colon.index[colon.status == 0][:20], "site"] = "well"
    colon.loc[colon.index[colon.status == 1][:20], "site"] = "ill"
    colon.loc[colon.index[-6:], "site"] = "tiny"
    result = check(colon, by="site")
    assert list(result.readings) == ["all", "site=all", "ill", "tiny", "well", "(missing)"]
    assert result.plateaus().patients[1:].sum() == len(colon)
    refused = {
        name: one.reason for name, one in result.readings.items() if one.verdict == "cannot be computed"
    }
    assert refused == {"ill": "no censored patients", "tiny": "fewer than 10 patients", "well": "no events"}
    assert sum(notice.code == "followup-not-computed" for notice in result.notices) == 3
    across = result.summary().set_index("test").loc["covariate-all-levels"]
    assert across.note == "says nothing of 'ill', 'tiny' and 'well'"
    assert result.readings["all"] == check(colon).readings["all"]


def test_one_bootstrap_serves_every_epsilon_and_tau(colon):
    first = check(colon)
    again = check(colon, epsilon=0.03, tau=5000)
    pd.testing.assert_frame_equal(first.assuming(epsilon=0.03, tau=5000).summary(), again.summary())
    table = (
        again.grid()
        .query("test == 'smoothed-grenander'")
        .pivot(index="epsilon", columns="tau", values="p_value")
    )
    assert table.index.tolist() == [0.01, 0.02, 0.03, 0.05]
    assert table.loc[0.03, 5000] == again.readings["all"].p_value
    assert (np.diff(table, axis=0) <= 0).all()
    assert (np.diff(table, axis=1) >= 0).all()
    assert [[notice.code for notice in one.notices] for one in (first, again)] == [["tau-assumed"], []]


def test_a_fresh_seed_is_recorded_and_repeats(colon):
    first = check(colon, seed=None)
    pd.testing.assert_frame_equal(first.summary(), check(colon, seed=first.seed).summary())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tau": 3329}, "later than the longest follow-up, 3329"),
        ({"tau": float("nan")}, "Tau must be"),
        ({"tau": "20y"}, "Tau must be"),
        ({"epsilon": 1}, "such as 0.01 for 1%"),
        ({"draws": 5}, "number of draws"),
        ({"by": "age"}, "'age' has 62 different values"),
        ({"by": "status"}, "part of the endpoint"),
        ({"by": "RX"}, "Did you mean 'rx'"),
    ],
)
def test_refusals(colon, options, message):
    with pytest.raises(cc.InputError, match=message):
        check(colon, **options)


@settings(max_examples=30, derandomize=True, deadline=None)
@given(
    st.lists(
        st.tuples(st.integers(0, 7), st.integers(0, 1), st.sampled_from("aaaab")), min_size=10, max_size=40
    )
)
def test_any_small_tied_sample_gives_answers_that_can_be_shown(rows):
    data = pd.DataFrame([*rows, (1, 0, None)], columns=["time", "status", "arm"])
    result = check(data, by="arm", draws=100)
    summary = result.summary()
    decided = summary[summary.verdict.isin(["sufficient", "not shown"]) & (summary.test != "receus")]
    assert decided.p_value.between(0, 1).all()
    assert (summary[summary.verdict == "cannot be computed"].note != "").all()
    for block in walk(followup_section(FollowupResult(result, FollowupChoice()), Vocabulary(), "months")):
        if isinstance(block, Table):
            assert "nan" not in str(block.cells())
        elif isinstance(block, Chart):
            assert to_plotly(block).data
