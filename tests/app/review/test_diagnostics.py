import re


def test_each_check_is_shown_and_the_advised_run_is_one_click(visitor):
    visitor.open_sample("osteosarcoma").go("Diagnostics").see("No results yet")
    visitor.go("Results").fill("Imputations (K)", 2).fill("Iterations (M)", 2)
    visitor.click("Run the analysis")
    visitor.go("Diagnostics").see("the imputation chains need more iterations")

    visitor.choose("Compare by", "Histological response").see("are in their imputed group")
    for name, drawn in {
        "Model fit": "Kaplan-Meier",
        "Proportional hazards": "As in the model",
        "Chains": "R-hat",
        "Imputed values": "Recorded",
        "Number of imputations": "Fraction of missing information",
    }.items():
        assert drawn in visitor.charts(next(tab for tab in visitor.app.tabs if tab.label.endswith(name)))[0]

    visitor.click("Run 15 iterations").see("still drifting after 15 iterations")
    advised = int(re.search(r"Run (\d+) imputations", visitor.text())[1])
    visitor.click(f"Run {advised} imputations").see(f"of {advised} chains")
