"""Ordinary tables that could give wrong counts: each is counted rightly, or the doubt is told."""

import datetime
import io

import numpy as np
import pandas as pd
import pytest

import curecore as cc
from curecore.analysis.endpoint import counts_other_deaths, data_notices, endpoint_name
from curecore.analysis.other_deaths import background_notices
from curecore.data.endpoint import Response, code_endpoint, other_outcomes
from curecore.data.roles.units import stated_unit
from curecore.data.subjects import find_repeats, stacking_column
from curecore.wording import quoted
from tests.analysis.test_endpoint_name import planned
from tests.data.test_repeats import patients
from tests.data.trial_files import SAVED, notices_of, read, values, workbook

DATES = "t,e=dates(entry,recurred on,died on,seen)"
CLINIC = """pid,entry,recurred on,died on,seen,state
1,2010-01-01,2010-01-11,2010-03-01,2010-03-01,Died of disease
2,2010-01-01,,,2010-01-31,"Living, well"
3,2010-01-01,2010-01-21,,2010-04-01,Living with disease
4,2010-01-01,,2010-02-10,2010-02-10,Deceased
5,2010-01-01,,,2010-02-20,"Living, well"
"""


def told(content, *steps, time="t", event="e", **endpoint):
    return {one.code: one.text for one in data_notices(*planned(content, time, event, *steps, **endpoint))}


def counted(data, time="t", event="e", value=None):
    endpoint = code_endpoint(data, Response(time, event, value))
    return len(endpoint.rows), endpoint.events


@pytest.mark.parametrize("headings", ["recurred on,died on,seen", "d1,d2,d3"])
def test_merging_keeps_the_first_event_and_the_last_contact(headings):
    more = "3,2010-01-01,2010-01-16,,2010-05-01,\n2,2010-01-01,,,2010-03-02,\n"
    content = (CLINIC + more).replace("recurred on,died on,seen", headings)
    data = read(content, steps=["collapse(pid)", f"t,e=dates(entry,{headings})"])
    assert (values(data["t"]), values(data["e"])) == ([10, 60, 15, 40, 50], [1, 0, 1, 1, 0])


@pytest.mark.parametrize("mark", ["[Not Reported]", "#REF!", "ASKU"])
def test_a_date_that_a_system_calls_unknown_is_not_silently_no_event(mark):
    content = CLINIC.replace("2,2010-01-01,,", f"2,2010-01-01,{mark},")
    assert "missing in row 2." in told(content, DATES)["dates-undated"]
    twice = content + "2,2010-01-01,,,2010-01-31,\n"
    assert "missing in row 2." in told(twice, "collapse(pid)", DATES)["dates-undated"]
    for nothing in ("NA", "[Not Applicable]"):
        assert "dates-undated" not in told(content.replace(mark, nothing), DATES)


def test_a_formulas_error_among_dates_is_not_silently_no_event():
    def fill(sheet):
        day = datetime.date
        sheet.write_row(0, 0, ["entry", "recurred on", "seen"])
        for row in (1, 2, 3):
            sheet.write_row(
                row, 0, [day(2010, 1, row), day(2010, 2, 1) if row == 1 else None, day(2011, 1, 1)]
            )
        sheet.write_formula(3, 1, "=1/0", None, "#DIV/0!")

    assert "missing in row 3." in told(workbook(a=fill), "t,e=dates(entry,recurred on,seen)")["dates-undated"]


ROUTES = {
    "dates": {"steps": [DATES]},
    "status": {
        "steps": ["t=days(entry,seen)"],
        "event": "state",
        "event_value": ("Died of disease", "Deceased"),
    },
}


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("2010-02-10,2010-02-10", ",2010-02-10", "'state' is 'Deceased' but 'died on' is blank in row 4."),
        (
            ",,2010-02-20",
            ",2010-02-20,2010-02-20",
            "'died on' is filled in but 'state' is 'Living, well' in row 5.",
        ),
    ],
)
def test_a_status_and_a_date_are_compared_both_ways_on_both_routes(route, old, new, said):
    options = dict(ROUTES[route])
    steps = options.pop("steps")
    assert "columns-disagree" not in told(CLINIC, *steps, **options)
    assert said in told(CLINIC.replace(old, new), *steps, **options)["columns-disagree"]
    left_out = told(CLINIC.replace(old, new), *steps, "keep(pid<4)", **options)
    assert "columns-disagree" not in left_out


def test_an_event_date_that_holds_the_last_contact_is_caught_only_where_it_is_the_event():
    content = "entry,relapse date,seen,relapsed\n" + "".join(
        f"2010-01-01,2010-0{n}-01,2010-09-01,{int(n < 4)}\n" for n in range(2, 9)
    )
    assert (
        "4, 5, 6 and 7. So 5 patients"
        in told(content, "t,e=dates(entry,relapse date,seen)")["columns-disagree"]
    )
    assert not told(content, "t=days(entry,relapse date)", event="relapsed")
    assert any(
        "5 patients" in text
        for text in read(content, steps="t,e=dates(entry,relapse date,seen)").attrs["notices"]
    )


def test_a_status_is_compared_with_a_time_and_with_another_status_but_not_with_a_narrower_event():
    content = (
        "t,dead,days_to_death,death_30d,os_event\n5,1,5,1,1\n90,0,90,0,0\n70,1,70,0,0\n80,0,,0,0\n85,0,,0,0\n"
    )
    found = [
        one.text for one in data_notices(*planned(content, "t", "dead")) if one.code == "columns-disagree"
    ]
    assert [text.partition(". ")[0] for text in found] == [
        "'days_to_death' is filled in but 'dead' is '0' in row 2",
        "'dead' is '1' but 'os_event' is '0' in row 3",
    ]


def test_a_composite_endpoint_is_compared_with_its_parts():
    content = "t,Disease-free survival event,died,relapsed\n5,1,1,0\n9,1,0,1\n7,0,0,0\n8,0,0,0\n"
    options = {"event": "Disease-free survival event"}
    assert "columns-disagree" not in told(content, **options)
    for row, part in (("8,0,1,0", "died"), ("8,0,0,1", "relapsed")):
        text = told(content.replace("8,0,0,0", row), **options)["columns-disagree"]
        assert text.startswith(f"'{part}' is '1' but 'Disease-free survival event' is '0' in row 4")


def test_a_date_that_no_role_uses_is_mentioned():
    content = CLINIC.replace(",state", ",state,second primary").replace('well"\n', 'well",2010-01-20\n')
    content = content.replace("disease\n", "disease,\n").replace("Deceased\n", "Deceased,\n")
    assert (
        "'second primary' is not used" in (text := told(content, DATES)["dates-unused"])
        and "2 censored" in text
    )


@pytest.mark.parametrize("name", ["Imputation_", "_Imputation_", "_mi_m", "_mj", ".imp", "imp"])
def test_stacked_imputations_are_refused(name):
    once = patients().drop(columns="患者")
    rows = pd.concat([once.assign(**{name: number}) for number in range(4)], ignore_index=True)
    with pytest.raises(cc.InputError, match=f"'{name}' numbers 4 imputed copies"):
        counted(rows, "time", "event")
    assert stacking_column(rows) == name
    assert counted(read(rows.to_csv(index=False), where=f"{name}=0"), "time", "event") == (
        60,
        once["event"].sum(),
    )


@pytest.mark.parametrize("heading", ["Freq", "n", "No. of patients"])
def test_a_column_of_frequencies_is_named_and_can_be_expanded(heading):
    once = patients(200).assign(time=lambda data: data["time"] // 400 + 1)[["arm", "time", "event"]]
    table = once.value_counts().rename(heading).reset_index()
    assert (
        "200 patients"
        in notices_of(code_endpoint(table, Response("time", "event")))["frequencies-unused"].text
    )
    data, model = (
        read(table.to_csv(index=False), steps=f"expand({heading})"),
        cc.CureModel("time", "event", ["arm"]),
    )
    assert not code_endpoint(data, model.response).notices and not data.attrs["notices"]
    pd.testing.assert_frame_equal(cc.fit(data, model).summary(), cc.fit(once, model).summary())


@pytest.mark.parametrize(
    ("count", "message"), [("2.5", "whole numbers"), ("", "whole numbers"), ("1e9", "limit")]
)
def test_impossible_frequencies_are_refused(count, message):
    with pytest.raises(cc.InputError, match=message):
        read(f"t,e,k\n1,1,2\n2,0,{count}\n", steps="expand(k)")


@pytest.mark.parametrize("heading", ["Vivante", "NED at last visit", "lebt"])
def test_a_heading_that_names_the_living_is_asked_about(heading):
    with pytest.raises(cc.InputError, match="may mean censored"):
        counted(pd.DataFrame({"t": [1, 2], heading: [0, 1]}), event=heading)


def test_an_unfamiliar_heading_is_an_assumption_and_a_familiar_one_is_not():
    content = "t,elossa,relapse\n1,0,0\n2,1,1\n"
    assert set(told(content, event="elossa")) == {"event-assumed"}
    assert set(told(content, event="elossa", event_value=0)) == {"event-unfamiliar"}
    assert not told(content, event="relapse")


def test_a_lifetime_of_follow_up_is_doubted():
    assert "100 years" in told("t,status\n3,1\n1200,0\n", event="status", unit="months")["unit-implausible"]


def test_blanks_beside_events_alone_are_named_and_can_be_censored():
    content = "t,e\n1,Progressed\n2,\n3,\n4,Progressed\n5,\n"
    with pytest.raises(cc.InputError, match=r"blank for 3 patients.*recode\(e,NA=0\)"):
        counted(read(content), value="Progressed")
    assert counted(read(content, steps="recode(e,NA=0)"), value="Progressed") == (5, 2)


def test_stored_durations_keep_their_unit():
    file = io.BytesIO()
    pd.DataFrame({"t": pd.to_timedelta([36, None, 240], "h"), "e": [1, 0, 0]}).to_parquet(file)
    data = read(file.getvalue())
    assert (values(data["t"]), stated_unit(data, "t")) == ([1.5, None, 10], "days")
    data = cc.read_table(SAVED / "difftime.rds")
    assert {name: (values(data[name]), stated_unit(data, name)) for name in data} == {
        "a": ([2, 3], "weeks"),
        "b": ([1.5, 10], "days"),
    }


def test_other_deaths_that_are_censored_do_not_count():
    content = "t,e\n1,Died - lymphoma\n2,Died - cardiac\n3,Alive\n"
    some, every = (
        planned(content, "t", "e", event_value=("Died - lymphoma", *more))
        for more in ((), ["Died - cardiac"])
    )
    assert (endpoint_name(*some), counts_other_deaths(*some)) == ("Cause-specific survival", False)
    assert counts_other_deaths(*every)


def test_an_unfamiliar_name_is_no_evidence_against_a_life_table():
    def levels(event):
        return [one.level for one in background_notices(*planned(f"t,{event}\n1,1\n", "t", event))]

    assert (levels("lifecens"), levels("relapse")) == (["info"], ["warning"])


def test_two_digit_years_give_no_negative_age():
    content = "DOB,surgery,entry\n15/03/38,15/03/38,15/03/08\n15/03/68,15/03/07,15/03/08\n"
    data = read(content, steps=["age=years(DOB,entry)", "wait=years(surgery,entry)"])
    assert data["age"].round().tolist() == [70, 40] and values(data["wait"].round()) == [None, 1]


def test_missing_codes_apply_to_a_column_that_a_step_makes():
    data = read("a,b\n999,\n,3\n", steps=["c=first(a,b)", "d=product(c,2)"], missing={"c": 999})
    assert values(data["d"]) == [None, 6]


def test_dates_can_count_the_first_day_and_give_a_competing_event():
    data = read(CLINIC, steps="t,e=dates(entry,recurred on,seen,competing=died on,inclusive)")
    assert (values(data["t"]), values(data["e"])) == ([11, 31, 21, 41, 51], [1, 0, 1, 2, 0])


@pytest.mark.parametrize(
    ("levels", "events", "asked"),
    [
        ([0, 1, 2], ["1"], ["2"]),
        (["Alive in remission", "Relapse", "Dead in remission"], ["Relapse"], ["Dead in remission"]),
        ([1, 2], ["2"], []),
    ],
)
def test_only_a_third_kind_of_outcome_is_asked_about(levels, events, asked):
    assert other_outcomes(pd.DataFrame({"e": levels}), "e", events) == asked


def test_a_landmark_keeps_the_event_free_restarts_the_clock_and_is_stated():
    content = "days,relapse,os\n30,1,5\n90,1,5\n90,0,5\n91,1,5\n400,0,5\n,0,5\n"
    analysis, trial = planned(content, "days", "relapse", "landmark(days,90)", name="RFS")
    endpoint = code_endpoint(trial.frame, analysis.endpoint.response)
    assert (endpoint.time.tolist(), endpoint.events, trial.flow.remaining) == ([1, 310], 1, 3)
    assert endpoint_name(analysis, trial) == "RFS from a landmark at 90 days" and "landmark" in notices_of(
        endpoint
    )
    with pytest.raises(cc.InputError, match="The landmark is set on 'days'"):
        counted(trial.frame, "os", "relapse")
    for steps, message in ((["landmark(days,400)"], "Nobody"), (["landmark(days,9)"] * 2, "already")):
        with pytest.raises(cc.InputError, match=message):
            read(content, steps=steps)


def in_centres(heading, **traits):
    rng, centre = np.random.default_rng(3), np.repeat(np.arange(24), 15)
    own = {name: rng.choice(choices, 24)[centre] for name, choices in traits.items()}
    return patients(360).drop(columns="患者").assign(**{heading: [f"C{n}" for n in centre]}, **own)


TRAITS = {
    "arm": ["A", "B"],
    "academic": ["yes", "no"],
    "region": ["N", "S", "W"],
    "beds": np.arange(100, 900),
}


@pytest.mark.parametrize("heading", ["clinic", "unit"])
def test_centres_are_not_taken_for_patients(heading):
    assert find_repeats(in_centres(heading, **TRAITS)) is None


def test_groups_under_an_unfamiliar_heading_are_asked_about_once():
    data = in_centres("sairaala", **TRAITS).drop(columns="age")
    found = find_repeats(data)
    assert (found.column, found.may_be_centres, found.certain) == ("sairaala", True, False)
    assert find_repeats(data, centre="sairaala") is None
    assert find_repeats(read(data.to_csv(index=False), missing={"sairaala": []})) is None


def test_messages_show_a_date_without_midnight_and_none_of_pydantics_words():
    assert quoted(pd.Timestamp("2020-01-31")) == "'2020-01-31'"
    with pytest.raises(cc.InputError, match=r"^Give at least 1 item for 'points'\.$"):
        read("a\n1\n", steps="g=cut(a)")
