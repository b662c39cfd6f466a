"""What the cure fraction, the diagnostics and the predictions say, from a plan to their section."""

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

import curecore as cc
from curecore.analysis.choices import (
    DiagnosticsChoice,
    EndpointChoice,
    ModelChoice,
    PatientProfile,
    PredictionChoice,
    RunSettings,
)
from curecore.analysis.plan import MAIN, Analysis
from curecore.analysis.samples import SAMPLES
from curecore.analysis.topics.prediction import run_prediction
from curecore.data.prepare.preparation import prepare
from curecore.render.blocks import Bullets, Paragraph, Table, walk
from curecore.render.charts.chart import Chart
from curecore.render.charts.screen import to_plotly
from curecore.report.diagnostics.overview import diagnostics_section
from curecore.report.prediction import prediction_methods, prediction_section
from curecore.report.results.cure_fraction import cure_fraction_section
from curecore.report.vocabulary import Vocabulary
from curecore.review.staying import chance_of_staying
from tests.dense_cure_model import MODEL, tied_trial

WORDS = Vocabulary({"rx": "Treatment"})
PLAN = SAMPLES["colon"].analysis.changed(settings=RunSettings(imputations=8, iterations=6, seed=1))


def text_of(section):
    """Everything that a reader sees. Each figure must also draw."""
    parts = []
    for block in walk(section):
        if isinstance(block, Chart):
            to_plotly(block)
        elif isinstance(block, Table):
            parts += [" | ".join(row) for row in block.cells()]
        elif isinstance(block, Paragraph | Bullets):
            parts += block.items if isinstance(block, Bullets) else [block.text]
    text = "\n".join(parts)
    assert "nan" not in text.lower().split()
    return text


@pytest.fixture(scope="module")
def trial():
    return prepare(SAMPLES["colon"].sources(), PLAN.preparation)


@pytest.fixture(scope="module")
def comparison(trial):
    return cc.compare_methods(trial.frame, PLAN.cure_model(), **PLAN.settings.options())


def predicted(trial, comparison, **choice):
    return run_prediction(PLAN.changed(prediction=PredictionChoice(**choice)), trial, comparison)


def test_the_cure_fraction_quotes_the_primary_fit_and_never_says_no_effect(comparison):
    fractions = comparison.fits["exact"].cure_by_group("rx")
    text = text_of(cure_fraction_section(comparison, "rx", WORDS))
    assert f"{fractions.groups['cure_probability'][2]:.1%} with Lev+5FU" in text.splitlines()[0]
    gap = 100 * fractions.differences.iloc[1][["difference", "ci_low", "ci_high"]]
    assert (
        "Lev+5FU against Obs: {:+.1f} percentage points (95% CI {:+.1f} to {:+.1f}), so more".format(*gap)
        in text
    )
    assert "compatible with more or with fewer cured" in text


def test_an_arm_outside_the_cure_part_is_called_an_assumption(colon):
    comparison = cc.compare_methods(colon, cc.CureModel("time", "status", ["sex"], ["rx"]), "complete-case")
    text = text_of(cure_fraction_section(comparison, "rx", WORDS))
    assert "of patients are cured" in text and "an assumption, not a finding" in text and "Lev" not in text


def test_an_arm_in_which_nobody_is_cured_gets_no_number():
    data = tied_trial(1)
    data["site"] = ["small" if event and row < 30 else "large" for row, event in data["event"].items()]
    comparison = cc.compare_methods(data, cc.CureModel("time", "event", ["site"]), "complete-case")
    assert "small against large cannot be estimated" in text_of(
        cure_fraction_section(comparison, "site", WORDS)
    )


def test_the_default_profiles_are_a_typical_patient_in_each_arm(trial, comparison, colon):
    result = predicted(trial, comparison)
    typical = {
        "rx": ["Lev", "Lev+5FU", "Obs"],
        "nodes": colon["nodes"].median(),
        "differ": trial.frame["differ"].mode()[0],
    }
    row = comparison.primary.predict_survival(pd.DataFrame(typical), [2 * 365.25]).iloc[2]
    sentence = text_of(prediction_section(result, WORDS, "days")).split("\nPatient C (Treatment: Obs):")[1]
    assert f"event-free at 2 years is {row.survival:.0%} ({row.survival_low:.0%} to" in sentence
    assert f"that far, the chance of cure is {row.cure_if_event_free:.0%}" in sentence
    assert not result.notices


def test_staying_event_free_is_a_ratio_of_survivals_whose_interval_is_near_kaplan_meiers(colon):
    fit = cc.fit(colon, cc.CureModel("time", "status"))
    patient = pd.DataFrame(index=["Anyone"])
    found = chance_of_staying(fit, patient, 365, 1826, 0.95).iloc[0]
    first, last = fit.predict_survival(patient, [365, 1826])["survival"]
    assert found["staying"] == pytest.approx(last / first)
    # Without covariates the model is all but Kaplan-Meier, which gives the same from a landmark.
    from lifelines import KaplanMeierFitter

    alive = colon[colon["time"] > 365]
    limits = KaplanMeierFitter().fit(alive["time"], alive["status"]).confidence_interval_.loc[:1826].iloc[-1]
    np.testing.assert_allclose(found[["staying_low", "staying_high"]], limits, atol=0.002)
    assert chance_of_staying(fit, patient, 3000, 3200, 0.95).iloc[0].fillna(0).tolist() == [1, 0, 0]


def test_extrapolation_in_a_covariate_or_in_time_is_flagged(trial, comparison):
    result = predicted(
        trial, comparison, profiles=[PatientProfile(name="Far", values={"nodes": 60})], time=5000
    )
    assert [notice.code for notice in result.notices] == ["outside-recorded-range", "after-last-event"]
    assert "Far: 'nodes' is 60, but the analysed patients range from 0 to 33" in result.notices[0].text
    assert "100%, by assumption" in text_of(prediction_section(result, WORDS, None))


def test_a_profile_is_never_misread_in_silence(trial, comparison):
    with pytest.raises(cc.CureError, match="'rx' has no level 'Placebo'"):
        predicted(trial, comparison, profiles=[PatientProfile(name="A", values={"rx": "Placebo"})])
    misspelt = predicted(trial, comparison, profiles=[PatientProfile(name="A", values={"node": 9})])
    assert "does not use 'node'" in misspelt.notices[0].text
    with pytest.raises(ValidationError, match="its own name"):
        PredictionChoice(profiles=[PatientProfile(name="A"), PatientProfile(name="A")])


def test_the_diagnostics_cover_both_methods_and_every_term(trial, comparison):
    section = diagnostics_section(cc.diagnose(comparison, "rx"), WORDS, "days")
    titles = [block.title for block in walk(section) if isinstance(block, Chart)]
    assert {"Chains of exact imputation", "Chains of approximate imputation"} <= set(titles)
    fmi = comparison.primary.summary()["fmi"][2]
    assert f"Treatment: Lev+5FU vs Obs | cure | {'<1%' if fmi < 0.005 else f'{fmi:.0%}'}" in text_of(section)


def test_a_changing_hazard_ratio_leads_the_diagnostics():
    section = diagnostics_section(cc.diagnose(cc.fit(tied_trial(1, 1500, shape=2), MODEL)), WORDS, None)
    assert (
        section.lead.style == "lead"
        and "the hazard ratio of arm appears to change with time" in section.lead.text
    )
    assert "arm | rises with time | <0.001" in text_of(section)


def test_a_saved_plan_repeats_both_topics_even_without_covariates(tmp_path):
    tied_trial(1).to_csv(tmp_path / "trial.csv", index=False)
    plan = Analysis(
        endpoint=EndpointChoice(time="time", event="event"),
        arm="arm",
        models={MAIN: ModelChoice()},
        diagnostics=DiagnosticsChoice(),
        prediction=PredictionChoice(profiles=[PatientProfile(name="Anyone")], time=3),
    )
    outcome = cc.run_analysis(Analysis.model_validate_json(plan.model_dump_json()), tmp_path / "trial.csv")
    cure = outcome.comparison.primary.cure_by_group().overall[0]
    assert f"{cure:.0%} for Anyone" in text_of(prediction_section(outcome.topics["prediction"], WORDS, None))
    assert "no hazard ratio to check" in text_of(
        diagnostics_section(outcome.topics["diagnostics"], WORDS, None)
    )


def test_predictions_claim_pooling_only_if_values_were_imputed(trial, comparison):
    assert "Rubin" in prediction_methods(predicted(trial, comparison), WORDS)
    plan = PLAN.with_model(ModelChoice(incidence=("rx",)))
    complete = cc.compare_methods(trial.frame, plan.cure_model(), "exact", seed=1)
    assert "Rubin" not in prediction_methods(run_prediction(plan, trial, complete), WORDS)


def test_the_caption_names_no_line_that_is_past_the_axis(trial, comparison):
    for time, drawn in ((365, True), (1e6, False)):
        section = prediction_section(predicted(trial, comparison, time=time), WORDS, "days")
        chart = next(block for block in section if isinstance(block, Chart))
        assert ("dashed line" in chart.caption) == drawn
