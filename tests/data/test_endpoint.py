import numpy as np
import pandas as pd
import pytest

import curecore as cc
from curecore.data.endpoint import Response, code_endpoint
from tests.data.trial_files import notices_of, read


def endpoint_of(statuses, name="status", event_value=None, times=None):
    rows = zip(times or range(1, len(statuses) + 1), statuses, strict=True)
    data = read(f"time,{name},arm\n" + "".join(f"{time},{status},A\n" for time, status in rows))
    return code_endpoint(data, Response("time", name, event_value))


@pytest.mark.parametrize(
    ("no", "yes"), [(0, 1), ("FALSE", "TRUE"), ("no", "Yes"), ("N", "Y"), ("0.0", "1.0")]
)
def test_obvious_codings_are_understood(no, yes):
    endpoint = endpoint_of([yes, no, "NA", yes])
    assert (endpoint.event.tolist(), endpoint.counts) == ([True, False, True], "2 events, 1 censored")


@pytest.mark.parametrize(
    ("statuses", "event_value", "events"),
    [([1, 2, 2], 2, 2), ([1, 2, 3], ["2", 3], 2), (["Alive", "Dead", "Relapsed"], "dead", 1)],
)
def test_other_codings_are_never_guessed(statuses, event_value, events):
    with pytest.raises(cc.InputError, match="not obvious which mean an event"):
        endpoint_of(statuses)
    assert endpoint_of(statuses, event_value=event_value).events == events


def test_in_adam_zero_is_the_event_and_every_other_code_is_censored():
    assert endpoint_of([0, 1, 2, 0], "CNSR").event.tolist() == [True, False, False, True]
    assert notices_of(endpoint_of([0, 1], "CNSR", event_value=1))["adam-censoring"].level == "warning"


@pytest.mark.parametrize("name", ["censored", "Cens", "alive", "relapse_free"])
def test_a_name_that_suggests_the_opposite_is_asked_about(name):
    with pytest.raises(cc.InputError, match="may mean censored"):
        endpoint_of([0, 1, 1], name)
    assert endpoint_of([0, 1, 1], name, event_value=0).events == 1


@pytest.mark.parametrize("unknown", [9, "Unknown"])
def test_an_unknown_status_does_not_pass_silently_for_censored(unknown):
    assert (
        f"'{unknown}'"
        in notices_of(endpoint_of([0, 1, unknown], event_value=1))["possible-missing-code"].text
    )


def test_rows_without_a_time_or_status_are_left_out_counted_and_listed():
    endpoint = endpoint_of([1, 0, "", 1], times=[5, "", 7, 8])
    assert endpoint.rows.tolist() == [0, 3]
    assert "2 rows left out" in (text := notices_of(endpoint)["endpoint-missing"].text)
    assert text.endswith("rows 2 and 3. Among them: 0 events, and 1 of unknown status.")


@pytest.mark.parametrize("time", [-3, "inf"])
def test_an_impossible_time_is_refused_with_its_row(time):
    with pytest.raises(cc.InputError, match=rf"negative or infinite.*'{time}' \(row 2\)"):
        endpoint_of([1, 0, 1], times=[5, time, 7])


def test_time_zero_is_kept_and_rounding_makes_no_new_time():
    assert endpoint_of([1, 1, 0], times=[0, 0.3, 0.1 + 0.2]).time.tolist() == [0, 0.3, 0.3]


def test_several_rows_per_patient_are_never_pooled_silently(colon):
    stacked = pd.concat([colon, colon.assign(etype=2, time=colon["time"] + np.arange(929) % 2)])
    content = stacked.to_csv(index=False)
    with pytest.raises(cc.InputError, match="row filter on 'etype'"):
        code_endpoint(read(content), Response("time", "status"))
    assert (
        code_endpoint(read(content, where="etype=1"), Response("time", "status")).counts
        == "468 events, 461 censored"
    )
    twice = pd.concat([colon, colon.head(1)], ignore_index=True)
    assert "row 930" in notices_of(code_endpoint(twice, Response("time", "status")))["repeated-subjects"].text
