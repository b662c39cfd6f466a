"""What headings suggest: pairs of a time and an event, dates, units and the control arm."""

import pandas as pd
import pytest

import curecore as cc
from curecore.data.endpoint import Response, code_endpoint
from curecore.data.life_tables.proposals import proposed_columns
from curecore.data.proposals import DateRoles, is_free_text, proposed_dates
from curecore.data.roles.arms import control_level, proposed_arm
from curecore.data.roles.pairs import endpoint_pairs
from curecore.data.roles.units import stated_unit
from tests.data.trial_files import notices_of, read, trial_of, values


def table(times, flags):
    columns = {name: range(10, 130, 10) for name in times} | {name: [0, 1] * 6 for name in flags}
    return pd.DataFrame(columns)


@pytest.mark.parametrize(
    ("times", "flags", "pairs"),
    [
        (["time", "age"], ["status", "ER status"], [("time", "status")]),
        (
            ["EFS (months)", "OS (months)"],
            ["Died", "EFS event"],
            [("EFS (months)", "EFS event"), ("OS (months)", "Died")],
        ),
        (["OS_MONTHS"], ["OS_STATUS", "DFS_STATUS"], [("OS_MONTHS", "OS_STATUS")]),
        (["Follow-up (years)", "Days in hospital"], ["Relapse"], [("Follow-up (years)", "Relapse")]),
        (["PFS (months)"], ["Died"], []),
        (["Follow-up (years)"], ["Relapse", "Died"], []),
        (["Age (years)"], ["status"], []),
    ],
)
def test_a_time_and_an_event_are_proposed_as_a_pair_or_not_at_all(times, flags, pairs):
    assert endpoint_pairs(table(times, flags)) == pairs


def test_columns_of_two_endpoints_are_a_warning_that_names_the_right_pairs():
    data = table(["PFS days", "OS days"], ["PFS event", "Died"])
    told = notices_of(code_endpoint(data, Response("PFS days", "Died")))["endpoint-mismatch"]
    assert told.level == "warning"
    assert "Use 'PFS days' with 'PFS event' or 'OS days' with 'Died'" in told.text
    assert not code_endpoint(data, Response("OS days", "Died")).notices


@pytest.mark.parametrize("never", ["", "none", "-"])
@pytest.mark.parametrize("event", ["Date of relapse", "Event date", "Metastasis on"])
def test_the_roles_of_dates_are_proposed(event, never):
    data = read(
        f"Born,Diagnosed,Randomised,{event},Died on,Last dose,Last contact\n"
        "1950-01-01,2019-12-01,2020-01-01,2020-05-01,2020-09-01,2020-03-01,2020-08-01\n"
        "1951-01-01,2019-12-02,2020-01-02,2020-06-01,,2020-03-02,2020-08-02\n"
        f"1952-01-01,2019-12-03,2020-01-03,{never},,2020-03-03,2020-08-03\n"
    )
    assert proposed_dates(data) == DateRoles("Randomised", (event, "Died on"), "Last contact")


def test_a_date_that_everyone_has_is_not_proposed_as_an_event():
    data = read("entry,relapse or censoring date,last seen\n2020-01-01,2020-05-01,2020-08-01\n")
    assert not proposed_dates(data).events


@pytest.mark.parametrize(
    ("levels", "control"),
    [
        (["Experimental", "Standard"], "Standard"),
        (["Active control", "Drug", "Placebo"], "Placebo"),
        (["Standard + drug", "Standard"], "Standard"),
        (["Lev", "Lev+5FU", "Obs"], "Obs"),
        (["Intervention", "Waiting list"], "Waiting list"),
        (["Non-standard", "Standard"], "Standard"),
        (["Radiotherapy plus cetuximab", "Radiotherapy"], "Radiotherapy"),
        (["R+CHOP", "CHOP"], "CHOP"),
        (["A", "B", "A+B"], None),
        (["A", "B"], None),
        (["Control 1", "Control 2", "Drug"], None),
    ],
)
def test_the_control_is_known_only_where_a_name_shows_it(levels, control):
    assert control_level(levels) == control


@pytest.mark.parametrize("name", ["Treatment allocated", "Assigned arm", "Randomised to"])
def test_the_arm_is_proposed_by_its_allocation(name):
    assert proposed_arm(pd.DataFrame({"Treatment received": [*"AAB"], name: [*"ABB"]})) == name


def test_a_life_tables_columns_are_proposed():
    names = ["Age at entry (yrs)", "Sex", "Date randomised"]
    assert list(proposed_columns(pd.DataFrame(columns=names)).values()) == names


def test_remarks_are_told_from_categories():
    sentences = [f"Seen in clinic {week} weeks after the last cycle" for week in range(6)]
    data = pd.DataFrame({"Notes": ["moved", "well"] * 3, "History": sentences, "Site": [*"abcdef"]})
    assert [name for name in data if is_free_text(data[name])] == ["Notes", "History"]


ADTTE = "USUBJID,PARAM,AVAL,AVALU,CNSR,ANL01FL\n" + "".join(
    f"S{n},Time to 6-Month Confirmed Progression,{time},{unit},{n % 2},{flag}\n"
    for n, (time, unit, flag) in enumerate([(30, "DAYS", "Y"), (12, "MONTHS", "Y"), (45, "DAYS", "")])
)


def test_mixed_units_are_refused_until_they_are_converted():
    with pytest.raises(cc.InputError, match=r"different units.*convert\(AVAL,AVALU,days\)"):
        code_endpoint(read(ADTTE), Response("AVAL", "CNSR"))
    data = read(ADTTE, steps="convert(AVAL,AVALU,days)")
    assert (values(data["AVAL"]), stated_unit(data, "AVAL")) == ([30, 365.25, 45], "days")
    assert "'AVAL': 1 time converted to days" in " ".join(data.attrs["notices"])


def test_a_landmark_in_the_parameters_name_is_no_unit():
    days = read(ADTTE.replace("Progression", "Progression (weeks)"), where="AVALU=DAYS")
    assert stated_unit(days, "AVAL") == "days"
    assert stated_unit(days.drop(columns="AVALU"), "AVAL") == "weeks"
    assert stated_unit(read(ADTTE).drop(columns="AVALU"), "AVAL") is None


def test_records_outside_the_analysis_flag_are_pointed_out_until_a_filter_heeds_it():
    assert "is not Y in 1 row" in notices_of(trial_of(ADTTE))["adam-analysis-flag"].text
    trial = trial_of(ADTTE, steps=[{"kind": "filter", "column": "ANL01FL", "values": ["Y"]}])
    assert [notice.text for notice in (*trial.notices, *trial.flow.notices)] == [
        "Left out: ANL01FL is missing (1 row)."
    ]
