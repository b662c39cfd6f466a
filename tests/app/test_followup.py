"""The Follow-up page."""

import curecore as cc
from curecore.analysis.samples import SAMPLES
from curecore.data.prepare.preparation import Source
from curecore.render.numbers import p_value, percent_interval


def test_from_the_reading_to_the_notice_on_results(visitor, colon):
    visitor.open_sample("colon").go("Follow-up")
    check = cc.check_followup(colon, "time", "status", by="rx", seed=1)
    visitor.see("Time to recurrence: follow-up is borderline").see("Number at risk")
    visitor.see("why one may pass when the reading does not").see(p_value(check.readings["Obs"].p_value))

    visitor.fill("Tau: no events after (years)", 5).see("enter 9.2 years or more")
    visitor.see("Number at risk")

    visitor.fill("Tau: no events after (years)", 12).see("practically impossible after 12 years")
    visitor.see(p_value(check.assuming(tau=12 * 365.25).readings["Lev"].p_value))
    assert "Tau must be" not in visitor.text()
    assert visitor.widget("Bootstrap samples").value == 1000

    visitor.see("forecast for 15 years").fill("Forecast to (years)", 12).see("forecast for 12 years")
    ahead = cc.forecast(colon, "time", "status", by="rx", seed=1)
    visitor.see(percent_interval(*ahead.at("Obs", 12 * 365.25)))
    assert visitor.space.analysis.presentation.forecast_time == 12 * 365.25

    visitor.choose("Show time in", "months").see("Time (months)")
    visitor.see("practically impossible after 144 months").see("forecast for 144 months")

    visitor.go("Results").run().see("may still have the event")
    visitor.go("Follow-up").see("practically impossible after 144 months")

    visitor.choose("Group by", "differ · Differentiation").see("(missing)").see("Xie et al. (provisional)")


def test_group_by_explores_and_leaves_the_verdict_alone(visitor, colon, tmp_path):
    brief = (colon.rx == "Lev") & (colon.time > 500)
    colon.assign(time=colon.time.mask(brief, 500), status=colon.status.mask(brief, 0)).to_csv(
        tmp_path / "a.csv"
    )
    visitor.space.open_sources([Source.load(tmp_path / "a.csv")], SAMPLES["colon"].analysis)
    verdict = "is not shown to be long enough to speak of cure (events may not have died down in group 'Lev')"
    visitor.go("Follow-up").see(verdict).choose("Group by", "No groups").see(verdict)
    visitor.choose("Group by", "differ · Differentiation").see(verdict).see("only explore")
