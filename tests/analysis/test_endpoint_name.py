import pytest

from curecore.analysis.choices import EndpointChoice, ModelChoice
from curecore.analysis.edits import starting_model, with_arm
from curecore.analysis.endpoint import counts_other_deaths, data_notices, endpoint_name
from curecore.analysis.plan import Analysis
from curecore.data.prepare.step_syntax import parse_steps
from tests.data.trial_files import read, trial_of

DATES = (
    "entry,relapse date,death date,seen,relapse\n"
    "2020-01-01,2020-02-01,,2020-03-01,1\n2020-01-01,,2020-04-01,2020-03-01,0\n2020-01-01,,,2020-05-01,0\n"
)


def planned(content, time, event, *steps, **endpoint):
    trial = trial_of(content, steps=parse_steps((), steps))
    choice = EndpointChoice(time=time, event=event, **endpoint)
    return Analysis(preparation=trial.preparation, endpoint=choice), trial


@pytest.mark.parametrize(
    ("time", "event", "name", "other_deaths"),
    [
        ("EFS (months)", "EFS event", "Event-free survival", True),
        ("OS_MONTHS", "OS_STATUS", "Overall survival", True),
        ("dss_time", "dss_status", "Disease-specific survival", False),
        ("days", "Relapse", "Time to relapse", False),
        ("days", "Graft failure", "Time to graft failure", None),
        ("time", "status", "Time to event", None),
        ("failtime", "FAILCENS", "Time to event", None),
        ("Days survived", "Living or Deceased", "Overall survival", True),
    ],
)
def test_the_name_comes_from_the_columns_and_suggests_which_deaths_count(time, event, name, other_deaths):
    plan = planned(f"{time},{event}\n5,1\n9,0\n", time, event)
    assert (endpoint_name(*plan), counts_other_deaths(*plan)) == (name, other_deaths)


def test_the_users_words_outrank_the_proposals():
    content = "days,status\n5,1\n9,0\n"
    plan = planned(content, "days", "status", name="Overall survival")
    assert (endpoint_name(*plan), counts_other_deaths(*plan)) == ("Overall survival", True)
    assert not counts_other_deaths(
        *planned(content, "days", "status", name="Overall survival", other_deaths=False)
    )


def test_with_dates_the_role_of_death_outranks_the_name():
    both = planned(DATES, "t", "e", "t,e=dates(entry,relapse date,death date,seen)")
    assert (endpoint_name(*both), counts_other_deaths(*both)) == ("Event-free survival", True)
    step = "t,e=dates(entry,relapse date,seen,censor=death date)"
    assert endpoint_name(*planned(DATES, "t", "e", step)) == "Time to relapse"
    assert not counts_other_deaths(*planned(DATES, "t", "e", step, name="Relapse-free survival"))


def test_a_duration_to_the_last_contact_is_not_the_time_of_a_dated_event():
    (told,) = data_notices(*planned(DATES, "t", "relapse", "t=days(entry,seen)"))
    assert "'relapse date' puts the event on another day in row 1" in told.text


def test_a_unit_that_the_data_contradict_is_a_warning():
    content = "AVAL,AVALU,CNSR\n5,DAYS,0\n9,DAYS,1\n"
    assert not data_notices(*planned(content, "AVAL", "CNSR", unit="days"))
    (told,) = data_notices(*planned(content, "AVAL", "CNSR", unit="months"))
    assert (told.code, told.level) == ("unit-conflict", "warning")


def test_a_notice_comes_with_the_results_only_if_its_column_is_used():
    analysis, trial = planned("days,status,stage\n5,1,I\n9,0,II\n", "days", "status", "recode(stage,IV=Late)")
    assert not data_notices(analysis, trial)
    (told,) = data_notices(analysis.with_model(ModelChoice(latency=("stage",))), trial)
    assert "never takes the value 'IV'" in told.text
    assert data_notices(analysis.changed(subgroups={"by": ["stage"]}), trial) == (told,)


ARMS = read("arm,dose,age\nExperimental,1,50\nStandard,2,60\nStandard,3,70\n")


def test_the_arm_starts_in_both_parts_against_its_control():
    assert starting_model(ARMS, "arm") == ModelChoice(
        incidence=("arm",), latency=("arm",), reference={"arm": "Standard"}
    )
    assert starting_model(ARMS, "dose").categorical == ("dose",)


def test_another_arm_replaces_the_first_only_where_no_work_is_lost():
    fresh = Analysis(arm="arm").with_model(starting_model(ARMS, "arm"))
    assert with_arm(fresh, ARMS, "dose").variables == ("dose",)
    worked = fresh.with_model(ModelChoice(incidence=("arm", "age")))
    (model,) = with_arm(worked, ARMS, "dose").models.values()
    assert (model.incidence, model.latency) == (("arm", "age", "dose"), ("dose",))
