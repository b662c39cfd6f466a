"""The outcome gathers every warning, for the page, the terminal and a script alike."""

import curecore as cc
from curecore.analysis.samples import SAMPLES
from curecore.data.prepare.step_syntax import parse_steps


def test_it_warns_of_simulated_data_a_selected_model_and_short_followup():
    sample = SAMPLES["osteosarcoma"]
    plan = sample.analysis.changed(
        settings={"imputations": 2, "iterations": 2, "seed": 1},
        preparation={"steps": parse_steps(["years<2"], [])},
        followup={"draws": 100},
        selection={"adopted": sample.analysis.models["Main"]},
    )
    codes = {notice.code for notice in cc.run_analysis(plan, sample.sources()).notices}
    assert {"simulated-data", "model-selected", "followup-doubtful"} <= codes
