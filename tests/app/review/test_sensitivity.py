"""The Sensitivity and Variable selection pages."""


def test_models_shifts_and_cuts(visitor):
    visitor.open_sample("osteosarcoma").go("Sensitivity").see("No results yet")
    visitor.go("Model").click("Run the analysis").go("Sensitivity")
    visitor.click("Add the full model").see("Under the model 'Full'")
    visitor.see("change in width by")
    assert len(visitor.charts()) == 2

    visitor.click("Missing not at random").choose("Patients", "Treatment: Conventional")
    visitor.click("Run the shifts")
    visitor.see(
        "−2 to +2 in log odds of imputed Histological response = Good, where Treatment is Conventional"
    )
    effect = "Sex: Male vs Female (odds ratio of not being cured)"
    visitor.choose("Effect", effect).see(f"For {effect}, the interval lies above 1 throughout")

    visitor.click("Shorter follow-up").fill("Cut times (years)", "2 soon").click("Refit at earlier cuts")
    visitor.see("Cut times must be numbers")
    visitor.fill("Cut times (years)", "2 7").click("Refit at earlier cuts")
    visitor.see("appears to have settled at 40%")
    visitor.click("Remove")
    assert len(visitor.charts()) == 0

    visitor.go("Model").go("Sensitivity").click("Other models")
    visitor.click("Make main").see("Under the model 'Previous main'")
    visitor.fill("Name", "*a* <b>")
    visitor.click("Add this model").see("*a* <b>: exact imputation")


def test_select_change_the_threshold_and_adopt(visitor):
    visitor.open_sample("osteosarcoma").go("Variable selection").click("Run the selection")
    visitor.see("Selected for the chance of cure: Histological response, Sex and Treatment.")
    visitor.click("Always keep Treatment, in both parts")
    visitor.click("Run the selection")
    visitor.see("Selected for the chance of cure: Histological response and Sex.")
    visitor.see("Treatment is left out")
    visitor.see("optimistic")
    visitor.redrawn(visitor.app.slider[0].set_value(51)).see("γ = 51%")
    assert "Out of date" not in visitor.text()

    visitor.choose("Always keep for time to event", "Treatment").see("Out of date")
    assert visitor.widget("Adopt this model").disabled
    visitor.click("Run the selection").see("if not cured: Treatment.")
    visitor.click("Adopt this model").see("This model was chosen by variable selection")
    visitor.go("Variable selection").see("This is your main model")
    assert "Out of date" not in visitor.text()
    visitor.go("Sensitivity").see("Before selection")
