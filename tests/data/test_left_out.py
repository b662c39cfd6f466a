import numpy as np
import pandas as pd
import pytest

import curecore as cc
from curecore.data.endpoint import Response, code_endpoint
from tests.data.trial_files import notices_of, read

DIED = np.arange(40) < 20
DAYS = np.arange(40) * 10.0 + 50


def registry(seen_among_dead):
    """The time of a death is in one column, and that of the last contact in another."""
    contact = np.where(DIED, np.where(np.arange(40) < seen_among_dead, DAYS - 30, np.nan), DAYS)
    return pd.DataFrame(
        {"died": DIED.astype(int), "days_to_death": np.where(DIED, DAYS, np.nan), "days_to_contact": contact}
    )


def test_left_out_rows_that_are_events_are_a_warning_whose_remedy_works():
    data = registry(5)
    told = notices_of(code_endpoint(data, Response("days_to_contact", "died")))
    assert "Among them: 15 events." in told["endpoint-missing"].text
    warning = told["left-out-unlike"].text
    assert "100% are events, against 20% of the rest. Leaving them out overstates" in warning
    mended = read(data.to_csv(index=False), steps=warning.rpartition(" ")[2].rstrip("."))
    endpoint = code_endpoint(mended, Response("t", "died"))
    assert (endpoint.time.tolist(), endpoint.events, endpoint.notices) == (DAYS.tolist(), 20, ())


def test_a_last_contact_that_everyone_has_is_still_not_the_time_of_death():
    told = notices_of(code_endpoint(registry(20), Response("days_to_contact", "died")))
    assert "first(days_to_death,days_to_contact)" in told["event-time-elsewhere"].text


def test_rows_left_out_on_both_sides_alike_are_only_counted():
    data = pd.DataFrame({"time": np.where(np.arange(40) % 5, DAYS, np.nan), "died": DIED})
    (told,) = code_endpoint(data, Response("time", "died")).notices
    assert told.text.startswith("8 rows left out") and "Among them: 4 events." in told.text


def test_a_time_that_only_events_have_is_refused_with_the_real_cause():
    with pytest.raises(cc.InputError, match=r"No censored patient has a time.*all 20.*first\("):
        code_endpoint(registry(0), Response("days_to_death", "died"))
    with pytest.raises(cc.InputError, match=r"No censored patient has a time.*I have dates"):
        code_endpoint(registry(0).drop(columns="days_to_contact"), Response("days_to_death", "died"))


def test_the_remedy_quotes_a_name_with_a_comma():
    data = registry(5).rename(columns={"days_to_death": "Death, days"})
    warning = notices_of(code_endpoint(data, Response("days_to_contact", "died")))["left-out-unlike"].text
    step = warning.partition("as a step, ")[2].rstrip(".")
    assert read(data.to_csv(index=False), steps=step)["t"].tolist() == DAYS.tolist()
