"""Matching patients to a life table."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import curecore as cc

# Against survexp(method = "individual.s", ratetable = survexp.us) of R's survival 3.8-12: minus its log at
# `days`, and that less the same a day earlier.
PATIENTS = pd.DataFrame(
    [
        (43, "M", "1985-03-14", 1521, 0.01783641946, 1.383373783e-05),
        (63.5, "F", "1999-12-31", 3087, 0.1221581512, 5.03604098e-05),
        (71.25, "M", "2004-07-01", 400, 0.03374775057, 8.850913848e-05),
        (0.5, "F", "1972-02-29", 2000, 0.01159462264, 9.80330805e-07),
        (88, "F", "2016-10-09", 2900, 1.457917898, 0.0007623838148),
        (104.7, "M", "1990-01-20", 2500, 4.727517419, 0.002221830898),
        (58, "M", "1936-05-05", 3000, 0.2490498864, 0.0001099364821),
        (66.9, "F", "2019-06-15", 1700, 0.06867251773, 5.048895011e-05),
    ],
    columns=["age", "sex", "entry", "days", "cumulative", "hazard"],
)
ROWS, DAYS = np.arange(len(PATIENTS)), PATIENTS.days.to_numpy(float)
MATCHING = {"age": "age", "sex": "sex", "year": "entry", "unit": "days"}


def matched(data=PATIENTS, times=DAYS, table="us", **changes):
    return cc.LifeTable(table, **MATCHING | changes).matched(data, ROWS, times)


def test_hazards_match_survexp():
    population = matched()
    assert population.hazard(ROWS, DAYS) == approx(PATIENTS.hazard, rel=1e-6)
    # R's calendar year turns up to a day away from the birthday, since its years have 365 or 366 days.
    assert population.cumulative_hazard(ROWS, DAYS).diagonal() == approx(PATIENTS.cumulative, rel=1e-3)


@pytest.mark.parametrize(("unit", "days"), [("weeks", 7), ("months", 30.4375), ("years", 365.25)])
def test_the_unit_of_time_changes_nothing(unit, days):
    population = matched(times=DAYS / days, unit=unit)
    assert population.hazard(ROWS, DAYS / days) / days == approx(PATIENTS.hazard, rel=1e-6)
    assert population.cumulative_hazard(ROWS, DAYS / days) == approx(matched().cumulative_hazard(ROWS, DAYS))


def test_a_table_of_one_period_by_hand():
    table = pd.DataFrame({"age": [0, 60, 61, 62], "mx": [0.005, 0.01, 0.02, 0.04]})
    patient, row = pd.DataFrame({"age": [60.5]}), np.arange(1)
    population = cc.LifeTable(table, age="age", unit="years").matched(patient, row, np.array([4.0]))
    assert population.cumulative_hazard(row, np.array([0, 0.5, 1, 4]))[0] == approx([0, 0.005, 0.015, 0.125])
    assert [population.hazard(row, np.array([time]))[0] for time in (0, 0.5, 0.6)] == [0.01, 0.01, 0.02]
    (notice,) = population.notices
    assert notice.level == "warning"
    assert "ends at age 62, and 1 patient lived beyond that, up to 64" in notice.text


@pytest.mark.parametrize(
    ("column", "values", "options"),
    [
        ("sex", PATIENTS.sex.map({"M": "Male", "F": "female"}), {}),
        ("sex", PATIENTS.sex.map({"M": 2, "F": 1}), {"male": "2"}),
        ("sex", PATIENTS.sex.map({"M": "H", "F": "M"}), {"male": "H"}),
        ("entry", pd.to_datetime(PATIENTS.entry), {}),
        ("entry", pd.to_datetime(PATIENTS.entry).dt.strftime("%d%b%Y"), {}),
        ("entry", [1985.2, 1999.99, 2004.5, 1972.16, 2016.77, 1990.05, 1936.34, 2019.45], {}),
    ],
)
def test_other_codings_give_the_same_hazards(column, values, options):
    population = matched(PATIENTS.assign(**{column: values}), **options)
    assert population.hazard(ROWS, DAYS) == approx(PATIENTS.hazard, rel=1e-6)


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"age": PATIENTS.age.mask(ROWS == 2)}, {}, r"'age' has no age for 1 patient \(row 3\)"),
        ({"sex": PATIENTS.sex.mask(ROWS < 2)}, {}, r"'sex' has no sex for 2 patients \(rows 1 and 2\)"),
        ({"entry": PATIENTS.entry.mask(ROWS == 0)}, {}, "'entry' has no date of entry for 1 patient"),
        ({"age": PATIENTS.age * 12}, {}, "age at entry in years, but has '516'"),
        ({}, {"unit": "months"}, "With times in months, a patient aged 88 was followed for 242 years"),
        ({"sex": ROWS % 2}, {}, "has '0' and '1'. Say which of them means male"),
        ({"sex": PATIENTS.sex.map({"M": "H", "F": "M"})}, {}, "Say which of them means male"),
        ({"sex": ROWS % 2}, {"male": 2}, "and not '2'"),
        ({"sex": PATIENTS.sex.mask(ROWS == 0, "U")}, {"male": "M"}, "knows only females and males"),
        ({"entry": 85}, {}, "'entry' must hold whole dates"),
        ({"entry": [1990] * 7 + [9999]}, {}, r"year of entry, but has '9999' \(row 8\)"),
        ({}, {"year": None}, "1940 to 2020. Give the year when patients entered"),
        ({}, {"year": 85}, "from 1900 to 2100; got 85"),
        ({}, {"sex": None}, "Name the column that holds each patient's sex"),
        ({}, {"unit": "hours"}, "days, weeks, months or years; got 'hours'"),
        ({}, {"table": pd.DataFrame({"age": [40, 60], "mx": [0.002, 0.01]})}, "starts at age 40"),
        ({}, {"table": pd.DataFrame({"age": [0, 60], "male mx": [0.002, 0.01]})}, "has no females"),
    ],
)
def test_what_cannot_be_matched_is_refused(changes, options, message):
    with pytest.raises(cc.InputError, match=message):
        matched(PATIENTS.assign(**changes), **options)


def test_years_outside_the_table_are_named():
    near, far = (matched(year=year).notices[-1] for year in (2019, 2060))
    assert "covers 1940 to 2020, and follow-up runs from 2019 to 2027" in near.text
    assert (near.level, far.level) == ("info", "warning")


def test_days_that_are_really_years_raise_a_warning(colon):
    table = cc.LifeTable("us", age="age", sex="sex", male=1, year=1985, unit="days")
    model = cc.CureModel("time", "status", baseline="weibull", background=table)
    assert not cc.fit(colon, model).notices
    (notice,) = cc.fit(colon.assign(time=colon.time / 365.25), model).notices
    assert notice.level == "warning"
    assert "Check the unit of 'time'" in notice.text
