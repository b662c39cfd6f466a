"""The list of checks and its verdict, on trials whose weak point is known."""

from dataclasses import replace

import numpy as np
import pytest

import curecore as cc
from curecore.analysis.choices import ChecksChoice, EndpointChoice, ModelChoice, RunSettings
from curecore.analysis.presentation import Presentation
from curecore.data.prepare.preparation import Source
from curecore.render.blocks import Bullets
from curecore.report.checks.of_assumptions import shifts_finding
from curecore.report.checks.overview import checks_findings, overall_sentence
from curecore.report.document.contents import build_report, vocabulary
from validation import followup_trials as kinds
from validation.cure_trials import outcomes


def checked(data, covariates=(), **plan):
    terms = ("arm", *covariates)
    analysis = cc.Analysis(
        endpoint=EndpointChoice(time="time", event="event", unit="years"),
        arm="arm",
        models={"Main": ModelChoice(incidence=terms, latency=("arm",))},
        settings=RunSettings(seed=1, methods=("exact",), imputations=10),
        **{"checks": ChecksChoice()} | plan,
    )
    outcome = cc.run_analysis(analysis, Source("trial.csv", data.to_csv(index=False).encode()))
    return outcome, checks_findings(outcome, vocabulary(outcome))


def statuses(findings):
    return {name: one.status for name, one in findings.items()}


@pytest.fixture(scope="module")
def sound():
    return kinds.day_one(np.random.default_rng(1), 0.0)


def test_a_sound_trial_holds_and_the_brief_report_lists_every_check(sound):
    outcome, findings = checked(sound, presentation=Presentation(sections=()))
    unneeded = dict.fromkeys(("imputation", "shifts"), "not needed")
    assert statuses(findings) == dict.fromkeys(findings, "holds") | unneeded
    assert overall_sentence(findings) == "The conclusion holds under all 4 checks."
    summary, chapter = build_report(outcome).chapters[:2]
    (listed,) = chapter.blocks
    assert [text.strip() for _, text in listed.parts()] == [one.sentence for one in findings.values()]
    lines = [item for block in summary.blocks if isinstance(block, Bullets) for item in block.items]
    assert any(overall_sentence(findings) in line for line in lines)


def test_checks_that_were_not_run_are_never_said_to_hold(sound):
    _, findings = checked(sound, checks=None)
    assert [name for name, status in statuses(findings).items() if status == "holds"] == ["followup"]
    assert overall_sentence(findings).startswith("Only follow-up has been checked")


def test_short_followup_is_fragile_and_no_line_quotes_a_cure_fraction(sound):
    _, findings = checked(
        sound.assign(time=sound.time.clip(upper=1.3), event=sound.event * (sound.time < 1.3))
    )
    assert [statuses(findings)[name] for name in ("followup", "cuts", "tail")] == [
        "fragile",
        "not needed",
        "fragile",
    ]
    assert not any("cure fraction" in one.sentence for one in findings.values())


def test_a_strong_covariate_that_one_arm_often_lacks_is_fragile():
    random = np.random.default_rng(1)
    size, arm = random.normal(size=600), np.arange(600) % 2
    trial = outcomes(random, 2 * size, 0 * size).assign(arm=np.array(["A", "B"])[arm])
    _, findings = checked(
        trial.assign(size=np.where((arm == 1) & (random.random(600) < 0.6), np.nan, size)), ["size"]
    )
    assert findings["shifts"].status == "fragile"
    assert "size, where arm is B" in findings["shifts"].sentence
    assert "values not missing at random" in overall_sentence(findings)


def test_the_fit_is_never_said_to_be_closer_than_it_is(sound):
    outcome, findings = checked(sound)
    stated = int(findings["fit"].sentence.split()[-2])
    assert stated - 1 < 100 * outcome.topics["checks"].diagnostics.gaps()["largest_gap"].max() <= stated


def test_a_shift_that_could_be_fitted_one_way_only_is_not_said_to_hold(sound):
    noise = np.random.default_rng(2).normal(size=len(sound))
    outcome, findings = checked(sound.assign(size=np.where(sound.index % 20, noise, np.nan)), ["size"])
    assert findings["shifts"].status == "holds"
    grid = outcome.topics["checks"].shifts[0]
    fitted = grid.refits.inference.only(grid.refits.rows["shift"].to_numpy() <= 0)
    one_way = replace(grid, refits=replace(grid.refits, inference=fitted))
    assert shifts_finding([one_way], vocabulary(outcome)).status == "not checked"


def test_an_effect_that_wears_off_fails_the_fit(sound):
    bunched = sound.time.mask((sound.arm == "B") & (sound.event == 1), sound.time**0.35)
    assert checked(sound.assign(time=bunched))[1]["fit"].status == "fragile"
