"""Subgroups."""

import curecore as cc
from curecore.analysis.samples import SAMPLES
from curecore.data.prepare.preparation import prepare


def test_the_page_shows_the_packages_interaction_test(visitor):
    sample = SAMPLES["osteosarcoma"]
    analysis = sample.analysis
    visitor.open_sample("osteosarcoma").run().go("Subgroups")
    assert len(visitor.charts()) == 0
    visitor.click("Run the subgroups").see("Subgroup findings are exploratory")

    data, model = prepare(sample.sources(), analysis.preparation).frame, analysis.cure_model()
    name = next(name for name in model.covariates if name != analysis.arm)
    p_value = cc.subgroups(data, model, analysis.arm, name, seed=1).interaction_tests().p_value[0]
    assert f"p = {p_value:.3f}" in visitor.charts()[0]
