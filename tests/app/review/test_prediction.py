import pandas as pd

import curecore as cc
from curecore.analysis.samples import SAMPLES
from curecore.locations import SAMPLE_DATA


def test_an_entered_profile_gets_the_packages_numbers_and_survives_a_change_of_page(visitor):
    model = SAMPLES["colon"].analysis.cure_model()
    data = pd.read_csv(SAMPLE_DATA / "colon.csv", dtype={"differ": "Int64"}).astype({"differ": "category"})
    patient = {"rx": "Lev", "nodes": 12, "differ": 3}
    row = cc.fit_imputed(data, model, seed=1).predict_survival(patient, [3 * 365.25]).iloc[0]

    visitor.open_sample("colon").click("Run the analysis").see("The estimated chance of cure is")
    visitor.go("Prediction").see("for Patient C (Treatment: Obs)")
    visitor.click("Remove").click("Remove").choose("Treatment", "Lev").choose("Differentiation", "Poor")
    visitor.fill("Positive lymph nodes", 12).fill("Event-free time (years)", 3)
    answer = (
        f"event-free at 3 years is {row.survival:.0%} ({row.survival_low:.0%} to {row.survival_high:.0%}). "
        f"For a patient who gets that far, the chance of cure is {row.cure_if_event_free:.0%}"
    )
    visitor.see(answer)
    visitor.go("Model").go("Prediction").see(answer)

    visitor.fill("Positive lymph nodes", 80).see("The prediction is an extrapolation")
    visitor.click("Add a patient").see("for Patient A")
    visitor.click("Reset to typical patients").see("for Patient B (Treatment: Lev+5FU)")
    assert "extrapolation" not in visitor.text()
