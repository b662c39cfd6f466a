"""The patient flow, the baseline tables and the patterns of missing values."""

import numpy as np
import pytest

import curecore as cc
from curecore.analysis.samples import SAMPLES
from curecore.data.describe.characteristics import describe, described_columns, standardised_difference
from curecore.data.describe.missingness import find_missingness
from curecore.data.endpoint import Response, code_endpoint
from curecore.data.prepare.preparation import prepare
from curecore.data.prepare.steps import Filter
from curecore.report.data.characteristics import baseline_blocks
from curecore.report.data.missing import missing_blocks
from curecore.report.data.patients import patients_blocks, preparation_blocks
from tests.data.trial_files import trial_of

SMALL = """id,site,arm,age,grade,time,status
1,X,A,40,Low,5,1
2,X,A,50,High,6,0
3,X,B,60,High,7,1
4,X,B,70,,8,1
5,X,,,,9,0
6,X,B,65,Low,,1
7,Y,A,45,Low,3,0
"""


@pytest.fixture
def small():
    trial = trial_of(SMALL, steps=[Filter(column="site", values=["X"])], labels={"grade": "Grade"})
    return trial, code_endpoint(trial.frame, Response("time", "status"))


def test_every_row_is_accounted_for(small):
    model = cc.CureModel("time", "status", incidence=["age"], auxiliary=["grade"])
    assert patients_blocks(*small, model)[1].cells() == [
        ["Rows read", "7"],
        ["Left out: site is not X", "1"],
        ["Left out: no time or no event status", "1"],
        ["Patients analysed", "5"],
        ["Had the event", "3"],
        ["Censored", "2"],
        ["Complete cases", "4"],
        ["Missing a covariate, and so kept only by imputation", "1"],
    ]
    assert preparation_blocks(small[0])[0].items[-1] == "Keep rows where site is X."


def test_the_baseline_table_by_arm_counts_what_is_missing(small):
    by_arm, by_completeness = baseline_blocks(*small, ["arm", "grade"], "arm")
    assert by_arm.headings[1:] == [
        "All patients (n = 5)",
        "A (n = 2)",
        "B (n = 2)",
        "Arm not recorded (n = 1)",
    ]
    assert by_arm.cells()[:4] == [
        ["Grade", "", "", "", ""],
        ["High", "2 (67%)", "1 (50%)", "1 (100%)", "0"],
        ["Low", "1 (33%)", "1 (50%)", "0 (0%)", "0"],
        ["Missing", "2 (40%)", "0 (0%)", "1 (50%)", "1 (100%)"],
    ]
    assert by_completeness.headings[1:3] == ["Complete data (n = 3)", "Something missing (n = 2)"]


def test_a_number_is_described_as_pandas_describes_it(colon):
    trial = prepare(SAMPLES["colon"].sources(), SAMPLES["colon"].analysis.preparation)
    table = baseline_blocks(trial, code_endpoint(trial.frame, Response("time", "status")), ["nodes"], "rx")[
        0
    ].values
    found = table[(table["Group"] == "Obs") & (table["Characteristic"] == "Positive lymph nodes")]["Value"]
    expected = colon.loc[colon["rx"] == "Obs", "nodes"].describe()[
        ["25%", "50%", "75%", "mean", "std", "count"]
    ]
    assert found.tolist() == pytest.approx([*expected, 3])


def test_standardised_differences_follow_their_textbook_forms(colon):
    group = (colon["node4"] == 1).to_numpy()
    age, sex, extent = (
        standardised_difference(describe(column, group), describe(column, ~group))
        for column in described_columns(colon, ["age", "sex", "extent"], np.arange(929))
    )
    one, other = colon[group], colon[~group]
    spread = np.sqrt((one["age"].var() + other["age"].var()) / 2)
    assert age == pytest.approx(abs(one["age"].mean() - other["age"].mean()) / spread)
    p, q = one["sex"].mean(), other["sex"].mean()
    assert sex == pytest.approx(abs(p - q) / np.sqrt((p * (1 - p) + q * (1 - q)) / 2))
    dummies = [part["extent"].to_numpy()[:, None] == [2, 3, 4] for part in (one, other)]
    gap = dummies[0].mean(axis=0) - dummies[1].mean(axis=0)
    covariance = sum(np.cov(part.T, ddof=0) for part in dummies) / 2
    assert extent == pytest.approx(np.sqrt(gap @ np.linalg.inv(covariance) @ gap))


def test_patterns_of_missing_values(small):
    trial, endpoint = small
    found = find_missingness(trial.frame, ["id", "age", "grade"], endpoint.rows)
    assert (found.variables, found.missing.tolist(), found.counts.tolist()) == (
        ("grade", "age"),
        [2, 1],
        [3, 1, 1],
    )
    assert found.patterns.tolist() == [[False, False], [True, False], [True, True]]
    assert "2 (40%) of 5 patients" in missing_blocks(trial, endpoint, ["age", "grade"])[0].text
    assert "Nothing is missing" in missing_blocks(trial, endpoint, ["id"])[0].text
