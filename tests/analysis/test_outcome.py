"""The outcome gathers every warning and the reading of follow-up, for the page, the terminal and a script."""

import re

import numpy as np
import pandas as pd
import pytest

import curecore as cc
from curecore.analysis.samples import SAMPLES, SIMULATED_FILE
from curecore.data.prepare.preparation import Source
from curecore.imputation.monte_carlo import limit_errors
from curecore.render.blocks import Bullets, Table, walk
from curecore.report.document.contents import build_report, vocabulary
from curecore.report.results.overview import results_section
from validation.followup_trials import FollowupDesign

CLAIMS = re.compile(r"(more|fewer|patients) are cured|(estimated|better|worse) chance of cure|often cured")


def run(data, endpoint=None, incidence=("arm",), file="trial.csv", **fields):
    plan = cc.Analysis(
        endpoint={"time": "time", "event": "event", "name": "Relapse", "unit": "years"} | (endpoint or {}),
        models={"Main": {"incidence": incidence, "latency": ["arm"]}},
        **{"arm": "arm", "settings": {"methods": ["complete-case"], "seed": 1}} | fields,
    )
    return cc.run_analysis(plan, Source(file, data.to_csv(index=False).encode()))


def trial(*unseen, **design):
    return FollowupDesign(unseen, **design).trial("Exponential", np.random.default_rng(1))


def warnings_of(outcome):
    return {notice.code: notice.text for notice in outcome.notices if notice.level == "warning"}


def text_of(blocks):
    texts = (one.items if isinstance(one, Bullets) else [getattr(one, "text", "")] for one in walk(blocks))
    return " ".join(text for some in texts for text in some)


def results_of(outcome):
    return results_section(outcome, vocabulary(outcome))


def test_it_warns_of_simulated_data_and_a_selected_model():
    sample = SAMPLES["osteosarcoma"]
    plan = sample.analysis.changed(
        settings={"methods": ["complete-case"]}, selection={"adopted": sample.analysis.models["Main"]}
    )
    assert {"simulated-data", "model-selected"} <= warnings_of(cc.run_analysis(plan, sample.sources())).keys()


def test_a_trial_from_a_lesson_is_called_simulated():
    assert list(warnings_of(run(trial(1e-4, 1e-4), file=SIMULATED_FILE))) == ["simulated-data"]


def test_a_sound_trial_claims_cure_and_gets_no_warning():
    outcome = run(trial(1e-4, 1e-4))
    assert (outcome.may_claim_cure, warnings_of(outcome)) == (True, {})
    assert "The estimated chance of cure is" in text_of(results_of(outcome).elaboration)
    assert "Follow-up looks long enough" in text_of(results_of(outcome).elaboration)


def test_a_delay_with_nobody_cured_is_never_called_cure():
    from lifelines import KaplanMeierFitter

    data = trial(0.1, 0.35, cured=0)
    outcome = run(data, prediction={}, sensitivity={"cuts": {}})
    assert outcome.comparison.primary.cure_by_group("arm").differences["ci_low"][0] > 0  # the model is fooled
    assert not outcome.may_claim_cure
    assert "cannot tell cure from delay" in warnings_of(outcome)["followup-doubtful"]
    section, summary = results_of(outcome), build_report(outcome).chapters[0].blocks
    assert not CLAIMS.search(text_of([*section, *summary]))
    a, b = (KaplanMeierFitter().fit(arm.time, arm.event).predict(1.5) for _, arm in data.groupby("arm"))
    assert f"The share event-free at 1.5 years is {a:.1%} with arm A and" in section.lead.text
    assert not outcome.answer.summary()["measure"].str.contains("cure|delay").any()
    assert f"arm B against arm A: {100 * (b - a):+.1f} percentage points" in text_of(section.elaboration)
    assert any(isinstance(one, Table) and "cure fractions if" in one.title for one in walk(section.body))
    assert "the share event-free at" in results_of(run(data, arm=None)).lead.text


def test_an_arm_that_joined_late_overturns_the_pooled_reading_whatever_the_check_is_grouped_by():
    outcome = run(trial(1e-4, 0.4, joined_late=True), followup={"draws": 100})
    assert outcome.followup.readings["all"].allows_cure
    assert not outcome.may_claim_cure
    assert "in group 'B'" in warnings_of(outcome)["followup-doubtful"]


def test_a_last_time_that_is_an_event_gives_one_warning():
    sound = trial(1e-4, 1e-4)
    row = sound.time.idxmax()
    ((code, text),) = warnings_of(run(sound.assign(event=sound.event.mask(sound.index == row, 1)))).items()
    assert code == "followup-doubtful"
    assert f"(row {row + 1})" in text
    assert "% overall" in text


def test_one_late_event_is_named_with_both_answers():
    sound = trial(1e-4, 1e-4, entry=1)
    row = sound.time.nlargest(5).index[-1]
    late = sound.assign(event=sound.event.mask(sound.index == row, 1))
    model = cc.CureModel("time", "event", ["arm"], ["arm"])
    before, after = (cc.fit(one, model).cure_by_group().overall[0] for one in (late, sound))
    words = late.assign(event=late.event.map({0: "well", 1: "relapsed"}))
    text = warnings_of(run(words, {"event_value": "relapsed"}))["late-event"]
    assert f"(row {row + 1})" in text
    assert f"from {before:.0%} to {after:.0%} overall" in text


@pytest.mark.parametrize(
    ("endpoint", "warned"),
    [
        ({"name": "Overall survival"}, True),
        ({"name": "OS", "other_deaths": False}, False),
        ({"other_deaths": True}, True),
    ],
)
def test_deaths_from_other_causes_understate_cure(endpoint, warned):
    assert ("understated" in warnings_of(run(trial(1e-4, 1e-4), endpoint)).get("other-deaths", "")) == warned


def with_gaps(moved):
    """`moved` of the patients with an event go to arm A, which sets how near the arm is to significance."""
    rng = np.random.default_rng(2)
    data = trial(1e-4, 1e-4)
    data.loc[data.index[(data.event == 1) & (data.arm == "B")][:moved], "arm"] = "A"
    size = 1.5 * data.event + rng.normal(size=len(data))
    return data.assign(size=size.mask(rng.random(len(data)) < 0.4))


def test_a_limit_that_the_seed_moves_across_no_effect_reads_the_same_on_both_sides():
    data, sides, headlines = with_gaps(48), set(), set()
    for seed in range(6):
        settings = {"methods": ["approximate"], "imputations": 10, "iterations": 3, "seed": seed}
        outcome = run(data, incidence=("arm", "size"), settings=settings)
        sides.add(outcome.summary()["ci_high"][1] < 0)
        headlines.add(
            [one for one in walk(results_of(outcome)) if isinstance(one, Bullets)][1].items[0].split(".")[0]
        )
        assert "40 imputations" in warnings_of(outcome)["monte-carlo-borderline"]
    assert sides == {True, False}
    assert headlines == {"arm, B compared with A: borderline evidence of better chance of cure"}


def test_the_monte_carlo_error_of_a_limit_is_its_spread_over_seeds():
    data, model = with_gaps(0), cc.CureModel("time", "event", ["arm", "size"])
    fits = [cc.fit_imputed(data, model, "approximate", 10, 3, seed=seed) for seed in range(30)]
    tables = [fit.summary() for fit in fits]
    stated = [limit_errors(fit, 0) * table["std_error"] for fit, table in zip(fits, tables, strict=True)]
    spread = pd.concat(table[["ci_low", "ci_high"]] for table in tables).groupby(level=0).var().mean(axis=1)
    # A spread from 30 seeds is good to 13%.
    np.testing.assert_allclose(np.mean(np.square(stated), axis=0) ** 0.5, spread**0.5, rtol=0.35)


def test_the_forecast_has_the_models_reference_though_an_arm_is_called_none(colon):
    arms = colon["rx"].map({"Obs": "None", "Lev": "Chemotherapy", "Lev+5FU": "Chemotherapy"})
    outcome = run(pd.DataFrame({"time": colon["time"] / 365.25, "event": colon["status"], "arm": arms}))
    assert outcome.forecast.reference == outcome.answer.reference
