"""Patients on several rows are found by content; tables that merely have ties or clusters are left alone."""

import numpy as np
import pandas as pd
import pytest

import curecore as cc
from curecore.data.endpoint import Response, code_endpoint
from curecore.data.subjects import find_repeats, stacking_column
from tests.data.trial_files import notices_of, read

IDENTIFIERS = {
    "codes": lambda size: [f"K-{number:04}" for number in range(size)],
    "serial": lambda size: np.arange(size) + 1,
    "hospital": lambda size: np.random.default_rng(1).choice(9_000_000, size, replace=False) + 1_000_000,
}


def patients(size=60, seed=0, identifiers="codes"):
    rng = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "患者": IDENTIFIERS[identifiers](size),
            "arm": rng.choice(["A", "B"], size),
            "age": rng.integers(30, 80, size),
            "time": rng.integers(1, 2000, size),
            "event": rng.integers(0, 2, size),
        }
    )


def collapsed(rows):
    return read(rows.to_csv(index=False), steps="collapse(患者)")


@pytest.mark.parametrize("identifiers", IDENTIFIERS)
@pytest.mark.parametrize("shuffled", [False, True])
def test_a_row_for_each_treatment_is_refused_until_it_is_collapsed(identifiers, shuffled):
    once = patients(identifiers=identifiers)
    rows = pd.concat([once.assign(therapy=kind) for kind in ("Drug", "Surgery")], ignore_index=True)
    rows = rows.sample(frac=1, random_state=1) if shuffled else rows
    with pytest.raises(cc.InputError, match=r"120 rows are 60 patients.*collapse\(患者\)"):
        code_endpoint(rows, Response("time", "event"))
    endpoint = code_endpoint(collapsed(rows), Response("time", "event"))
    assert (len(endpoint.rows), endpoint.events) == (60, once["event"].sum())


@pytest.mark.parametrize("identifiers", IDENTIFIERS)
def test_three_patients_entered_twice_are_named_by_row(identifiers):
    once = patients(identifiers=identifiers)
    rows = pd.concat([once, once.iloc[[4, 9, 30]]], ignore_index=True)
    assert (
        "rows 61, 62 and 63"
        in notices_of(code_endpoint(rows, Response("time", "event")))["repeated-subjects"].text
    )
    assert "collapse(患者)" in read(rows.to_csv(index=False)).attrs["notices"][0]
    assert len(collapsed(rows)) == 60


def test_a_patient_entered_under_two_record_numbers_is_found():
    once = patients()
    rows = pd.concat([once, once.iloc[[4, 9]]], ignore_index=True).assign(record_id=range(62))
    assert find_repeats(rows).again.tolist() == [60, 61]


@pytest.mark.parametrize("heading", ["患者", "record_id"])
def test_rows_that_complete_each_other_are_merged_and_not_filtered(heading):
    once = patients(identifiers="serial")
    forms = [
        once[["患者", "arm", "age"]].assign(form="entry"),
        once[["患者", "time", "event"]].assign(form="end"),
    ]
    rows = pd.concat(forms).sort_index(kind="stable").reset_index(drop=True)
    found = find_repeats(rows.rename(columns={"患者": heading}))
    assert (found.column, found.mergeable, found.certain, found.separating) == (heading, True, True, None)
    merged = collapsed(rows).reset_index(drop=True)
    pd.testing.assert_frame_equal(merged[once.columns], once, check_dtype=False)


def test_stacked_endpoints_are_filtered_and_not_merged():
    death = patients(200)
    relapse = death.assign(time=death["time"] // (1 + death["event"]))
    rows = pd.concat([death.assign(kind="death"), relapse.assign(kind="relapse")], ignore_index=True)
    assert stacking_column(rows) == "kind"
    with pytest.raises(cc.InputError, match="row filter on 'kind'"):
        code_endpoint(rows, Response("time", "event"))


def test_a_table_pasted_twice_is_found_without_any_identifier():
    once = patients(300).drop(columns="患者").assign(size=np.random.default_rng(2).integers(5, 90, 300))
    content = once.to_csv(index=False) + once.head(200).to_csv(index=False)
    notice = notices_of(code_endpoint(read(content), Response("time", "event")))["repeated-subjects"]
    assert "copied exactly in 200 rows" in notice.text


def with_centres(data, rng):
    centre = rng.integers(0, len(data) // 8, len(data))
    return data.assign(k=[f"C{n}" for n in centre], beds=centre * 37 % 101, country=centre % 4)


def matched(data, rng):
    pair = np.arange(len(data)) // 2
    return data.assign(k=pair, arm=np.arange(len(data)) % 2, age=data["age"].to_numpy()[pair], sex=pair % 2)


def restated(data, rng):
    months = rng.integers(0, 60, len(data))
    second = np.where(data["event"], months // 2, months)
    return data.assign(time=months, years=months / 12, pfs=second, born=2020 - data["age"]).sort_values(
        "time"
    )


def dated(data, rng):
    entry = pd.Timestamp("2015-01-01") + pd.to_timedelta(rng.integers(0, len(data), len(data)), "D")
    left = (pd.Timestamp("2021-01-01") - entry).days
    return data.assign(entry=entry.strftime("%d/%m/%Y"), year=entry.year, left=left, time=left, event=0)


def with_periods(data, rng):
    term = rng.integers(0, len(data) // 2, len(data))
    starts = pd.Timestamp("2015-01-01") + pd.to_timedelta(term, "D")
    return data.assign(k=starts.strftime("%Y.%m.%d - 2024.01.01"), start=starts, time=4000 - term)


def coarse(data, rng):
    return data.assign(time=rng.integers(1, 13, len(data)), age=rng.integers(1, 18, len(data)))


@pytest.mark.parametrize("design", [with_centres, matched, restated, dated, with_periods, coarse])
@pytest.mark.parametrize("size", [40, 300, 3000])
def test_sound_tables_raise_no_alarm(design, size):
    for seed in range(8):
        data = design(patients(size, seed), np.random.default_rng([seed, 1]))
        assert find_repeats(data) is None
        assert find_repeats(data.drop(columns="患者")) is None


def test_numbers_that_restart_in_each_centre_are_not_offered_for_merging():
    found = find_repeats(
        patients().drop(columns="患者").assign(id=np.arange(60) % 30, centre=np.arange(60) // 30)
    )
    assert (found.mergeable, found.certain) == (False, False)
