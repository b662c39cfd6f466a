"""Faulty dates and times are mended where they are reported. No browser is needed for that."""


def opened(visitor, folder, content):
    (path := folder / "trial.csv").write_text(content)
    return visitor.upload(path).app


def said(alerts):
    return " ".join(alert.value for alert in alerts).replace("\\", "")


def test_a_date_is_retyped_and_the_order_of_day_and_month_asked_for(visitor, tmp_path):
    app = opened(
        visitor,
        tmp_path,
        "id,entry,relapse date,last seen\n1,01/02/2020,spring 2021,01/03/2022\n2,02/02/2020,,03/03/2022\n"
        "3,03/02/2020,01/01/2019,03/03/2022\n4,04/02/2020,05/06/2020,03/03/2022\n",
    )
    assert "'spring 2021' (row 1)" in said(app.error)
    visitor.widget("spring 2021").input("2020-02-11")
    visitor.widget("Replace these cells").click().run()
    assert "could have the day or the month first" in said(app.info)
    visitor.widget("01/02/2020 means").set_value("day-first").run()
    assert (visitor.space.endpoint.time.tolist(), visitor.space.endpoint.events) == ([10, 760, 122], 2)
    assert "'relapse date' is before 'entry' in row 3" in said(app.warning)
    assert not app.success


def test_a_mismatch_a_split_time_and_a_blank_flag_each_have_their_button(visitor, tmp_path):
    rows = [f"{n},1,{n},Dead,{9 * n},," if n % 3 else f"{n},0,500,Alive,,{500 + n},Y" for n in range(1, 19)]
    heading = "id,EFS event,EFS days,vital_status,days_to_death,days_to_last_contact,ulcer"
    app = opened(visitor, tmp_path, "\n".join([heading, *rows]))
    assert "Event-free survival: **12 events" in said(app.success)
    visitor.widget("Event").set_value("vital_status").run()
    visitor.widget("Values that mean an event").set_value(["Dead"]).run()
    assert "belong to different endpoints" in said(app.warning) and not app.success
    visitor.widget("Use days_to_death with vital_status").click().run()
    assert "No censored patient has a time" in said(app.error)
    visitor.widget("Use days_to_death, or else days_to_last_contact").click().run()
    assert "Overall survival: **12 events, 6 censored" in said(app.success)
    visitor.go("Model")
    visitor.widget("Count a blank as N").click().run()
    assert visitor.space.trial.frame["ulcer"].value_counts().to_dict() == {"N": 12, "Y": 6}
