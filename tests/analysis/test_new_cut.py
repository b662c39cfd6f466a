"""A saved analysis on data that have changed."""

import pytest

import curecore as cc
from curecore.data.prepare.preparation import Source

PLAN = cc.Analysis(
    endpoint={"time": "time", "event": "status"},
    models={"Main": {"incidence": ["rx"], "reference": {"rx": "Obs"}}},
    settings={"methods": ["complete-case"]},
)


def cut(frame):
    return Source("cut.csv", frame.to_csv(index=False).encode())


@pytest.fixture
def saved(colon):
    return cc.run_analysis(PLAN, cut(colon)).analysis


def changes(saved, frame):
    return {notice.code: notice.text for notice in cc.run_analysis(saved, cut(frame)).changes}


def test_the_same_data_raise_nothing_and_the_seed_is_recorded(saved, colon):
    assert changes(saved, colon) == {}
    assert saved.settings.seed is not None


def test_a_newer_cut_runs_and_names_what_is_gone(saved, colon):
    found = changes(saved, colon[colon["rx"] != "Lev"].drop(columns="age").replace("Lev+5FU", "Both"))
    assert "The data differ" in found["data-differ"]
    assert "'age' is gone" in found["column-gone"]
    assert "'Lev' and 'Lev+5FU' are gone from 'rx'" in found["level-gone"]
    assert "'Both' is new in 'rx'" in found["level-new"]


def test_a_needed_column_or_reference_level_is_named(saved, colon):
    with pytest.raises(cc.InputError, match="'rx' is gone, but needed"):
        changes(saved, colon.drop(columns="rx"))
    with pytest.raises(cc.InputError, match="reference level 'Obs' is gone from 'rx'"):
        changes(saved, colon[colon["rx"] != "Obs"])


def test_a_topic_that_lost_its_column_does_not_stop_the_rest(saved, colon):
    outcome = cc.run_analysis(saved.changed(followup={"by": "sex"}), cut(colon.drop(columns="sex")))
    assert outcome.topics == {}
    assert len(outcome.summary()) == 3
    assert any("Follow-up was not run" in one.text and "'sex'" in one.text for one in outcome.notices)
