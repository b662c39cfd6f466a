"""The Sensitivity and Variable selection pages, in a real browser."""

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.browser


def charts(dashboard):
    return dashboard.main.get_by_test_id("stPlotlyChart")


def test_models_shifts_and_cuts(dashboard):
    dashboard.open_sample("osteosarcoma").go("Sensitivity").see("No results yet")
    dashboard.go("Model").click("Run the analysis").finish().go("Sensitivity")
    dashboard.click("Add the full model").finish().see("Under the model 'Full'")
    dashboard.see("change in width by")
    expect(charts(dashboard)).to_have_count(2)

    dashboard.click("Missing not at random").choose("Patients", "Treatment: Conventional")
    dashboard.click("Run the shifts").finish()
    dashboard.see(
        "−2 to +2 in log odds of imputed Histological response = Good, where Treatment is Conventional"
    )
    effect = "Sex: Male vs Female (odds ratio of not being cured)"
    dashboard.choose("Effect", effect).finish().see(f"For {effect}, the interval lies above 1 throughout")

    dashboard.click("Shorter follow-up").fill("Cut times (years)", "2 soon").click("Refit at earlier cuts")
    dashboard.see("Cut times must be numbers")
    dashboard.fill("Cut times (years)", "2 7").click("Refit at earlier cuts").finish()
    dashboard.see("appears to have settled at 40%: follow-up beyond 7 years")
    dashboard.click("Remove").finish()
    expect(charts(dashboard)).to_have_count(0)

    dashboard.go("Model").go("Sensitivity").click("Other models")
    dashboard.click("Make main").finish().see("Under the model 'Previous main'")
    dashboard.unfold("Add another model").fill("Name", "*a* <b>")
    dashboard.click("Add this model").finish().see("*a* <b>: exact imputation")


def test_select_change_the_threshold_and_adopt(dashboard):
    dashboard.open_sample("osteosarcoma").go("Variable selection").click("Run the selection").finish()
    dashboard.see("Selected for the chance of cure: Histological response, Sex and Treatment.")
    dashboard.main.get_by_text("Always keep Treatment, in both parts").click()
    dashboard.settle().click("Run the selection").finish()
    dashboard.see("Selected for the chance of cure: Histological response and Sex.")
    dashboard.see("Treatment is left out")
    dashboard.see("optimistic")
    dashboard.main.get_by_role("slider").press("ArrowRight")
    dashboard.settle().see("γ = 51%")
    assert "Out of date" not in dashboard.text()

    dashboard.choose("Always keep for time to event", "Treatment").see("Out of date")
    expect(dashboard.main.get_by_role("button", name="Adopt this model").first).to_be_disabled()
    dashboard.click("Run the selection").finish().see("if not cured: Treatment.")
    dashboard.click("Adopt this model").finish().see("This model was chosen by variable selection")
    dashboard.go("Variable selection").see("This is your main model")
    assert "Out of date" not in dashboard.text()
    dashboard.go("Sensitivity").finish().see("Before selection")
