"""The Follow-up page."""

import html

import curecore as cc
from curecore.render.numbers import p_value


def reading_of(visitor, group):
    (table,) = (one.value for one in visitor.app.html if "Is follow-up long enough?" in one.value)
    (row,) = (row for row in table.split("<tr") if f">{group}</th>" in row)
    return html.unescape(row)


def test_from_the_reading_to_the_notice_on_results(visitor, colon):
    visitor.open_sample("colon").go("Follow-up")
    check = cc.check_followup(colon, "time", "status", by="rx", seed=1)
    visitor.see("Time to recurrence: follow-up is borderline")
    visitor.see("Number at risk")
    assert "Borderline" in reading_of(visitor, "Obs")
    assert p_value(check.readings["Obs"].p_value) in reading_of(visitor, "Obs")

    visitor.fill("Tau: no events after (years)", 5).see("enter 9.2 years or more")
    visitor.see("Number at risk")
    visitor.fill("Tau: no events after (years)", 12).see("practically impossible after 12 years")
    earlier = check.assuming(tau=12 * 365.25).readings["Lev"]
    assert p_value(earlier.p_value) in reading_of(visitor, "Lev")
    assert "Tau must be" not in visitor.text()

    assert visitor.widget("Bootstrap samples").value == 1000
    visitor.choose("Show time in", "months").see("Time (months)")
    visitor.see("practically impossible after 144 months")
    assert p_value(earlier.p_value) in reading_of(visitor, "Lev")

    visitor.go("Results").run().see("by up to 2 percentage points")
    visitor.go("Follow-up").see("practically impossible after 144 months")
    visitor.choose("Group by", "differ · Differentiation")
    assert reading_of(visitor, "(missing)")
    visitor.see("Xie et al. (provisional)")
