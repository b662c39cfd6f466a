"""Subgroups, against separate fits and hand counts."""

import numpy as np
import pytest
from scipy.special import expit

import curecore as cc
from curecore.analysis.claims import Claims
from curecore.render.blocks import walk
from curecore.render.charts.chart import Chart
from curecore.report.subgroups import subgroups_section
from curecore.report.vocabulary import Vocabulary
from validation.cure_trials import more_after_an_event, outcomes

MODEL = cc.CureModel("time", "status", ["rx"], ["rx"], reference={"rx": "Obs"})
PLAIN = cc.CureModel("time", "event", ["arm"], ["arm"])


def marker_trial(patients, interaction):
    random = np.random.default_rng(1)
    arm, marker = random.integers(2, size=(2, patients))
    full = outcomes(random, 0.4 + interaction * arm * marker, 0 * arm).assign(arm=arm, marker=marker)
    return full, full.assign(marker=full.marker.mask(more_after_an_event(random, full, 0.5)))


def test_the_effects_are_those_of_the_model_recoded_for_each_subgroup(colon):
    table = cc.subgroups(colon, MODEL, "rx", "sex", seed=1).summary(0.9).query("level == 'Lev+5FU'")
    terms = ["rx", "sex", ("rx", "sex")]
    for sex in "01":
        reference = {"rx": "Obs", "sex": sex}
        fit = cc.fit(colon, cc.CureModel("time", "status", terms, terms, ["sex"], reference))
        theirs, ours = fit.summary(0.9).set_index("term"), table[table.subgroup == sex].set_index("measure")
        columns = ["estimate", "std_error", "ci_low", "ratio_high", "p_value"]
        assert ours[columns][:2].to_numpy() == pytest.approx(
            theirs.loc["rx[Lev+5FU]", columns].to_numpy(), 1e-5
        )
        intercept, effect = theirs.estimate["Intercept"], theirs.estimate["rx[Lev+5FU]"].iloc[0]
        assert ours.estimate["cure"] == pytest.approx(expit(-intercept - effect) - expit(-intercept), 1e-5)
        compared = colon[(colon.sex == int(sex)) & (colon.rx != "Lev")]
        assert (ours.patients["cure"], ours.events["cure"]) == (len(compared), compared.status.sum())
    places = [place for place, one in enumerate(fit.coefficients) if len(one.factors) == 2]
    effects, covariance = fit.summary().estimate.to_numpy()[places], fit.covariance()[np.ix_(places, places)]
    test = cc.subgroups(colon, MODEL, "rx", "sex", seed=1).interaction_tests().iloc[0]
    assert test.statistic * test.df1 == pytest.approx(effects @ np.linalg.solve(covariance, effects), 1e-5)


@pytest.mark.parametrize("method", ["exact", "approximate"])
def test_imputing_half_of_the_subgroup_variable_keeps_an_interaction(method):
    full, data = marker_trial(6000, -1.5)
    whole, found = (
        cc.subgroups(own, PLAIN, "arm", "marker", 1, method=method, imputations=4, iterations=15)
        for own in (full, data)
    )
    assert found.imputed == ("marker",)
    assert found.summary().estimate.to_numpy() == pytest.approx(whole.summary().estimate, abs=0.2)
    assert "appears to differ by marker" in subgroups_section(found, Vocabulary()).lead.text


def test_a_number_is_halved_and_a_thin_or_useless_variable_costs_only_a_warning(colon):
    data = colon.assign(site=(colon.id % 30).astype(str))
    found = cc.subgroups(data, MODEL, "rx", ["age", "extent", "site"], seed=1)
    assert list(found.summary().query("variable == 'age'").subgroup.unique()) == ["up to 61", "over 61"]
    warnings = {notice.code: notice.text for notice in found.notices}
    assert "'extent' is '1'" in warnings["subgroup-not-estimable"]
    assert "'site'. It has 30 levels" in warnings["subgroups-refused"]
    assert "exploratory" in warnings["subgroups-exploratory"]


@pytest.mark.parametrize(
    ("by", "cause"), [("rx", "is the arm"), ("time", "endpoint"), ([], "at least one"), ("x", "'x'")]
)
def test_a_wrong_request_is_refused(colon, by, cause):
    with pytest.raises(cc.CureError, match=cause):
        cc.subgroups(colon, MODEL, "rx", by)


def test_the_plots_follow_the_conventions_and_claim_no_unproven_cure(colon):
    found = cc.subgroups(colon, MODEL, "rx", "sex", seed=1)

    def printed(words):
        charts = [block for block in walk(subgroups_section(found, words)) if isinstance(block, Chart)]
        return [
            " ".join(text for mark in chart.panels[3].marks for text in getattr(mark, "text", ()))
            for chart in charts
        ]

    row = (
        found.summary(0.9).query("subgroup == '1' and level == 'Lev+5FU' and measure == 'incidence'").iloc[0]
    )
    cure, odds, _ = printed(Vocabulary(level=0.9, odds_of_cure=True))
    assert "90% CI" in cure
    assert f"{1 / row.ratio:.2f}" in odds
    assert f" to {1 / row.ratio_low:.2f}" in odds
    assert len(printed(Vocabulary(claims=Claims(cure=False)))) == 2
