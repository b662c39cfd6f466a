"""The headline never contradicts the analysis, and what could mislead it is named."""

import numpy as np
import pandas as pd
import pytest

from curecore.analysis.file import from_json, to_json
from curecore.analysis.round_times import amount
from curecore.render.blocks import Table
from curecore.report.document.contents import vocabulary
from curecore.report.results.answer import answer_section
from curecore.report.results.glance import glance_section
from tests.report.results.test_answer import run, told, trial
from validation.arm_warnings import analysed, helpful, rebound, scanned


def random():
    return np.random.default_rng(1)


def warnings_of(outcome):
    return {one.code: one.text for one in outcome.notices if one.level == "warning"}


def glance(outcome):
    section = glance_section(outcome, vocabulary(outcome))
    return section.lead.text, [cell.partition("\n")[0] for cell in section.body[0].cells()[0]]


def cut(data, time):
    return data.assign(time=data["time"].clip(upper=time), event=data["event"] * (data["time"] <= time))


@pytest.mark.parametrize("randomised", [None, False])
def test_with_short_followup_a_confounded_comparison_leads_with_the_adjusted_gain(randomised):
    data = pd.concat([helpful(np.random.default_rng(seed), 1.5) for seed in range(4)], ignore_index=True)
    outcome = analysed(cut(data, 1.5), randomised=randomised)
    gains = [outcome.answer.gap(source, "rmst", "Drug") for source in ("unadjusted", outcome.answer.quoted)]
    assert not outcome.may_claim_cure and [gain.side for gain in gains] == [-1, 1]
    assert glance(outcome)[0].startswith("Relapse: adjusted for risk, Drug did better than Control")
    assert f"{12 * gains[1].estimate:+.1f} months adjusted" in warnings_of(outcome)["adjusting-matters"]
    body = answer_section(outcome, vocabulary(outcome)).body
    (table,) = (one for one in body if isinstance(one, Table) and one.sheet == "Balance")
    risk = data.groupby("arm")["risk"]
    assert table.values.iloc[0, 1] == pytest.approx(risk.mean().diff().iloc[1] / risk.var().mean() ** 0.5)
    # The true log ratio of the densities is 1.5 times the risk.
    outside = (np.where(data["arm"] == "Drug", 1.5, -1.5) * data["risk"] > np.log(10)).mean()
    assert table.values.iloc[1, 1] == pytest.approx(outside, abs=0.03)


def test_groups_that_were_not_randomised_need_adjusting_and_overlap():
    assert "poor-overlap" in warnings_of(analysed(helpful(random(), 4), randomised=False))
    assert not warnings_of(analysed(helpful(random()), randomised=False)).keys() - {"followup-doubtful"}
    outcome = run(trial(-0.8), randomised=False)
    assert "nothing-adjusted" in warnings_of(outcome) and "before any adjustment" in glance(outcome)[0]
    assert from_json(to_json(outcome.analysis), "saved.json").randomised is False


def test_patients_without_an_arm_are_left_out_unless_an_earlier_version_imputed_it():
    data = helpful(random())
    lacking = data.assign(arm=data["arm"].mask(data.index < 40))
    exact = {"settings": {"methods": ["exact"], "imputations": 2, "iterations": 2, "seed": 1}}
    outcome = analysed(lacking, **exact)
    np.testing.assert_allclose(
        outcome.summary()["estimate"], analysed(data[40:]).summary()["estimate"], atol=1e-6
    )
    assert "40 patients" in warnings_of(outcome)["no-arm"] and outcome.trial.flow.remaining == 360
    earlier = analysed(lacking, version=2, **exact)
    assert earlier.comparison.primary.patients == 400 and "arm-imputed" in warnings_of(earlier)


@pytest.mark.parametrize("codes", [("Alive", "Relapse", "Non-relapse death"), (0, 1, 2)])
def test_deaths_that_count_as_censored_are_counted(codes):
    data = helpful(random())
    dead = data.index[data["event"] == 0][:60]
    data["event"] = np.take(codes, data["event"].mask(data.index.isin(dead), 2))
    endpoint = {"time": "time", "event": "event", "event_value": codes[1]}
    outcome = analysed(data, endpoint=endpoint)
    assert "60 patients (15%)" in warnings_of(outcome)["competing-undeclared"]
    assert ("if nobody died of other causes" in glance(outcome)[0]) == (codes[0] == "Alive")
    assert "competing-undeclared" not in warnings_of(
        analysed(data, endpoint=endpoint | {"competing": codes[2:]})
    )


def test_a_rebound_is_named_once_and_the_split_is_not_trusted():
    outcome = analysed(rebound(random()), diagnostics={})
    assert outcome.topics["diagnostics"].proportional_hazards.alarm
    assert "arm-hazards-change" in warnings_of(outcome) and "hazards-not-proportional" not in warnings_of(
        outcome
    )
    assert "changes over time" in glance_section(outcome, vocabulary(outcome)).body[0].cells()[0][3]


def test_unequal_schedules_are_named_and_equal_ones_are_not():
    text = warnings_of(analysed(scanned(random(), (3, 6))))["unequal-schedules"]
    assert "every 3 months in 'Control' and about every 6 months in 'Drug'" in text
    assert "unequal-schedules" not in warnings_of(analysed(scanned(random(), (6, 6))))


def test_a_horizon_is_held_against_each_arm_in_the_unit_of_the_page():
    data = helpful(random())
    data = pd.concat([data[data["arm"] == "Control"], cut(data[data["arm"] == "Drug"], 1)])
    endpoint = {"time": "time", "event": "event", "unit": "days"}
    outcome = analysed(
        data.assign(time=365.25 * data["time"]), endpoint=endpoint, presentation={"horizon": 2922}
    )
    assert "beyond 1 year in 'Drug'. Results at 8 years" in warnings_of(outcome)["beyond-followup"]
    assert not outcome.answer.summary().query("level == 'Drug' and time.notna()")["estimate"].notna().any()


def test_three_imputations_are_too_few_and_not_borderline():
    data = helpful(random())
    data["risk"] = data["risk"].mask(data.index % 10 < 7)
    found = []
    for seed in range(4):
        outcome = analysed(
            data, settings={"methods": ["exact"], "imputations": 3, "iterations": 3, "seed": seed}
        )
        rows = zip(outcome.comparison.primary.coefficients, outcome.summary().itertuples(), strict=True)
        for row in (row for one, row in rows if one in outcome.borderline.coefficients):
            assert min(abs(row.ci_low), abs(row.ci_high)) < 0.5 * row.std_error
        found += [one.flag for one in outcome.notices if one.code == "too-few-draws"]
    assert set(found) == {"--imputations 20"}


def test_the_grade_of_evidence_rests_on_the_figures_beside_it():
    graded, aside = told(trial(-0.8), incidence=())[1].split(". ")[:2]
    assert graded.endswith("strong evidence that it does: p < 0.001 in the log-rank test")
    assert aside.startswith("The model's test of timing alone gives p")


@pytest.mark.parametrize(
    ("effects", "options", "sentence", "findings"),
    [
        ((-0.8, 0), {}, "New did better than Control, with more cured.", ("Yes", "More cured")),
        (
            (0.8, 0.8),
            {},
            "New did worse than Control, with fewer cured and earlier events.",
            ("No, worse", None),
        ),
        ((0, 0), {}, "New showed no clear difference from Control.", ("Not shown", "Neither shown")),
        (
            (-0.5, 0.9),
            {"presentation": {"horizon": 3}},
            "but had more cured and earlier events.",
            ("Mixed evidence", "More cured, but earlier events"),
        ),
        ((-0.8, 0), {"latency": ()}, "New did better than Control.", ("Yes", "Not tested")),
    ],
)
def test_the_first_screen_says_whether_it_helps_and_how(effects, options, sentence, findings):
    lead, (_, helps, _, how) = glance(run(trial(*effects), **options))
    assert lead.endswith(sentence) and helps == findings[0] and findings[1] in (how, None)


def test_a_time_reads_as_one_would_say_it():
    assert [amount(one, "years") for one in (365 / 365.25, 37 / 12, 2.5)] == [
        "1 year",
        "3.08 years",
        "2.5 years",
    ]
