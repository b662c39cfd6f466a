import pandas as pd
import pytest

import curecore as cc
from curecore.data.prepare.step_syntax import parse_steps
from tests.data.trial_files import notices_of, read, trial_of, values

TIMES = "id,a,b,arm,other\n1,5,9,A,\n2,,7,,B\n3,8,2,,\n4,,,B,A\n"
# Patient 3 was last examined for relapse on day 40, and died on day 90.
ENDPOINTS = "id,rel,rel_t,dead,os_t\n1,1,10,1,30\n2,0,50,0,60\n3,0,40,1,90\n4,,20,0,20\n5,1,,1,70\n"
VISITS = (
    "record,form,arm,age,time,event,drug\n"
    "7,entry,A,60,,,x\n8,entry,B,50,,,x\n7,end,,,100,1,y\n8,end,,50,200,0,\n9,entry,A,40,,,\n"
)


def after(content, *steps, where=(), **preparation):
    return trial_of(content, steps=parse_steps(where, steps), **preparation)


@pytest.mark.parametrize(
    ("step", "expected"),
    [
        ("first(a,b)", [5, 7, 8, None]),
        ("first(arm,other)", ["A", "B", None, "B"]),
        ("earliest(a,b)", [5, 7, 2, None]),
        ("latest(a,b)", [9, 7, 8, None]),
        ("recorded(a)", [1, 0, 1, 0]),
        ("recorded(a,other)", [1, 1, 1, 1]),
        ("sum(a,b,0.5)", [14.5, None, 10.5, None]),
        ("difference(100,a)", [95, None, 92, None]),
        ("product(a,b)", [45, None, 16, None]),
        ("ratio(a,b)", [5 / 9, None, 4, None]),
        ("power(b,2)", [81, 49, 4, None]),
        ("power(a,0)", [1, None, 1, None]),
    ],
)
def test_one_column_from_several(step, expected):
    assert values(read(TIMES, steps=f"x={step}")["x"]) == expected


def test_the_earliest_date_goes_by_the_calendar_and_can_end_a_duration():
    content = "id,start,a,b\n1,01/01/2020,02/03/2020,25/02/2020\n2,01/01/2020,,11/01/2020\n3,01/01/2020,,\n"
    data = read(content, steps=["end=earliest(a,b)", "t=days(start,end,day-first)", "last=latest(a,b)"])
    assert values(data["t"]) == [55, 10, None]
    assert values(data["last"]) == [pd.Timestamp("2020-03-02"), pd.Timestamp("2020-01-11"), None]


def test_any_is_open_until_a_yes_settles_it():
    content = "id,a,b\n1,yes,\n2,no,0\n3,no,\n4,no,1\n"
    assert values(read(content, steps="e=any(a,b)")["e"]) == [1, 0, None, 1]


def test_a_composite_ends_at_the_first_event_that_happened():
    trial = after(ENDPOINTS, "t,e=composite(rel_t,rel,os_t,dead)")
    assert values(trial.frame["t"]) == [10, 50, 90, 20, None]
    assert values(trial.frame["e"]) == [1, 0, 1, None, 1]
    assert (trial.label("t"), trial.label("e")) == ("Time to relapse or death", "Relapse or death")


def test_earliest_with_any_warns_only_where_it_would_date_an_event_too_early():
    steps = "t=earliest(rel_t,os_t)", "e=any(dead,rel)"
    told = notices_of(after(ENDPOINTS, *steps))["event-too-early"].text
    assert told.startswith("In row 3,") and "t,e=composite(rel_t,rel,os_t,dead)" in told
    assert not after(ENDPOINTS, *steps, where=["id!=3"]).notices


def test_a_patients_rows_become_one_and_a_conflict_is_named():
    trial = after(VISITS, "collapse(record)")
    assert [values(row) for _, row in trial.frame.iterrows()] == [
        [7, None, "A", 60, 100, 1, None],
        [8, None, "B", 50, 200, 0, "x"],
        [9, "entry", "A", 40, None, None, None],
    ]
    assert (trial.flow.exclusions[0].rows.tolist(), trial.flow.remaining) == ([3, 4], 3)
    (conflict,) = trial.notices_on(["drug", "arm"])
    assert "'drug' differs between the rows of 1 patient" in conflict.text
    assert "'7' has 'x' and 'y' (rows 1 and 3)" in conflict.text
    assert trial.notices_on(["time", "event", "arm"]) == ()


def test_a_filter_is_about_patients_unless_it_is_placed_before_the_merge():
    assert values(read(VISITS, steps="collapse(record)", where="arm!=A")["time"]) == [200]
    assert values(read(VISITS, steps=["keep(drug!=y)", "collapse(record)"])["drug"]) == ["x", "x", None]
    with pytest.raises(cc.InputError, match=r"No row is left.*filter the rows before they are merged"):
        read(VISITS, steps="collapse(record)", where="form=end")


def test_a_notice_on_a_source_bears_on_what_is_made_from_it():
    trial = after(VISITS, "collapse(record)", "treated=recorded(drug)")
    assert [notice.columns for notice in trial.notices_on(["treated"])] == [("drug",)]


def test_codes_for_every_column_spare_the_identifier_and_a_column_of_real_values():
    content = "id,nodes,grade,age,hb\n98,98,-95,99,7\n99,3,low,60,8\n100,99,high,98,9\n"
    trial = trial_of(content, missing_codes={"*": ("98", "99", "-95"), "age": ()})
    assert {name: values(column) for name, column in trial.frame.items()} == {
        "id": [98, 99, 100],
        "nodes": [None, 3, None],
        "grade": [None, "low", "high"],
        "age": [99, 60, 98],
        "hb": [7, 8, 9],
    }
    assert "'98' and '99' (2 cells)" in trial.notices_on(["nodes"])[-1].text
    assert (
        "No column takes" in notices_of(trial_of(content, missing_codes={"*": ("-1",)}))["value-absent"].text
    )


@pytest.mark.parametrize("condition", ["seen<2020-02-01", "seen=2020-01-31"])
def test_a_filter_by_date_says_how_it_read_plain_numbers(condition):
    trial = after("id,seen\n1,43861\n2,43891\n", where=[condition])
    (notice,) = trial.notices_on([])
    assert (len(trial.frame), notice.level) == (1, "warning")
    assert "43861 is 2020-01-31" in notice.text


def test_a_name_or_a_level_with_a_comma_is_told_how_to_be_quoted():
    content = 'id,"Chemo (yes, no)",race\n1,1,"Other (Asian, Pacific)"\n2,0,White\n'
    with pytest.raises(cc.InputError, match=r'double quotes.*"Chemo \(yes, no\)"'):
        read(content, steps="x=recorded(Chemo (yes, no))")
    with pytest.raises(cc.InputError, match=r'double quotes.*"Other \(Asian, Pacific\)"'):
        read(content, where="race=Other (Asian, Pacific)")
    data = read(content, steps='x=any("Chemo (yes, no)")', where='race="Other (Asian, Pacific)"')
    assert values(data["x"]) == [1]


@pytest.mark.parametrize(
    ("step", "message"),
    [
        ("x=ratio(a,0)", "no number in rows 1 and 3"),
        ("x=sum(1,2)", "only numbers"),
        ("x=sum(a,__import__('os'))", "no column"),
        ("x=sum(a,arm)", "'arm' must hold numbers"),
        ("x=any(a,b)", "'a' has the values '5' and '8'"),
        ("x=earliest(a,arm)", "'arm' must hold numbers"),
        ("t,e=composite(a,b,a)", "not a preparation step"),
        ("collapse(arm)", "'arm' is missing in rows 2 and 3"),
        ("convert(a,arm,days)", "names none of days, weeks, months and years in rows 1 and 3"),
    ],
)
def test_what_cannot_be_combined_says_why(step, message):
    with pytest.raises(cc.InputError, match=message):
        read(TIMES, steps=step)
