"""The forecast, against closed forms, Kaplan-Meier, and what simulated trials went on to do."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lifelines import KaplanMeierFitter
from scipy.integrate import quad

import curecore as cc
from curecore.followup.late_hazard import LateHazard

COLUMNS = ["estimate", "ci_low", "ci_high"]


def cut(onset, last):
    return pd.DataFrame({"time": np.minimum(onset, last), "event": (onset <= last).astype(int)})


def ahead(data, **options):
    return cc.forecast(data, "time", "event", **{"seed": 1} | options)


def test_each_course_is_the_integral_of_its_hazard():
    same = np.ones(3)
    courses = LateHazard(
        0.2 * same, same, np.array([False, False, True]), np.array([0.6, 1, 0]), 2 * same, 3 * same
    )
    hazards = (lambda x: x**-0.6, lambda x: 1 / x, lambda x: x * np.exp(-3 * (x**2 - 1)))
    expected = [[0, 0.2 * quad(hazard, 1, 2.5)[0]] for hazard in hazards]
    np.testing.assert_allclose(courses.cumulative(np.array([0.5, 2.5])), expected)


def test_within_followup_it_is_kaplan_meier_and_later_it_only_falls(colon):
    result = cc.forecast(colon, "time", "status", by="rx", reference="Obs", times=[1000, 4000, 8000], seed=1)
    table = result.summary(0.9)
    assert list(table) == ["group", "reference", "time", *COLUMNS]
    assert table["reference"].fillna("").tolist() == ["", "", "", "Obs", "Obs"] * 3
    own = table[table["group"] == "Obs"][COLUMNS].to_numpy()
    fitted = KaplanMeierFitter(alpha=0.1).fit(*colon[colon.rx == "Obs"][["time", "status"]].T.to_numpy())
    np.testing.assert_allclose(
        own[0], [fitted.predict(1000), *fitted.confidence_interval_.loc[:1000].iloc[-1]]
    )
    assert (np.diff(own, axis=0) < 0).all()
    np.testing.assert_allclose(table.estimate[8], table.estimate[6] - table.estimate[5])


def test_the_unit_and_the_order_of_the_rows_do_not_matter(colon):
    days = cc.forecast(colon, "time", "status", by="rx", seed=3)
    years = cc.forecast(colon.assign(time=colon.time / 365.25)[::-1], "time", "status", by="rx", seed=3)
    assert days.times == (2 * np.sort(colon.time)[-5],)
    np.testing.assert_allclose(days.summary()[COLUMNS], years.summary()[COLUMNS], atol=1e-9)


@pytest.mark.parametrize("hazard", ["steady", "slowing", "dying out"])
def test_the_ranges_hold_what_a_trial_goes_on_to_do(hazard):
    held = []
    for seed in range(15):
        random = np.random.default_rng(seed)
        spent = random.exponential(size=500)
        onset = {
            "steady": 8 * spent,
            "slowing": np.expm1(spent / 0.3),
            "dying out": np.where(random.random(500) < 0.4, np.inf, 1.4 * spent**0.6),
        }[hazard]
        last = random.uniform(2, 4, 500)
        result = ahead(cut(onset, last), times=8)
        share, events = result.summary().iloc[0], result.events(2).iloc[0]
        further = ((onset > last) & (onset <= last + 2)).sum()
        held.append(
            [
                one.ci_low <= true <= one.ci_high
                for one, true in ((share, (onset > 8).mean()), (events, further))
            ]
        )
    assert (np.mean(held, axis=0) >= 0.8).all()


def test_where_events_have_long_stopped_the_range_is_about_kaplan_meiers():
    random = np.random.default_rng(1)
    data = cut(
        np.where(random.random(400) < 0.4, np.inf, random.weibull(1.5, 400)), random.uniform(8, 12, 400)
    )
    now, later = ahead(data, times=[7, 24]).summary().itertuples()
    assert later.ci_high - later.ci_low < 1.2 * (now.ci_high - now.ci_low)
    assert later.estimate == pytest.approx(now.estimate, abs=0.005)


def test_with_a_life_table_the_cured_go_on_dying_as_they_age():
    ages = np.arange(111)
    table = pd.DataFrame({"age": ages, "mx": 0.02 * np.exp(0.09 * (np.minimum(ages, 100) - 70))})
    random, count = np.random.default_rng(1), 3000
    other = np.interp(random.exponential(size=count), np.append(0, table.mx[70:].cumsum()), np.arange(42))
    disease = np.where(random.random(count) < 0.5, np.inf, random.weibull(1.5, count))
    data = cut(np.minimum(other, disease), random.uniform(6, 8, count)).assign(age=70)
    result = ahead(data, times=20, background=cc.LifeTable(table, age="age", unit="years"))
    row, truth = pickle.loads(pickle.dumps(result)).summary().iloc[0], 0.5 * np.exp(-table.mx[70:90].sum())
    assert row.ci_low < truth < row.ci_high < row.ci_low + 0.06
    recent = result.recent["all"]
    assert recent.expected == pytest.approx(recent.events, rel=0.25)
    assert ahead(data, times=20).summary().estimate[0] > truth + 0.05


def test_the_recent_rate_counts_the_last_third():
    recent = ahead(cut(np.array([1, 2, 7, 8, *[np.inf] * 16]), 9)).recent["all"]
    assert (recent.since, recent.events, recent.exposure) == pytest.approx((6, 2, 1 + 2 + 16 * 3))


def test_looking_further_than_the_back_tests_is_a_warning(colon):
    codes = [
        [one.code for one in cc.forecast(colon, "time", "status", times=time).notices] for time in (9e3, 2e4)
    ]
    assert codes == [[], ["forecast-far"]]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        *(({"times": times}, "`times` must be") for times in ([], -1, "10y", [np.nan], np.inf, True)),
        ({"by": "rx", "reference": "obs "}, "reference must be one of"),
        ({"background": "age"}, "must be a LifeTable"),
    ],
)
def test_refusals(colon, options, message):
    with pytest.raises(cc.InputError, match=message):
        cc.forecast(colon, "time", "status", **options)


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(0, 6), st.integers(0, 1), st.sampled_from("aab")), max_size=25))
def test_any_small_tied_sample_gives_possible_figures(rows):
    data = pd.DataFrame([*rows, (1, 0, "a")], columns=["time", "event", "arm"])
    result = ahead(data, by="arm", times=[0.5, 3, 12])
    table, events = result.summary(), result.events([0, 5])
    assert (table.ci_low >= np.where(table.reference.isna(), 0, -1)).all()
    assert (table.ci_low <= table.estimate + 1e-12).all()
    assert (table.estimate <= table.ci_high.clip(upper=1) + 1e-12).all()
    assert events.ci_high[0] == 0 <= events.ci_high[1] <= (data.event == 0).sum()


def test_one_value_or_several_may_be_given_in_any_collection(colon):
    usual = cc.forecast(colon, "time", "status", times=[4000], seed=1).summary()
    given = {"event_value": pd.Series([1]), "competing": None, "times": np.int64(4000)}
    assert cc.forecast(colon, "time", "status", seed=1, **given).summary().equals(usual)
