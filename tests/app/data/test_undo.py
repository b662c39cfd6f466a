"""Whatever is done on Data, the counts are those of plain pandas, and all of it can be taken back."""

import numpy as np
import pandas as pd
import pytest

from curecore.analysis.edits import starting_model
from curecore.analysis.plan import Analysis
from curecore.data.prepare.sequence import with_dates_changed
from curecore.data.prepare.steps import DAYS_IN, Collapse, Expand, Filter, FromDates, Landmark, Recode
from curecore.data.table import Source
from curecore.errors import CureError
from curecore.locations import SAMPLE_DATA
from pages.parts.data import editing
from pages.parts.session.workspace import Workspace
from tests.app.data.test_data_page import open_tab

DATES = FromDates(time="t", event="e", start="entry", events=("relapse",), last_seen="seen")


def clinic(rng, size=60):
    """The file, in which some relapse twice, and the same patients as plain numbers."""
    plain = pd.DataFrame(
        {
            "id": range(size),
            "arm": rng.choice(["Control", "Drug"], size),
            "age": rng.integers(30, 80, size),
            "k": rng.integers(1, 4, size),
            "days": 10 * rng.integers(1, 90, size),
            "relapsed": rng.random(size) < 0.6,
        }
    )
    entry = pd.Timestamp("2010-01-01") + pd.to_timedelta(rng.integers(0, 900, size), "D")
    end = entry + pd.to_timedelta(plain["days"], "D")
    rows = plain[["id", "arm", "age", "k"]].assign(
        entry=entry,
        relapse=end.where(plain["relapsed"]),
        seen=end + pd.to_timedelta(200 * plain["relapsed"], "D"),
    )
    again = (
        rows[plain["relapsed"]].head(5).assign(relapse=lambda some: some["relapse"] + pd.Timedelta(days=50))
    )
    file = pd.concat([rows, again]).sample(frac=1, random_state=1).to_csv(index=False)
    return Source("clinic.csv", file.encode()), plain.assign(control=plain["arm"] == "Control")


def random_change(rng, space, plain):
    """The fields to change, any new endpoint, and the same change made by hand."""
    steps, unit = space.analysis.preparation.steps, space.analysis.endpoint.unit
    limit = int(rng.choice([10, 70, 140, 210]))
    in_unit = limit / DAYS_IN[unit]
    match rng.choice(["age", "time", "landmark", "rename", "unit", "unit", "expand", "code"]):
        case "age":
            age = int(rng.integers(30, 50))
            step, plain = Filter(column="age", operator=">=", values=(age,)), plain[plain["age"] >= age]
        case "time":
            step = Filter(column="t", operator=">=", values=(repr(in_unit),))
            plain = plain[plain["days"] >= limit]
        case "landmark":
            step, plain = Landmark(column="t", at=in_unit), plain[plain["days"] > limit]
            plain = plain.assign(days=plain["days"] - limit)
        case "expand":
            step, plain = Expand(column="k"), plain.loc[plain.index.repeat(plain["k"])].reset_index(drop=True)
        case "rename":
            names = dict(
                zip(
                    sorted(set(plain["arm"])),
                    map(str, rng.choice(list("ABYZ12"), 2, replace=False)),
                    strict=True,
                )
            )
            step, plain = Recode(column="arm", values=names), plain.assign(arm=plain["arm"].map(names))
        case "code":
            codes = (*space.analysis.preparation.missing_codes.get("id", ()), "-1")
            return {"missing_codes": {"id": codes}}, None, plain
        case _:
            old = next(one for one in steps if isinstance(one, FromDates))
            new = old.model_copy(update={"unit": str(rng.choice([one for one in DAYS_IN if one != unit]))})
            return (
                {"steps": with_dates_changed(steps, old, new)},
                space.analysis.endpoint.built_by(new),
                plain,
            )
    return {"steps": (*steps, step)}, None, plain


@pytest.mark.parametrize("seed", range(12))
def test_random_changes_and_undos_count_as_pandas_does(seed):
    rng, space = np.random.default_rng(seed), Workspace()
    source, plain = clinic(rng)
    plan = Analysis(arm="arm", preparation={"steps": [Collapse(column="id"), DATES]})
    space.open_sources([source], plan.changed(endpoint=plan.endpoint.built_by(DATES)))
    editing.settle(space)
    start, by_hand = space.analysis, [plain]
    for _ in range(14):
        if len(by_hand) > 1 and rng.random() < 0.25:
            editing.undo(space)
            by_hand.pop()
        else:
            fields, endpoint, after = random_change(rng, space, by_hand[-1])
            try:
                editing.apply(space, endpoint, **fields)
                by_hand.append(after)
            except CureError as error:
                assert "landmark already" in str(error) or "no column 'k'" in str(error)
            editing.settle(space)
        plain, endpoint, analysis = by_hand[-1], space.endpoint, space.analysis
        assert (len(endpoint.rows), endpoint.events) == (len(plain), plain["relapsed"].sum())
        assert space.trial.flow.remaining == len(plain)
        assert endpoint.time.sum() * DAYS_IN[analysis.endpoint.unit] == pytest.approx(plain["days"].sum())
        model = analysis.models.get("Main") or starting_model(space.trial.frame, "arm")
        assert {model.reference["arm"]} == set(plain["arm"][plain["control"]])
    while editing.history(space).changes:
        editing.undo(space)
    assert space.analysis == start


def opened(visitor, tmp_path, table):
    (path := tmp_path / "trial.csv").write_text(
        table if isinstance(table, str) else table.to_csv(index=False)
    )
    return visitor.upload(path)


def test_an_assumed_event_has_a_switch_and_no_tick_and_a_unit_stays_with_its_column(visitor, tmp_path):
    opened(visitor, tmp_path, "OS (months),Died,fu,elossa\n5,1,150,0\n9,0,270,1\n12,0,360,1\n")
    assert visitor.app.success and not visitor.widgets("Undo")
    visitor.choose("Event", "elossa").see("Assumed: '1' in 'elossa'").see("2 events")
    assert not visitor.app.success
    visitor.click("Switch: '0' is the event").see("1 event, 2 censored")
    assert visitor.choose("Time", "fu").space.analysis.endpoint.unit is None
    visitor.choose("Unit", "days").choose("Time", "OS (months)")
    assert visitor.space.analysis.endpoint.unit == "months"
    assert visitor.choose("Time", "fu").space.analysis.endpoint.unit == "days"
    for _ in range(6):
        visitor.click("Undo")
    assert visitor.app.success and not visitor.widgets("Undo")


def test_every_change_is_listed_and_a_second_click_on_remove_finds_nothing(visitor, tmp_path):
    rows = [
        f"{n},{n % 2},{'Unknown' if n < 3 else 'Lung'},{'Unknown' if n > 7 else 'CR'}" for n in range(1, 10)
    ]
    opened(visitor, tmp_path, "\n".join(["time,status,site,response", *rows]))
    open_tab(visitor.click("Treat as missing in both columns"), "Prepare")
    visitor.see("In site and response, 'Unknown' means missing")
    visitor.click("Set a landmark").fill("Landmark, in the unit of the time", 2.0).click("Add the step")
    visitor.see("from a landmark at time 2: 4 events, 3 censored")
    clicked = visitor.widget("Remove").key
    visitor.click("Remove").see("Removed: In site and response")
    assert clicked not in [button.key for button in visitor.app.button]
    assert visitor.click("Undo").space.trial.frame["response"].isna().sum() == 2


def test_a_renamed_reference_stays_the_reference_also_when_that_is_undone_later(visitor):
    open_tab(visitor.open_sample("colon").go("Data"), "Prepare").click("Merge or rename levels")
    visitor.choose("Column with the levels", "rx · " + visitor.space.trial.label("rx"))
    visitor.fill("Obs", "Watch").click("Add the step").go("Model").assign({"extent": "Cure"})
    assert visitor.widget("Reference level of rx").value == "Watch"
    model = visitor.go("Data").click("Undo").space.analysis.models["Main"]
    assert model.reference["rx"] == "Obs" and "extent" in model.incidence


def test_a_filter_on_time_outlasts_a_new_unit_and_a_look_at_the_other_route(visitor, tmp_path):
    source, plain = clinic(np.random.default_rng(0))
    opened(visitor, tmp_path, source.content.decode()).click("Merge to one row per patient")
    open_tab(visitor, "Prepare").click("Filter rows").choose("Keep rows where", "time · Days to relapse")
    visitor.choose("Condition", "is above").fill("Number or date", 300).click("Add the step")
    counts = f"{(plain['relapsed'] & (plain['days'] > 300)).sum()} events"
    visitor.see(counts).choose("Counted in", "years").see(counts).see("time is above 300 days")
    visitor.click("I have a time and an event").click("I have dates").see(counts)
    assert [step.kind for step in visitor.space.analysis.preparation.steps] == ["collapse", "dates", "filter"]


def test_counts_are_expanded_blanks_censored_and_another_outcome_asked_about(visitor, tmp_path):
    opened(visitor, tmp_path, "months,outcome,freq\n3,Relapse,4\n5,Death,2\n9,,6\n12,Relapse,1\n")
    visitor.click("Expand to 13 patients").choose("Values that mean an event", "Relapse")
    visitor.click("Count the 6 blanks as censored").see("5 events, 8 censored").see("What does 'Death' mean")
    assert not visitor.app.success
    visitor.click("It rules the event out (competing)").see("5 events, 2 competing events, 6 censored")
    open_tab(visitor, "Patients").see("13 patients in 4 rows read")


def test_a_date_of_death_can_compete(visitor):
    visitor.upload(SAMPLE_DATA / "colon_dates.xlsx").choose("Other dates that end follow-up", "Date of death")
    visitor.see("468 events, 461 censored").click("It rules the event out (competing)")
    visitor.see("468 events, 38 competing events, 423 censored")
    visitor.click("Undo").see("468 events, 461 censored").click("Undo").see("506 events")


@pytest.mark.parametrize(
    ("names", "events"), [({"Relapse": "Recurred"}, 3), ({"Death": "Well"}, 2), ({"Well": "Death"}, 5)]
)
def test_a_renamed_event_stays_one_unless_it_is_merged_into_the_censored(names, events):
    space, rows = Workspace(), b"t,e\n1,Relapse\n2,Relapse\n3,Death\n4,Well\n5,Well\n"
    plan = Analysis(endpoint={"time": "t", "event": "e", "event_value": ("Relapse", "Death")})
    space.open_sources([Source("a.csv", rows)], plan)
    editing.apply(space, steps=[Recode(column="e", values=names)])
    assert space.endpoint.events == events
