import math

import pytest

import curecore as cc
from curecore.data.prepare.preparation import Preparation, ReadOptions, Source, prepare
from curecore.data.prepare.step_syntax import parse_steps
from tests.data.trial_files import COLON_MODEL, notices_of, read, trial_of, values

TRIAL = "id,arm,age,stage,seen\n1,A,40,1,2020-01-05\n2,B,50,2,2020-06-01\n3,C,65,3,2021-01-01\n4,,,4,\n"


def after(*steps, where=(), content=TRIAL, **preparation):
    return trial_of(content, steps=parse_steps(where, steps), **preparation)


@pytest.mark.parametrize(
    ("condition", "kept"),
    [
        ("arm=a,C", [1, 3]),
        ("arm!=B", [1, 3, 4]),
        ("age>=50", [2, 3]),
        ("age<50", [1]),
        ("stage==2.0", [2]),
        ("seen<=2020-06-01", [1, 2]),
    ],
)
def test_filters(condition, kept):
    assert read(TRIAL, where=condition)["id"].tolist() == kept


def test_every_row_is_accounted_for_under_its_first_number():
    flow = after(where=["arm!=A", "age>50"]).flow
    assert [(found.reason, found.rows.tolist()) for found in flow.exclusions] == [
        ("Left out: arm is A", [1]),
        ("Left out: age is at most 50", [2]),
        ("Left out: age is missing", [4]),
    ]
    assert (flow.read, flow.remaining) == (4, 1)


def test_a_misspelt_value_is_not_ignored():
    assert "never takes the value 'Z'" in notices_of(after(where=["arm=A,Z"]))["value-absent"].text


def test_levels_merge_swap_and_keep_their_order():
    frame = after("recode(stage,1=Early,2=Early)", "recode(arm,A=B,B=A,C=)").frame
    assert frame["stage"].tolist() == ["Early", "Early", "3", "4"]
    assert list(frame["stage"].cat.categories) == ["Early", "3", "4"]
    assert values(frame["arm"]) == ["B", "A", None, None]


def test_a_cut_point_starts_its_group_and_a_filter_may_use_the_groups():
    assert values(after("g=cut(age,65,50)").frame["g"]) == ["< 50", "50 to < 65", "≥ 65", None]
    assert after("g=cut(age,50)", where=["g=< 50"]).frame["id"].tolist() == [1]


def test_logs_and_their_labels():
    trial = after("l=log2(age,24)", "n=log(age)", labels={"age": "Age"})
    assert (trial.frame["l"][0], trial.frame["n"][1]) == (6, pytest.approx(math.log(50)))
    assert (trial.label("l"), trial.label("n")) == ("log2(Age + 24)", "ln(Age)")


def test_an_effect_per_ten_units_is_ten_times_the_coefficient(colon):
    data = read(colon.to_csv(index=False), steps="tens=per(nodes,10)")
    fits = [
        cc.fit(data, cc.CureModel(**COLON_MODEL | {"incidence": [name]})).summary()
        for name in ("nodes", "tens")
    ]
    assert fits[1]["estimate"][1] == pytest.approx(10 * fits[0]["estimate"][1])


@pytest.mark.parametrize(
    ("start", "end"),
    [
        ("2020-01-31", "2020-03-01T14:30:00"),
        ("31/01/2020", "01/03/2020"),
        ("1/31/2020", "3/1/2020 2:30 PM"),
        ("31.01.20", "01.03.20"),
        ("31JAN2020", "1 March 2020"),
        ("Jan 31, 2020", "01-Mar-2020"),
        ("20200131", "20200301"),
        ("43861", "43891"),
    ],
)
def test_dates_become_a_duration(start, end):
    steps = ["d=days(a,b)", "i=days(a,b,inclusive)", "y=years(a,b)"]
    data = read(f"id;a;b\n1;{start};{end}\n2;{start};\n", steps=steps)
    assert (values(data["d"]), data["i"][0], data["y"][0]) == ([30, None], 31, 30 / 365.25)


def test_the_order_of_day_and_month_is_asked_for():
    content = "id,a,b\n1,01/02/2020,01/03/2020\n"
    with pytest.raises(cc.InputError, match=r"'01/02/2020' \(row 1\).*day-first or month-first"):
        read(content, steps="d=days(a,b)")
    assert read(content, steps="d=days(a,b,day-first)")["d"][0] == 29
    assert read(content, steps="d=days(a,b,month-first)")["d"][0] == 1


def test_an_end_before_the_start_stays_negative():
    trial = after("d=days(a,b,inclusive)", content="id,a,b\n1,2020-01-02,2020-01-01\n")
    assert trial.frame["d"][0] == -1
    assert "'b' is before 'a' in row 1" in notices_of(trial)["duration-negative"].text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"where": "arm=Z"}, "No row is left. The values of 'arm' are 'A', 'B' and 'C'"),
        ({"where": "Age>1"}, "no column 'Age'. Did you mean 'age'"),
        ({"where": "arm>1"}, "'arm' must hold numbers"),
        ({"where": "age>old"}, "not one number"),
        ({"where": "age"}, "not a row filter"),
        ({"steps": "l=log(stage,-1)"}, r"above 0.*'1' \(row 1\)"),
        ({"steps": "age=per(age,10)"}, "already a column 'age'"),
        ({"steps": "x=per(age,0)"}, "greater than 0"),
        ({"steps": "x=cut(age,old)"}, "valid number"),
        ({"steps": "d=days(seen,arm)"}, r"whole dates.*'A' \(row 1\)"),
        ({"steps": "d=days(age,stage)"}, "whole dates"),
        ({"steps": "x=eval(age)"}, "not a preparation step"),
        ({"missing": {"nodes": 99}}, "no column 'nodes'"),
    ],
)
def test_a_step_that_cannot_be_done_says_why(options, message):
    with pytest.raises(cc.InputError, match=message):
        read(TRIAL, **options)


def test_a_preparation_is_saved_and_replayed_on_the_unchanged_upload():
    source = Source("trial.csv", TRIAL.encode())
    preparation = Preparation(
        reading=(ReadOptions(separator="comma"),),
        missing_codes={"age": ("40",)},
        steps=parse_steps(["id<4"], ["recode(arm,A=B)", "g=cut(age,60)", "t=per(age,10)", "l=log(age)"]),
        column_types={"stage": "category"},
    )
    first = prepare([source], preparation)
    again = prepare([source], Preparation.model_validate_json(preparation.model_dump_json()))
    assert again.frame.equals(first.frame)
    assert again.tables[0] is first.tables[0]
    assert first.tables[0].frame.equals(read(TRIAL))
    assert values(first.frame["t"]) == [None, 5, 6.5]
