import re

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.browser


def tab(dashboard, name):
    dashboard.main.get_by_role("tab", name=name).click()
    return dashboard.main.get_by_role("tabpanel").filter(visible=True)


def test_each_check_is_shown_and_the_advised_run_is_one_click(dashboard):
    dashboard.open_sample("osteosarcoma").go("Diagnostics").see("No results yet")
    dashboard.go("Results").unfold("Settings").fill("Imputations (K)", 2).fill("Iterations (M)", 2)
    dashboard.click("Run the analysis").finish()
    dashboard.go("Diagnostics").finish().see("the imputation chains need more iterations")

    dashboard.choose("Compare by", "Histological response").see("are in their imputed group")
    for name, drawn in {
        "Model fit": "Kaplan-Meier",
        "Proportional hazards": "As in the model",
        "Chains": "R-hat",
        "Imputed values": "Recorded",
        "Number of imputations": "Fraction of missing information",
    }.items():
        expect(tab(dashboard, name).locator(".js-plotly-plot").first).to_contain_text(drawn)

    dashboard.click("Run 15 iterations").finish().see("still drifting after 15 iterations")
    advised = int(re.search(r"Run (\d+) imputations", dashboard.text())[1])
    dashboard.click(f"Run {advised} imputations").finish().see(f"of {advised} chains")
