"""Files as people keep them by hand: the patients and events found are those that were put in."""

import datetime
import io

import numpy as np
import pandas as pd
import pytest

import curecore as cc
from curecore.data.columns import encode_column
from curecore.data.endpoint import Response, code_endpoint
from tests.data.trial_files import notices_of, read, values, workbook

HEADER = "id,arm,age,time,status\n"
ROWS = [f"{n},{'AB'[n % 2]},{40 + n * 7 % 31},{n * 13 + 5},{int(n % 3 == 0)}\n" for n in range(1, 31)]
BODY = "".join(ROWS)


def trial(**columns):
    return pd.DataFrame({"time": [5, 9, 12, 20], **columns})


@pytest.mark.parametrize(
    "body",
    [
        BODY + "Mean,,55.1,206.5,0.33\nSD,,9.1,114.4,0.48\n",
        BODY + "\nMin,,40,18,0\nMax,,70,395,1\n",
        BODY + "N,30,30,30,30\n",
        BODY + ",Median,55,206,0\n,Maximum,70,395,1\n",
        "".join([*ROWS[:12], "Subtotal,,,1074,4\n", *ROWS[12:], "Subtotal,,,5121,6\n"]),
        "".join([*ROWS[:12], "Site 1 total,,,1074,4\n", *ROWS[12:]]),
        "Example,A,55,365,1\n" + BODY,
        "e.g. 17,A,55,365,1\n" + BODY,
    ],
    ids=["mean-sd", "min-max", "count", "second-column", "subtotals", "site-total", "example", "e.g."],
)
def test_statistics_and_examples_are_not_patients(body):
    data = read(HEADER + body)
    pd.testing.assert_frame_equal(data, read(HEADER + BODY))
    assert "Skipped" in data.attrs["notices"][0]


@pytest.mark.parametrize("last", ["Max", "SD", "N"])
def test_a_patient_named_like_a_statistic_stays(last):
    assert len(read(HEADER + "".join(f"P{row}" for row in ROWS) + f"{last},A,,365,1\n")) == 31


def test_levels_named_like_totals_stay():
    rows = (f"{('Total', 'Subtotal', *['Partial'] * 8)[n % 10]},{n + 1},{n % 2}\n" for n in range(30))
    assert len(read("resection,time,status\n" + "".join(rows))) == 30


@pytest.mark.parametrize(
    "name",
    [
        *("Relapse-free (Y/N)", "Disease free?", "relapse_free_flag", "cured", "In remission", "living"),
        *("norelapse", "lost_to_fu", "Relapse (0=yes, 1=no)", "Death (1=No)", "Relapse (yes=0, no=1)"),
        "Status 0: event",
    ],
)
def test_a_heading_that_reverses_the_coding_is_asked_about(name):
    data = trial(**{name: [0, 0, 0, 1]})
    with pytest.raises(cc.CureError, match="may mean censored"):
        code_endpoint(data, Response("time", name))
    assert code_endpoint(data, Response("time", name, 0)).events == 3


@pytest.mark.parametrize(
    "name", ["Relapse (1=yes, 0=no)", "Relapse (no=0, yes=1)", "Died 0=N 1=Y", "Event-free survival status"]
)
def test_a_heading_that_confirms_the_coding_is_understood(name):
    assert code_endpoint(trial(**{name: [0, 0, 0, 1]}), Response("time", name)).events == 1


def test_a_variable_label_that_reverses_the_coding_is_asked_about():
    data = trial(STAT=[0, 0, 0, 1])
    data.attrs["labels"] = {"STAT": "Status (0=Event, 1=Censored)"}
    with pytest.raises(cc.CureError, match="may mean censored"):
        code_endpoint(data, Response("time", "STAT"))


def test_several_values_that_count_as_censored_are_named():
    data = trial(status=["Dead", "Died", "Alive", "Dead"])
    notice = notices_of(code_endpoint(data, Response("time", "status", "Dead")))["several-censored"]
    assert "'Alive' and 'Died'" in notice.text
    assert not code_endpoint(data, Response("time", "status", ["Dead", "Died"])).notices


@pytest.mark.parametrize("name", ["Study ID", "Trial No.", "Patient #", "Pt ID", "MRN", "SUBJECT_NUM"])
def test_a_patient_entered_twice_is_found_under_any_usual_heading(name):
    data = read(HEADER.replace("id", name) + BODY + ROWS[4])
    assert "row 31" in notices_of(code_endpoint(data, Response("time", "status")))["repeated-subjects"].text


def test_the_number_of_a_trial_is_not_that_of_a_patient():
    data = read(HEADER + BODY).drop(columns="id").assign(STUDYID="ABC-1")
    assert not code_endpoint(data, Response("time", "status")).notices


@pytest.mark.parametrize(
    ("row", "cell"), [("13/01/2005,31/12/9999", "31/12/9999"), ("01/01/1900,14/03/2007", "01/01/1900")]
)
def test_a_date_far_from_the_others_is_named(row, cell):
    usual = "start,end\n" + "13/01/2005,14/03/2007\n" * 3 + "13/01/2005,\n"
    assert read(usual, steps="t=days(start,end)").attrs["notices"] == ()
    assert f"'{cell}' (row 5)" in read(f"{usual}{row}\n", steps="t=days(start,end)").attrs["notices"][0]


def test_a_stored_date_can_be_declared_missing_or_corrected():
    days = [datetime.date(2005, 1, 1), datetime.date(1901, 1, 1)]
    book = workbook(Data=[["start", "end"], *([day, datetime.date(2005, 1, 11)] for day in days)])
    step = "t=days(start,end)"
    assert values(read(book, missing={"start": "1901-01-01"}, steps=step)["t"]) == [10, None]
    assert values(read(book, steps=["recode(start,1901-01-01=2005-01-04)", step])["t"]) == [10, 7]


def test_na_in_a_step_is_the_missing_cell():
    content = "id,relapse,grade\n1,1,low\n2,,high\n3,1,\n4,,low\n"
    assert values(read(content, steps="recode(relapse,NA=0)")["relapse"]) == [1, 0, 1, 0]
    assert values(read(content, steps="recode(grade,NA=none,low=NA)")["grade"]) == [
        None,
        "high",
        "none",
        None,
    ]
    assert values(read(content, where="grade!=NA")["id"]) == [1, 2, 4]


def test_na_among_regions_is_pointed_out():
    assert "North America" in read("id,region\n1,EU\n2,NA\n3,APAC\n").attrs["notices"][0]
    assert read("id,region\n1,EU\n2,\n3,APAC\n").attrs["notices"] == ()


def test_a_unit_after_a_decimal_comma():
    data = read("id;weight\n1;61,5 kg\n2;70 kg\n3;1,250 kg\n", steps="unit(weight,kg)")
    assert values(data["weight"]) == [61.5, 70, "1,250 kg"]


def test_words_for_not_yet_known_are_pointed_out():
    assert "'TBC' and 'Not stated'" in read("id,sex\n1,F\n2,TBC\n3,Not stated\n").attrs["notices"][0]


def test_read_table_takes_files_in_memory_and_any_collection_of_codes():
    joined = io.StringIO("id,nodes\n2,99\n1,3\n")
    data = read("id,time\n1,5\n2,8\n", join=joined, missing={"nodes": np.array([99])}, where=None)
    assert values(data["nodes"]) == [3, None]
    with pytest.raises(cc.CureError, match="codes by column"):
        read(HEADER + BODY, missing=[99])


def test_one_value_far_from_all_others_is_named():
    data = read(HEADER + BODY + "31,A,710,3950,0\n32,B,,7,1\n")
    data = data.assign(born=2020 - data["age"], rare=data["id"] == 3)
    assert "'710'" in notices_of(encode_column(data, "age"))["far-off-value"].text
    assert "'1310'" in notices_of(encode_column(data, "born"))["far-off-value"].text
    assert "'3950'" in notices_of(code_endpoint(data, Response("time", "status")))["far-off-value"].text
    assert not encode_column(data.drop(index=30), "age").notices
    assert not encode_column(data, "rare").notices
