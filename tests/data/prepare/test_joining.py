"""A second file of covariates, and the ADaM pair."""

import pytest

import curecore as cc
from curecore.analysis.samples import SAMPLES
from curecore.data.endpoint import Response, code_endpoint
from curecore.data.prepare.preparation import Preparation, prepare
from curecore.data.prepare.steps import Filter
from curecore.data.roles.arms import proposed_arm
from curecore.data.roles.pairs import endpoint_pairs
from tests.data.trial_files import COLON_ESTIMATES, notices_of, trial_of, values

EVENTS = "USUBJID,AVAL,CNSR,SEX\nS1,10,0,F\nS2,20,1,M\nS3,30,0,F\n"


@pytest.fixture(scope="module")
def pair():
    return SAMPLES["adam"].sources()


def test_rows_are_matched_by_key_and_unmatched_ones_are_reported():
    trial = trial_of(EVENTS, "usubjid,AGE,SEX\nS3,63,F\nS9,70,M\nS1,41,M\n")
    assert (values(trial.frame["AGE"]), values(trial.frame["SEX"])) == ([41, None, 63], ["F", "M", "F"])
    notices = notices_of(trial)
    assert notices["join-unmatched"].text.endswith("missing in row 2.")
    assert notices["join-unused"].text.endswith("row 2.")
    assert "disagree on 'SEX'" in notices["join-conflict"].text


def test_a_number_meets_the_same_number_as_text_and_a_missing_key_meets_nothing():
    trial = trial_of("id,time\n7,1\n,2\n8,3\n", "id,age\nX1,50\nX2,55\n007,60\n,65\n,66\n")
    assert values(trial.frame["age"]) == [60, None, None]


@pytest.mark.parametrize(
    ("second", "key", "message"),
    [
        ("USUBJID,AGE\nS1,41\nS1,42\n", None, "several rows for 1 value of 'USUBJID': 'S1'"),
        ("USUBJID,AGE\nT1,41\n", None, "No value of 'USUBJID' is in both"),
        ("patient,AGE\nS1,41\n", None, "no column that plainly identifies"),
        ("USUBJID,AGE\nS1,41\n", "AGE", "no column 'AGE' in common"),
    ],
)
def test_a_join_that_would_mislead_is_refused(second, key, message):
    with pytest.raises(cc.InputError, match=message):
        trial_of(EVENTS, second, join_key=key)


def test_ignoring_a_population_flag_is_pointed_out():
    adsl = "USUBJID,SAFFL\nS1,Y\nS2,N\nS3,Y\n"
    assert "SAFFL=Y" in notices_of(trial_of(EVENTS, adsl))["adam-population"].text
    chosen = trial_of(EVENTS, adsl, steps=[Filter(column="SAFFL", values=["Y"])])
    assert (len(chosen.frame), chosen.notices) == (2, ())


def test_adtte_is_recognised_and_its_endpoints_are_not_pooled(pair):
    frame = prepare(pair, Preparation()).frame
    proposals = endpoint_pairs(frame), proposed_arm(frame)
    assert proposals == ([("AVAL", "CNSR")], "TRT01P")
    with pytest.raises(cc.InputError, match="'PARAMCD' takes the values 'TTR' and 'OS'"):
        code_endpoint(frame, Response("AVAL", "CNSR"))


def test_the_adam_pair_holds_both_endpoints_of_the_colon_trial(pair):
    deaths = cc.read_table(pair[0], join=pair[1], where="PARAMCD=OS")
    assert code_endpoint(deaths, Response("AVAL", "CNSR")).counts == "452 events, 477 censored"
    assert deaths.attrs["labels"]["AVAL"] == "Overall Survival (days)"
    model = cc.CureModel(
        time="AVAL",
        event="CNSR",
        incidence=["TRT01P", "NODES", "OBSTRUCT"],
        latency=["TRT01P", "NODES", "DIFFER"],
        reference={"TRT01P": "Obs", "DIFFER": "Well"},
    )
    summary = cc.fit(cc.read_table(pair[0], join=pair[1], where="PARAMCD=TTR"), model).summary()
    assert summary["estimate"].tolist() == pytest.approx(COLON_ESTIMATES, abs=1e-5)
