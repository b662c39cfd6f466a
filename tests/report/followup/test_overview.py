"""The follow-up check in words, tables and curves."""

import pytest

import curecore as cc
from curecore.analysis.cautions.followup import doubtful_notices
from curecore.analysis.choices import FollowupChoice
from curecore.analysis.samples import SAMPLES
from curecore.analysis.topics.followup import FollowupResult, run_followup
from curecore.data.prepare.preparation import prepare
from curecore.render.blocks import Table, walk
from curecore.render.charts.chart import Chart
from curecore.report.document.contents import vocabulary
from curecore.report.followup.evidence import bootstrap_p
from curecore.report.followup.overview import followup_methods, followup_section, reading_section
from curecore.report.results.groups import medians_table
from curecore.report.time_scale import time_scale
from curecore.report.vocabulary import Vocabulary


@pytest.fixture(scope="module")
def by_arm():
    sample = SAMPLES["colon"]
    analysis = sample.analysis.changed(followup=FollowupChoice(by="rx", tau=7305, axis_step=2))
    return run_followup(analysis, prepare(sample.sources(), analysis.preparation))


def test_the_answer_leads_and_the_numbers_at_risk_are_at_the_breaks(by_arm, colon):
    section = followup_section(by_arm, Vocabulary({"rx": "Treatment"}), "days")
    assert section.lead.text.startswith("Follow-up is borderline")
    assert section.lead.text.endswith("may still have the event.")
    curves, at_risk = next(block for block in section if isinstance(block, Chart)).panels
    assert curves.x.ticks == [0, 2, 4, 6, 8, 10, 12, 14]
    assert curves.x.limits == at_risk.x.limits
    for name, row in zip(at_risk.y.tick_text, at_risk.marks, strict=True):
        years = colon.time[colon.rx == name] / 365.25
        assert row.text == [str((years >= year).sum()) for year in curves.x.ticks]
    tables = {block.title: block for block in walk(section) if isinstance(block, Table)}
    assert "In use: Tau 20 years" in tables["Smoothed Grenander test: p-values by epsilon and tau"].headings
    assert {
        "Xie et al. (provisional)",
        "qₙ (provisional)",
        "Grenander",
        "Shen",
    } <= tables.keys()
    assert "tau = 7,305" in followup_methods(by_arm, Vocabulary())


def test_only_a_reading_with_much_at_stake_becomes_a_warning(by_arm, colon):
    assert doubtful_notices(by_arm) == ()
    early = colon.assign(time=colon.time.clip(upper=500), status=colon.status * (colon.time < 500))
    check = cc.check_followup(early, "time", "status", draws=100, seed=1)
    (notice,) = doubtful_notices(FollowupResult(check, FollowupChoice()))
    assert notice.level == "warning"
    assert "cannot tell cure from delay" in notice.text


def test_a_tau_that_followup_has_outrun_is_named_and_the_check_stays(by_arm):
    outrun = by_arm.under(by_arm.choice.changed(tau=3000))
    assert outrun.check.tau == 2 * 3329
    (notice,) = outrun.notices
    assert "later than the longest follow-up, 3329" in notice.text


def test_a_new_assumption_needs_no_new_samples_but_a_new_grouping_does(by_arm):
    reread = by_arm.under(by_arm.choice.changed(tau=None, epsilon=0.05)).check
    assert (reread.tau, reread.tau_assumed, reread.epsilon) == (6658, True, 0.05)
    assert reread.batteries is by_arm.check.batteries
    assert by_arm.under(by_arm.choice.changed(by="sex")) is None


@pytest.mark.parametrize(
    ("unit", "shown", "end", "step", "breaks"),
    [
        ("days", None, 1500, None, [0, 0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4]),
        ("years", "months", 6, None, [0, 12, 24, 36, 48, 60, 72]),
        (None, "years", 130, None, [0, 20, 40, 60, 80, 100, 120]),
        ("years", None, 32, 1e-3, list(range(0, 33, 2))),
    ],
)
def test_axis_breaks(unit, shown, end, step, breaks):
    assert time_scale(unit, shown, end).breaks(end, step).tolist() == pytest.approx(breaks)


def test_a_bootstrap_p_of_zero_claims_no_more_than_the_draws_allow():
    assert [bootstrap_p(0, draws) for draws in (200, 1000)] == ["<0.005", "<0.001"]


def test_with_a_competing_event_median_follow_up_is_that_of_results_and_bare_arms_have_their_column():
    sample = SAMPLES["leukaemia"]
    outcome = cc.run_analysis(sample.analysis, sample.sources())
    words = vocabulary(outcome)
    section = reading_section(outcome, words)
    plateaus = next(one for one in section.body if isinstance(one, Table) and one.title == "Plateaus")
    ours, theirs = (
        sorted(table.values.filter(like="Median follow-up").iloc[:, 0])
        for table in (plateaus, medians_table(outcome, words))
    )
    assert ours == pytest.approx(theirs)
    arm = words.label(outcome.analysis.arm)
    assert f"That puts {arm} B at" in section.elaboration[0].text
