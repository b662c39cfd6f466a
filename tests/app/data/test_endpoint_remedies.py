"""Faulty dates and times are mended where they are reported. No browser is needed for that."""

from types import SimpleNamespace

from streamlit.testing.v1 import AppTest

from curecore.data.table import Source
from pages.parts.session.workspace import TAB, Workspace

ENDPOINT = """
from pages.parts.data.endpoint import choose_endpoint, propose_endpoint
from pages.parts.model.grid import role_grid
from pages.parts.session.workspace import workspace

propose_endpoint(workspace().trial)
if choose_endpoint(workspace().trial, waiting=False):
    role_grid()
"""


def opened(content):
    space = Workspace()
    space.open_sources([Source("trial.csv", content.encode())])
    app = AppTest.from_string(ENDPOINT, default_timeout=90)
    app.session_state[TAB] = SimpleNamespace(entry=SimpleNamespace(space=space))
    return app.run(), space


def widget(widgets, label):
    (found,) = [one for one in widgets if one.label.replace("\\", "") == label]
    return found


def said(alerts):
    return " ".join(alert.value for alert in alerts).replace("\\", "")


def test_a_date_is_retyped_and_the_order_of_day_and_month_asked_for():
    app, space = opened(
        "id,entry,relapse date,last seen\n1,01/02/2020,spring 2021,01/03/2022\n2,02/02/2020,,03/03/2022\n"
        "3,03/02/2020,01/01/2019,03/03/2022\n4,04/02/2020,05/06/2020,03/03/2022\n"
    )
    assert "'spring 2021' (row 1)" in said(app.error)
    widget(app.text_input, "spring 2021").input("2020-02-11")
    widget(app.button, "Replace these cells").click().run()
    assert "could have the day or the month first" in said(app.info)
    widget(app.radio, "01/02/2020 means").set_value("day-first").run()
    assert (space.endpoint.time.tolist(), space.endpoint.events) == ([10, 760, 122], 2)
    assert "'relapse date' is before 'entry' in row 3" in said(app.warning)
    assert not app.success


def test_a_mismatch_a_split_time_and_a_blank_flag_each_have_their_button():
    rows = [
        f"{n},{n % 2},{n},Dead,{9 * n},," if n % 3 else f"{n},0,500,Alive,,{500 + n},Y" for n in range(1, 19)
    ]
    heading = "id,EFS event,EFS days,vital_status,days_to_death,days_to_last_contact,ulcer"
    app, space = opened("\n".join([heading, *rows]))
    assert "Event-free survival: **6 events" in said(app.success)
    widget(app.selectbox, "Event").set_value("vital_status").run()
    widget(app.multiselect, "Values that mean an event").set_value(["Dead"]).run()
    assert "belong to different endpoints" in said(app.warning) and not app.success
    widget(app.button, "Use days_to_death with vital_status").click().run()
    assert "No censored patient has a time" in said(app.error)
    widget(app.button, "Use days_to_death, or else days_to_last_contact").click().run()
    assert "Overall survival: **12 events, 6 censored" in said(app.success)
    widget(app.button, "Count a blank as N").click().run()
    assert space.trial.frame["ulcer"].value_counts().to_dict() == {"N": 12, "Y": 6}
