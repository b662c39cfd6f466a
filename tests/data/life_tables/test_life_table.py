"""Matching patients to a life table."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import curecore as cc
from curecore.analysis.baseline_choices import BaselineChoice, LifeTableChoice, OwnTable
from curecore.data.life_tables.patients import are_male
from curecore.data.life_tables.reading import read_rates
from curecore.report.baseline import background_in_words
from curecore.report.vocabulary import Vocabulary
from tests.data.trial_files import read

# Against survexp(method = "individual.s", ratetable = survexp.us) of R's survival 3.8-12: minus its log at
# `days`, and that less the same a day earlier. The entries in 2003 and 2006 are from survival 3.5-3.
PATIENTS = pd.DataFrame(
    [
        (43, "M", "1985-03-14", 1521, 0.01783641946, 1.383373783e-05),
        (63.5, "F", "1999-12-31", 3087, 0.1221581512, 5.03604098e-05),
        (71.25, "M", "2004-07-01", 400, 0.03374775057, 8.850913848e-05),
        (0.5, "F", "1972-02-29", 2000, 0.01159462264, 9.80330805e-07),
        (88, "F", "2006-10-09", 2900, 1.37159358542, 6.648387682e-04),
        (104.7, "M", "1990-01-20", 2500, 4.727517419, 0.002221830898),
        (58, "M", "1936-05-05", 3000, 0.2490498864, 0.0001099364821),
        (66.9, "F", "2003-06-15", 1700, 0.073700964109, 5.03604098e-05),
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
    assert population.cumulative_hazard(row, np.array([0, 0.5, 1, 2.5]))[0] == approx(
        [0, 0.005, 0.015, 0.065]
    )
    assert [population.hazard(row, np.array([time]))[0] for time in (0, 0.5, 0.6)] == [0.01, 0.01, 0.02]
    notice = population.notices[-1]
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
        ("entry", [1985.2, 1999.99, 2004.5, 1972.16, 2006.77, 1990.05, 1936.34, 2003.45], {}),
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
        ({"sex": "M"}, {"male": "Male"}, "and not 'Male'"),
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


def codes_of(population):
    return {notice.code: notice for notice in population.notices}


@pytest.mark.parametrize(
    ("day_zero", "origin"), [("sas", "1960-01-01"), ("r", "1970-01-01"), ("excel", "1899-12-30")]
)
def test_plain_numbers_are_dates_only_once_their_day_zero_is_given(day_zero, origin):
    data = PATIENTS.assign(entry=(pd.to_datetime(PATIENTS.entry) - pd.Timestamp(origin)).dt.days)
    with pytest.raises(cc.InputError, match=r"plain numbers.*1936 to 2006 in .*--day-zero"):
        matched(data)
    population = matched(data, day_zero=day_zero)
    assert population.hazard(ROWS, DAYS) == approx(PATIENTS.hazard, rel=1e-6)
    assert "entered in 1936 to 2006" in codes_of(population)["entry-day-zero"].text


def test_numbers_that_only_excel_can_have_written_need_no_day_zero():
    dated = PATIENTS.replace({"entry": {"1936-05-05": "1996-05-05", "1972-02-29": "1992-02-29"}})
    population = matched(
        dated.assign(entry=(pd.to_datetime(dated.entry) - pd.Timestamp("1899-12-30")).dt.days)
    )
    assert population.hazard(ROWS, DAYS) == approx(matched(dated).hazard(ROWS, DAYS))
    assert "entered in 1985 to 2006" in codes_of(population)["entry-years"].text


def test_the_pandemic_is_not_carried_forward():
    man, row = pd.DataFrame({"age": [70.0], "sex": ["M"]}), np.arange(1)
    populations = {
        year: cc.LifeTable("us", age="age", sex="sex", year=year, unit="years").matched(man, row, np.ones(1))
        for year in (2019, 2020, 2023)
    }
    rate = {year: population.hazard(row, np.zeros(1))[0] for year, population in populations.items()}
    assert rate[2023] == rate[2019] < 0.9 * rate[2020]
    assert "rates of 2019" in codes_of(populations[2023])["life-table-pandemic"].text


@pytest.mark.parametrize("measure", ["qx", "mx"])
def test_rates_go_on_rising_past_an_open_last_band(measure):
    """A Gompertz population, unlike the United States' whose rise is borrowed."""
    hazards, starts = np.exp(-10.3 + 0.095 * (np.arange(120) + 0.5)), np.arange(0, 90, 5)
    bands = hazards[:85].reshape(-1, 5).sum(axis=1)
    figures = [*-np.expm1(-bands), 1] if measure == "qx" else [*bands / 5, 0.19]
    table = cc.LifeTable(pd.DataFrame({"age": starts, measure: figures}), age="age", unit="years")
    population = table.matched(pd.DataFrame({"age": [70.0]}), np.arange(1), np.array([5.0]))
    to_100 = population.cumulative_hazard(np.arange(1), np.array([30.0]))[0, 0]
    assert to_100 == approx(hazards[70:100].sum(), rel=0.1)  # held flat, it falls short by 45%
    assert "ends at age 84" in codes_of(population)["beyond-life-table"].text


def test_a_table_without_sexes_says_that_nobody_was_matched_by_sex():
    table = pd.DataFrame({"age": range(116), "mx": np.exp(-10 + 0.085 * np.arange(116))})
    assert codes_of(matched(table=table))["life-table-one-sex"].level == "warning"
    choice = BaselineChoice(
        background=LifeTableChoice(table=OwnTable.of(read_rates(table)), age="age", sex="sex", year=2000)
    )
    assert background_in_words(choice, Vocabulary()).endswith("by age, with one set of rates for both sexes")


def test_a_landmark_ages_the_patients():
    data = read(PATIENTS.to_csv(index=False), steps="landmark(days,365)")
    assert matched(data, DAYS - 365).hazard(ROWS, DAYS - 365) == approx(PATIENTS.hazard, rel=1e-6)


def test_a_trial_of_women_need_not_hold_the_value_for_male():
    assert not are_male(pd.DataFrame({"sexo": ["M", "M"]}), "sexo", "H", np.arange(2)).any()
