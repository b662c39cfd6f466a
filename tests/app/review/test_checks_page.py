"""The Checks page, and variable selection on Model."""

import curecore as cc


def details(visitor, name):
    return visitor.redrawn(visitor.app.button(key=f"open-check-{name}").click())


def test_one_button_gives_one_verdict_that_reaches_results_and_the_file(visitor, tmp_path):
    visitor.open_sample("osteosarcoma").go("Checks").see("No results yet")
    visitor.space.update(settings=visitor.space.analysis.settings.changed(imputations=4, methods=("exact",)))
    assert "Checks." not in visitor.run().text()
    visitor.go("Checks").see("Not checked").click("Run the checks")
    assert "Not checked" not in visitor.text()
    verdict = visitor.text().split(": the conclusion ")[1].split(".")[0]

    for name, shown in {
        "followup": "Number at risk",
        "imputation": "R-hat",
        "fit": "Add the full model",
        "shifts": "Run the shifts",
        "tail": "Download the curves",
        "cuts": "Cure fraction at each cut",
    }.items():
        assert shown not in visitor.text()
        details(visitor, name).see(shown)
    visitor.fill("Cut times (years)", "1").click("Refit at earlier cuts").see(verdict)

    visitor.go("Results").see(verdict)
    cc.save_analysis(visitor.space.analysis, tmp_path / "plan.json")
    assert cc.load_analysis(tmp_path / "plan.json").checks is not None


def test_variable_selection_is_folded_into_model(visitor):
    visitor.open_sample("osteosarcoma").go("Model")
    assert not visitor.widgets("Run the selection")
    visitor.open_tab("model-selection", True).see("Run the selection").see("Candidates")
