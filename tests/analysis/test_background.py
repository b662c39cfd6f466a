"""Background mortality through a whole analysis: flags, file, script, warnings and the follow-up reading."""

import io
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import minimize

import curecore as cc
from curecore.analysis.file import from_json, to_json
from curecore.analysis.topics.prediction import run_prediction
from curecore.cli.baseline_flags import BaselineFlags
from curecore.data.endpoint import Response
from curecore.followup.groups import group_patients
from curecore.followup.verdict import read_followup
from curecore.render.blocks import Bullets, Paragraph
from curecore.report.document.methods import method_blocks
from curecore.report.export.script import to_script
from curecore.report.prediction import prediction_section
from curecore.report.vocabulary import Vocabulary

TABLE = pd.DataFrame({"age": range(111), "mx": np.exp(-10 + 0.088 * (np.arange(111) + 0.5))})


def old_patients(count):
    """Half are cured, the rest die within about four years, and everyone can die of old age."""
    random = np.random.default_rng(1)
    age = random.normal(72, 6, count).round(1)
    at_entry = np.exp(-10 + 0.088 * age)
    disease = np.where(random.random(count) < 0.5, np.inf, 1.2 * random.weibull(1.3, count))
    death = np.minimum(disease, np.log1p(0.088 * random.exponential(size=count) / at_entry) / 0.088)
    time = np.minimum(death, random.uniform(8, 12, count))
    columns = {"years": time, "died": (time == death).astype(int), "age": age, "arm": np.arange(count) % 2}
    return pd.DataFrame(columns | {"expected": at_entry * np.exp(0.088 * time)})


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("background")
    old_patients(1500).to_csv(folder / "trial.csv", index=False)
    TABLE.to_csv(folder / "exland.csv", index=False)
    return folder


@pytest.fixture(scope="module")
def outcome(folder):
    flags = BaselineFlags(baseline="lognormal", life_table=[str(folder / "exland.csv")], age="age")
    plan = cc.Analysis(
        endpoint={"time": "years", "event": "died", "unit": "years"},
        models={"Main": {"incidence": ["arm"], "latency": ["arm"]}},
        settings={"methods": ["exact"], "seed": 1},
        baseline=flags.choice([]),
    )
    (folder / "exland.csv").unlink()
    return cc.run_analysis(plan, folder / "trial.csv")


def codes(outcome):
    return {notice.code for notice in outcome.notices}


def test_background_mortality_restores_the_cure_fraction_and_ends_the_warning(folder, outcome):
    plain = cc.run_analysis(outcome.analysis.changed(baseline={}), folder / "trial.csv")
    assert "other-deaths" in codes(plain) - codes(outcome)
    assert (plain.may_claim_cure, outcome.may_claim_cure) == (False, True)
    assert "excess deaths" in outcome.followup.overall.reason
    assert plain.comparison.primary.cure_by_group().overall[2] < 0.4
    _, low, high = outcome.comparison.primary.cure_by_group().overall
    assert low - 0.02 < 0.5 < high  # the log-normal's tail is longer than the true one


def test_an_endpoint_without_other_deaths_is_warned_of(folder, outcome):
    relapse = outcome.analysis.changed(endpoint=outcome.analysis.endpoint.changed(other_deaths=False))
    assert "background-unsuited" in codes(cc.run_analysis(relapse, folder / "trial.csv")) - codes(outcome)


def test_the_file_and_the_script_carry_the_users_own_table(folder, outcome):
    assert from_json(to_json(outcome.analysis)) == outcome.analysis
    (folder / "analysis.py").write_text(to_script(outcome.analysis))
    done = subprocess.run(
        [sys.executable, folder / "analysis.py", folder / "trial.csv"],
        capture_output=True,
        text=True,
        check=True,
    )
    assert pd.read_csv(io.StringIO(done.stdout)).estimate.tolist() == approx(
        outcome.summary().estimate.tolist()
    )


def test_a_damaged_saved_table_is_refused(folder, outcome):
    damaged = from_json(to_json(outcome.analysis).replace(b'"both": "', b'"both": "x'))
    with pytest.raises(cc.InputError, match=r"saved life table 'exland\.csv' is damaged"):
        cc.run_analysis(damaged, folder / "trial.csv")


def test_the_methods_and_predictions_say_what_the_model_is(outcome):
    words = Vocabulary.of(outcome.analysis, outcome.trial)
    methods = " ".join(block.text for block in method_blocks(outcome, words) if isinstance(block, Paragraph))
    for phrase in ("log-normal mixture cure model", "time ratios", "“exland.csv”, matched by age"):
        assert phrase in methods
    assert "proportional hazards" not in methods
    result = run_prediction(
        outcome.analysis.changed(prediction={"time": 30}), outcome.trial, outcome.comparison
    )
    assert [notice.code for notice in result.notices] == ["beyond-followup"]
    section = prediction_section(result, replace(words, level=0.8), "years")
    low, high = outcome.comparison.primary.predict(result.profiles, 0.8).iloc[0, 1:]
    (sentence,) = next(block for block in section if isinstance(block, Bullets)).items
    assert f"(80% CI {low:.0%} to {high:.0%})" in sentence
    assert "other causes aside" in sentence


@pytest.mark.parametrize("count", [500, 8000])
def test_the_fits_of_excess_deaths_reach_the_maximum(count):
    """The larger trial's deaths are merged on a grid."""
    trial = old_patients(count)
    time, died, expected = (trial[name].to_numpy() for name in ("years", "died", "expected"))
    fits = read_followup(group_patients(trial, Response("years", "died"), hazards=expected)).fits["all"].fits

    def deviance(at, with_cure):
        cured, (scale, shape) = with_cure / (1 + np.exp(at[0])), np.exp(at[1:])
        left = 1 / (1 + (time / scale) ** shape)
        survival, density = cured + (1 - cured) * left, (1 - cured) * shape / time * left * (1 - left)
        return -2 * np.log(np.where(died, density + expected * survival, survival)).sum()

    for fit in fits[-2:]:
        best = minimize(deviance, np.zeros(3), (fit.with_cure,))
        assert fit.aic == approx(best.fun + 4 + 2 * fit.with_cure, rel=1e-4)
        assert fit.cured == approx(fit.with_cure / (1 + np.exp(best.x[0])), abs=1e-3)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ({"baseline": "normal"}, "must be one of cox"),
        ({"age": "age", "year": "1990"}, "no use for --age and --year"),
        ({"life_table": ["us"]}, "needs --age"),
        ({"life_table": ["us"], "background": "expected"}, "one source"),
        ({"background_multiplier": 2}, "nothing to multiply"),
    ],
)
def test_flags_that_do_not_go_together_are_refused(flags, message):
    with pytest.raises(cc.InputError, match=message):
        BaselineFlags(**flags).choice([])
