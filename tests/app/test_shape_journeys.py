"""A competing event, strata and centres, from their controls to the report."""

import io

import numpy as np
import pandas as pd

import curecore as cc
from curecore.data.table import Source
from validation import trial_shapes


def opened(visitor, data, **plan):
    analysis = cc.Analysis(
        endpoint={"time": "time", "event": "event", "unit": "years"},
        arm="arm",
        models={"Main": {"incidence": ["arm"], "latency": ["arm"]}},
        **plan,
    )
    visitor.space.open_sources([Source("trial.csv", data.to_csv(index=False).encode())], analysis)
    return visitor


def test_the_leukaemia_sample_never_shows_cure_without_those_alive_and_event_free(visitor):
    visitor.open_sample("leukaemia").run().see(
        "than Treatment A in time alive and event-free, with fewer other deaths"
    )
    visitor.see("alive and event-free 42% and 34%; relapse 37% and 37%; death without relapse 21% and 29%")
    visitor.see("of which from other deaths").see("Gray's test of relapse")
    assert "Death without relapse" in visitor.charts()[0]
    estimates = pd.read_csv(io.BytesIO(visitor.download("Download the estimates")))
    assert set(estimates["part"]) == {"incidence", "latency", "competing"}
    assert estimates["note"].str.contains("38% were alive and event-free").all()
    visitor.go("Prediction").see("free of both events")
    brief = visitor.go("Report").download("Report (HTML)").decode()
    assert "what came first" in brief and "independent given the covariates" in brief
    assert "Hazard ratios of death without relapse" in brief
    visitor.go("Follow-up").see("judged on these curves of relapse alone")


def test_a_button_gives_each_arm_its_baseline_and_the_model_page_takes_it_back(visitor):
    opened(visitor, trial_shapes.rebound_trial(np.random.default_rng(1))).run().see("changes over time")
    visitor.click("Give each arm its own baseline").see("has its own curve").see("of which from delay")
    assert "changes over time" not in visitor.text()
    visitor.go("Model").see("Strata: arm")
    visitor.redrawn(visitor.widget("Stratify by").set_value([]))
    assert visitor.space.analysis.cure_model().latency == ("arm",)


def test_centres_are_proposed_when_the_arm_is_constant_within_them(visitor):
    opened(visitor, trial_shapes.centre_trial(np.random.default_rng(1))).run().see("all have the same arm")
    visitor.click("Use centre as the centre").see("allowing for 20 centres")
    assert "all have the same arm" not in visitor.text()
    visitor.go("Model").see("Centre: centre")


def test_the_lesson_sets_censored_deaths_against_the_three_shares(visitor):
    visitor.go("Learn").click("7. Why censoring deaths misleads").see("Only 36% are alive")
    visitor.see("has added 3.9 months alive without relapse, and 2.6 of them")
