"""Subgroups, in a real browser."""

import pytest
from playwright.sync_api import expect

import curecore as cc
from curecore.analysis.samples import SAMPLES
from curecore.data.prepare.preparation import prepare

pytestmark = pytest.mark.browser


def test_the_page_shows_the_packages_interaction_test(dashboard):
    sample = SAMPLES["osteosarcoma"]
    analysis = sample.analysis
    dashboard.open_sample("osteosarcoma").run().go("Subgroups")
    expect(dashboard.main.get_by_test_id("stPlotlyChart")).to_have_count(0)
    dashboard.click("Run the subgroups").finish().see("Subgroup findings are exploratory")

    data, model = prepare(sample.sources(), analysis.preparation).frame, analysis.cure_model()
    name = next(name for name in model.covariates if name != analysis.arm)
    p_value = cc.subgroups(data, model, analysis.arm, name, seed=1).interaction_tests().p_value[0]
    expect(dashboard.main.get_by_test_id("stPlotlyChart").first).to_contain_text(f"p = {p_value:.3f}")
