"""Cells that deserve a look: pointed out, and changed only when the user says so."""

import numpy as np
import pandas as pd
import pytest

import curecore as cc
from curecore.data.columns import encode_column
from curecore.data.describe.problems import find_problems, shared_codes
from curecore.data.prepare.steps import DropUnit, Recode
from curecore.data.suspects import suspect_numbers
from tests.data.trial_files import COLON_MODEL, assert_colon_fit, notices_of, read, trial_of, values


def problems_of(trial):
    return {problem.column: (problem.kind, problem.values) for problem in find_problems(trial.frame)}


@pytest.mark.parametrize("code", ["999", "-9", "Unknown"])
def test_a_code_is_pointed_out_and_is_missing_only_where_declared(colon, code):
    content = colon.to_csv(index=False, na_rep=code)
    trial = trial_of(content)
    assert trial.frame["nodes"].notna().all()
    assert problems_of(trial)["nodes"][1] == (code,)
    assert read(content, missing={"nodes": code})["differ"].notna().all()
    assert_colon_fit(read(content, missing={"nodes": code, "differ": [code]}))


def test_a_fit_warns_of_a_code_until_the_user_has_looked(colon):
    content, model = colon.fillna({"nodes": 99}).to_csv(index=False), cc.CureModel(**COLON_MODEL)
    assert "'nodes' holds '99'" in notices_of(cc.fit(read(content), model))["possible-missing-code"].text
    reviewed = trial_of(content, missing_codes={"nodes": ()})
    assert problems_of(reviewed) == {}
    assert "possible-missing-code" not in notices_of(cc.fit(reviewed.frame, model))


@pytest.mark.parametrize(
    ("cells", "suspects"),
    [
        ([1, 2, 3, 8, 9], [8, 9]),
        ([0, 4, 33, -1, 999, np.nan], [-1, 999]),
        ([*range(100, 1400, 7), *[999] * 20], [999]),
        ([45, 70, 88, 99], []),
        ([0] * 50 + [10, 40, 60] * 4 + [99] * 6, [99]),
        ([100, 300, 760] * 30 + [950] + [999] * 9, [999]),
        ([*range(100)] * 6, []),
        ([6.5, 8, 11, -95, -96, -99], [-99, -96, -95]),
        ([*range(12)] * 9 + [61, 90] + [95, 97, 98, 98, 99] * 2, [95, 97, 98, 99]),
        ([88, 91, 93, 94] + [95, 96, 97, 98, 99] * 9, []),
        ([0] * 40 + [10, 30, 60, 70, 80, 90] * 3 + [95] * 8, []),
        (list(range(10)), []),
        ([-1, 0, 1], []),
        ([-9, -6.5, 0, 4], []),
        ([np.nan], []),
    ],
)
def test_only_codes_that_stand_out_are_suspected(cells, suspects):
    assert suspect_numbers(np.array(cells, dtype=float)) == suspects


def test_text_among_numbers_is_named_and_never_becomes_a_category(colon):
    colon["crp"] = np.arange(len(colon)).astype(object) / 4
    colon.loc[[2, 8], "crp"] = ["<0.5", "12 mg"]
    content = colon.to_csv(index=False, sep=";")
    with pytest.raises(cc.InputError, match=r"'crp'.*'<0.5' \(row 3\) and '12 mg' \(row 9\)"):
        cc.fit(read(content), cc.CureModel(time="time", event="status", incidence=["crp"]))
    mended = trial_of(content, steps=[Recode(column="crp", values={"<0.5": "0.25", "12 mg": ""})])
    assert values(mended.frame["crp"])[1:9] == [0.25, 0.25, 0.75, 1, 1.25, 1.5, 1.75, None]


def test_a_unit_on_every_number_can_be_dropped():
    content = pd.DataFrame({"id": range(200), "dose": [f"{n / 2} mg" for n in range(200)]}).to_csv(
        index=False
    )
    assert problems_of(trial_of(content)) == {"dose": ("unit", ("mg",))}
    assert trial_of(content, steps=[DropUnit(column="dose", unit="mg")]).frame["dose"][5] == 2.5


def test_all_problems_are_listed_at_once_with_their_rows():
    trial = trial_of("id,age,crp,grade\n1,50,2,Low\n2,999,<1,High\n3,61,4,unknown\n")
    assert [problem.text for problem in find_problems(trial.frame)] == [
        "'age' holds '999', which may stand for a missing value (row 2).",
        "'crp' holds numbers, but also '<1' (row 2). '<1' is a result beyond a limit, not a missing one.",
        "'grade' holds 'unknown', which may stand for a missing value (row 3).",
    ]


def test_a_number_stored_as_text_in_a_dataframe_does_not_make_a_factor(colon):
    colon["nodes"] = colon["nodes"].astype(object).mask(colon["id"] == 1, "5")
    assert_colon_fit(colon)


def test_codes_that_columns_share_are_pointed_out_together():
    rows = ["1,8.5,2,3,7,01-03-2020,5", "2,-95,1,98,999,31-12-2999,6", "3,9,-98,0,2,04-05-2021,Unknown"]
    content = "\n".join(["id,hb,ecog,nodes,size,seen,score", *rows])
    frame = trial_of(content).frame
    assert [(one.found, one.universal) for one in shared_codes(frame, find_problems(frame))] == [
        ({"hb": ("-95",), "ecog": ("-98",)}, True),
        ({"nodes": ("98",), "size": ("999",)}, False),
    ]
    notices = read(content).attrs["notices"]
    assert notices[0] == "'-95' and '-98' may stand for a missing value in 2 columns: 'hb' and 'ecog'."
    assert len(notices) == 4 and "'seen' holds '31-12-2999'" in notices[2]
    frame["lag"] = [-300, -98, 12]
    assert not shared_codes(frame, find_problems(frame))[0].universal


def test_the_warning_on_a_run_of_codes_says_how_to_declare_them_everywhere():
    content = "id,hb,ecog\n1,8.5,-96\n2,-95,1\n3,-96,0\n4,9,3\n"
    assert '--missing "*=-96,-95"' in encode_column(read(content), "hb").notices[0].text
    data = read(content, missing={"*": [-96, -95]})
    assert (data.isna().sum().tolist(), encode_column(data, "hb").notices) == ([0, 2, 1], ())
