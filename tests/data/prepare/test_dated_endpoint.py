import datetime

import numpy as np
import pandas as pd
import pytest

import curecore as cc
from curecore.data.dates import day_numbers
from curecore.data.endpoint import Response, code_endpoint
from curecore.data.prepare.step_syntax import parse_steps
from tests.data.trial_files import notices_of, trial_of, values

HEADING = "id,entry,relapse,death,seen\n"
CLINIC = HEADING + (
    "1,2020-01-01,2020-01-11,2020-03-01,2020-02-20\n"  # the death follows the last contact
    "2,2020-01-01,,2020-01-31,2020-01-21\n"
    "3,2020-01-01,,,2021-01-01\n"  # across 29 February
    "4,2020-01-01,2020-01-06,2020-01-06,2020-01-06\n"
    "5,2020-01-01,2020-01-03,,\n"
)
BOTH, RELAPSE = "t,e=dates(entry,relapse,death,seen)", "t,e=dates(entry,relapse,seen,censor=death)"


def built(content, step=BOTH, **preparation):
    return trial_of(content, steps=parse_steps((), [step]), **preparation)


@pytest.mark.parametrize(
    ("step", "events", "counts"),
    [
        (BOTH, [1, 1, 0, 1, 1], "First events: 3 on 'relapse' and 1 on 'death'. Censored: 1 on 'seen'."),
        (RELAPSE, [1, 0, 0, 1, 1], "First events: 3 on 'relapse'. Censored: 1 on 'death' and 1 on 'seen'."),
    ],
)
def test_the_first_date_ends_follow_up_and_an_event_wins_a_tie(step, events, counts):
    trial = built(CLINIC, step)
    assert (values(trial.frame["t"]), values(trial.frame["e"])) == ([10, 30, 366, 5, 2], events)
    assert [notice.text for notice in trial.notices] == [counts]


@pytest.mark.parametrize("seed", range(3))
def test_any_pattern_of_dates_agrees_with_a_count_patient_by_patient(seed):
    random = np.random.default_rng(seed)
    offsets = pd.DataFrame(random.integers(0, 12, (80, 4)), columns=["a", "b", "moved", "seen"]).astype(float)
    offsets = offsets.mask(random.random(offsets.shape) < [0.6, 0.6, 0.6, 0])
    entry = pd.Timestamp("2020-02-20") + pd.to_timedelta(random.integers(400, size=80), "D")
    sheet = offsets.apply(lambda days: entry + pd.to_timedelta(days, "D")).assign(entry=entry)
    expected = []
    for row in offsets.itertuples():
        endings = [(day, kind) for day, kind in ((row.a, "a"), (row.b, "b"), (row.moved, "c")) if day == day]
        day, kind = min(endings, default=(row.seen, "c"))
        expected.append((day / 7, kind != "c"))
    content = sheet.to_csv(index=False, date_format="%d.%m.%Y")
    frame = built(content, "t,e=dates(entry,a,b,seen,censor=moved,weeks)").frame
    np.testing.assert_allclose(frame[["t", "e"]], expected)


def test_impossible_orders_are_listed_by_row_and_only_a_negative_time_is_left_out():
    faulty = (
        "6,2020-01-01,2019-12-01,,2020-06-01\n"
        "7,2020-01-01,2020-05-01,2020-04-01,2020-03-01\n"
        "8,2020-01-01,,2020-04-01,2020-05-01\n"
    )
    trial = built(CLINIC + faulty)
    assert trial.dated[0].faults.to_numpy().tolist() == [
        [6, "relapse (2019-12-01) is before entry (2020-01-01)", True],
        [7, "death (2020-04-01) is before relapse (2020-05-01)", False],
        [7, "seen (2020-03-01) is before relapse (2020-05-01)", False],
        [8, "death (2020-04-01) is before seen (2020-05-01)", False],
    ]
    told = notices_of(code_endpoint(trial.frame, Response("t", "e")))["endpoint-missing"].text
    assert "row 6. Among them: 1 event." in told


def test_a_date_still_to_come_is_pointed_out():
    late = datetime.date.today() + datetime.timedelta(400)
    told = notices_of(built(f"{CLINIC}6,2020-01-01,,,{late}\n"))["dates-to-come"].text
    assert "'seen'" in told and "row 6" in told


def test_the_date_that_a_left_out_patient_lacks_is_named():
    trial = built(CLINIC + "6,,2020-05-01,,2020-06-01\n7,2020-01-01,,,\n")
    told = [notice.text for notice in trial.notices if notice.code == "dates-lacking"]
    assert "'entry' is blank in row 6" in told[0] and "'seen' is blank in row 7" in told[1]


def test_an_event_whose_day_is_unknown_does_not_pass_silently_for_none():
    content = CLINIC + "6,2020-01-01,not dated,,2020-06-01\n7,2020-01-01,none,,2020-06-01\n"
    with pytest.raises(cc.InputError, match=r"'not dated' \(row 6\)"):
        built(content)
    trial = built(content, missing_codes={"relapse": ("not dated", "none")})
    assert "declared missing in row 6." in notices_of(trial)["dates-undated"].text


@pytest.mark.parametrize(
    ("content", "step", "message"),
    [
        (CLINIC, "t,e=dates(entry,seen,seen)", "'seen' has two roles"),
        (
            CLINIC + CLINIC.removeprefix(HEADING),
            "t,e=dates(seen,relapse,entry)",
            "Check that it is the start",
        ),
        (HEADING + "1,01/02/2020,03/04/2020,,05/06/2020\n", BOTH, "day-first or month-first"),
    ],
    ids=["two roles", "swapped", "ambiguous"],
)
def test_dates_that_give_no_endpoint_say_why(content, step, message):
    with pytest.raises(cc.InputError, match=message):
        built(content + "9,2020-01-05,,,2020-01-01\n" * 2, step)


def test_columns_that_mix_dates_and_text_share_one_warning():
    cells = [datetime.datetime(2020, 1, 2), "25/01/2020"]
    _, notices = day_numbers([pd.Series(cells, name=name) for name in ("entry", "seen")], None)
    assert [notice.code for notice in notices] == ["dates-mixed"]
    assert "in 'entry' and 'seen'." in notices[0].text
