"""Plan a trial, and "How much longer?" on Follow-up."""

import io
import re
from dataclasses import replace

import docx

import curecore as cc
from curecore.planning.run import sketch_plan
from pages.parts.planning.settings import EXAMPLE


def patients(visitor):
    return int(re.search(r"([\d,]+) patients, with about", visitor.text())[1].replace(",", ""))


def test_a_plan_is_made_confirmed_saved_and_opened_again(visitor, tmp_path):
    visitor.go("Plan a trial").see("By formula").see("group-sequential designs are not covered")
    assert len(visitor.charts()) == 2
    assert visitor.widget("Start from this trial").disabled
    visitor.fill("Cured, treated", 35.0).fill("Hazard ratio if not cured", 1.0).see("The arms do not differ")
    assert len(visitor.charts()) == 1

    visitor.fill("Cured, treated", 65.0).fill("Lacking a covariate (%)", 20.0)
    design = replace(EXAMPLE.design, cure=(0.35, 0.65), hazard_ratio=1)
    assert patients(visitor) == sketch_plan(cc.TrialPlan(design=design)).patients
    visitor.fill("Trials simulated for each power", 30).fill("Trials analysed in full", 10)
    visitor.click("Confirm by simulation").see("in 30 simulated trials").see("to speak of cure is")
    visitor.see("False positives").see("with complete cases")
    word = docx.Document(io.BytesIO(visitor.download("Text for the protocol")))
    assert f"With {patients(visitor)} patients" in " ".join(one.text for one in word.paragraphs)
    (saved := tmp_path / "plan.json").write_bytes(visitor.download("Save the plan"))
    assert cc.load_plan(saved) == cc.TrialPlan(design=design, missing=0.2, trials=30, full_trials=10)

    visitor.click("Reset").see("By formula")
    assert "to speak of cure is" not in visitor.text()
    visitor.upload(saved).see("in 30 simulated trials")
    visitor.go("Start").open_sample("colon").go("Plan a trial")
    assert visitor.widget("Cured, treated").value == 65


def test_a_plan_starts_from_the_open_trial(visitor):
    visitor.open_sample("colon").run().go("Plan a trial").click("Lev+5FU")
    visitor.see("Lev+5FU against Obs").see("tends to be overstated")
    fit = visitor.space.kept("main").value.comparison.primary
    cured = fit.cure_by_group("rx").groups.set_index("level")["cure_probability"]
    assert visitor.widget("Cured, control").value == round(100 * cured["Obs"])
    assert visitor.widget("Cured, treated").value == round(100 * cured["Lev+5FU"])


def test_follow_up_says_how_much_longer(visitor):
    space = visitor.open_sample("dates").space
    space.choices["interim"] = cc.Analysis(
        interim={"contact_date": "Date last seen", "trials": 2, "years": 1}
    ).interim
    visitor.go("Follow-up")
    visitor.click(next(one.label for one in visitor.app.toggle if "still running" in one.label))
    visitor.see("to July 2020").see("after 468 so far").see("This assumes that some patients are cured")
    readings = space.kept("interim-readings").value
    visitor.fill("Target of events", 400).see("The target of 400 events is already reached")
    assert space.kept("interim-readings").value is readings
    assert space.analysis.interim.target == 400
    written = docx.Document(io.BytesIO(visitor.download("This forecast (Word)")))
    assert any("400 events is already reached" in one.text for one in written.paragraphs)
    visitor.choose("Tell who is lost by", "Nothing: all are followed").see(
        "423 are still followed and 38 are not"
    )
