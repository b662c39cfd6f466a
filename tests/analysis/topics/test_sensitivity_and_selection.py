"""From a plan to results and sentences, for the two topics that change the plan's models."""

from dataclasses import replace
from types import SimpleNamespace

import pytest

import curecore as cc
from curecore.analysis.cautions.general import adoption_notices
from curecore.analysis.choices import CutsChoice, ModelChoice, SelectionChoice, SensitivityChoice, ShiftChoice
from curecore.analysis.named_models import with_named_model, with_new_main
from curecore.analysis.run import run_main
from curecore.analysis.samples import SAMPLES
from curecore.analysis.topics.selection import adopt, candidate_model, run_selection
from curecore.analysis.topics.sensitivity import run_sensitivity
from curecore.data.prepare.preparation import prepare
from curecore.render import numbers
from curecore.render.blocks import Table, walk
from curecore.report.selection import selection_methods, selection_section
from curecore.report.sensitivity.models import models_answer, models_section
from curecore.report.sensitivity.overview import sensitivity_methods, sensitivity_section
from curecore.report.sensitivity.shifts import shift_answer
from curecore.report.vocabulary import Vocabulary
from curecore.simulation.trials import simulate_trial

SAMPLE = SAMPLES["colon"]
SHIFT = ShiftChoice(variable="nodes", where={"rx": "Lev+5FU"}, shifts=(-5, 5))
PLAN = SAMPLE.analysis.with_model(
    ModelChoice(incidence=("rx", "nodes"), reference={"rx": "Obs"}), "Small"
).changed(
    settings=SAMPLE.analysis.settings.changed(imputations=3, iterations=3),
    sensitivity=SensitivityChoice(shifts=(SHIFT,), cuts=CutsChoice(times=(1000,))),
)


@pytest.fixture(scope="module")
def trial():
    return prepare(SAMPLE.sources(), PLAN.preparation)


@pytest.fixture(scope="module")
def main(trial):
    return run_main(PLAN, trial)


@pytest.fixture(scope="module")
def result(trial, main):
    return run_sensitivity(PLAN, trial, main)


def test_the_choices_survive_json():
    choice = PLAN.sensitivity.changed(shifts=(SHIFT.changed(level=3, effect=("latency", "nodes")),))
    plan = PLAN.changed(sensitivity=choice, selection=SelectionChoice(candidates=("a", ("a", "b"))))
    assert type(plan).model_validate_json(plan.model_dump_json()) == plan


def test_only_what_changed_is_computed_again(trial, main, result):
    choice = PLAN.sensitivity.changed(
        shifts=(SHIFT.changed(effect=("latency", "nodes")), SHIFT.changed(where={}))
    )
    again = run_sensitivity(PLAN.changed(sensitivity=choice), trial, main, earlier=result)
    assert again.models.comparisons["Main"] is main
    assert again.models.comparisons["Small"] is result.models.comparisons["Small"]
    assert again.cuts is result.cuts
    assert again.shifts[0].grid is result.shifts[0].grid is not again.shifts[1].grid
    assert [shift.effect for shift in again.shifts] == [("latency", "nodes"), ("incidence", "rx[Lev+5FU]")]


def test_nothing_is_taken_over_from_another_run_model_or_arm(trial, main, result):
    rerun = run_sensitivity(PLAN, trial, replace(main), earlier=result)
    assert rerun.cuts is not result.cuts
    edited = PLAN.with_model(ModelChoice(incidence=("age",)), "Small").changed(arm="differ")
    again = run_sensitivity(edited, trial, main, earlier=result)
    assert again.models.comparisons["Small"].primary.model.incidence == ("age",)
    assert again.cuts.group == again.shifts[0].grid.group == "differ"


def test_a_refused_piece_is_a_warning_beside_the_rest(trial, main, result):
    choice = SensitivityChoice(shifts=(ShiftChoice(variable="rx"), SHIFT), cuts=CutsChoice(times=(1e6,)))
    again = run_sensitivity(PLAN.changed(sensitivity=choice), trial, main, earlier=result)
    assert {"shift-refused", "cuts-refused"} <= {notice.code for notice in again.notices}
    assert "No tipping point" in sensitivity_section(again, Vocabulary(), None).lead.text
    assert "censored" not in sensitivity_methods(again, Vocabulary())


def test_the_sections_quote_the_fits(result, main):
    section = sensitivity_section(result, Vocabulary({"rx": "Treatment"}), "days")
    assert "for shifts from −5 to +5 of imputed nodes, where Treatment is Lev+5FU" in section.lead.text
    assert "the interval lies below 1 throughout" in section.lead.text
    assert "had not settled by 4.93 years" in section.lead.text
    models, shifts, _, cuts = (block.cells() for block in walk(section) if isinstance(block, Table))
    row = main.primary.summary().query("term == 'rx[Lev+5FU]'").iloc[0]
    quoted = numbers.ratio_interval(row.ratio, row.ratio_low, row.ratio_high)
    assert models[6][:2] == ["Exact imputation", quoted]
    assert shifts[1][2] == quoted
    assert cuts[-1][:3] == [
        "9.11 (no cut)",
        "468",
        numbers.percent_interval(*main.primary.cure_by_group().overall, 1),
    ]


def test_a_changed_conclusion_and_a_new_effect_are_named():
    data = simulate_trial("C", 1, patients=3000).full
    crude, adjusted = (cc.CureModel("time", "event", terms) for terms in (["Z"], ["Z", "W", "X"]))
    models = cc.compare_models(data, {"Crude": crude, "Adjusted": adjusted}, methods=["complete-case"])
    assert models_answer(models, Vocabulary()) == (
        "The conclusion on 1 shared effect changes under the model 'Adjusted'. There is evidence of 2 "
        "effects that the main model lacks."
    )
    assert (
        "lies above 1 in the main model but includes 1"
        in models_section(models, Vocabulary()).body[0].items[0]
    )


def test_an_effect_that_an_interaction_redefines_is_neither_new_nor_compared():
    data = simulate_trial("C", 1, patients=1000).full
    plain, crossed = (cc.CureModel("time", "event", ["W", "X", *more], ["Z"]) for more in ([], [("W", "X")]))
    models = cc.compare_models(data, {"Main": plain, "Crossed": crossed}, methods=["complete-case"])
    findings = " ".join(models_section(models, Vocabulary()).body[0].items)
    assert "lacks. W: per 1 higher, where" not in findings
    assert "what the ratio means: W (incidence) and X (incidence)." in findings


def test_a_tipping_point_is_named():
    trial = simulate_trial("C", 3)
    fit = cc.fit_imputed(trial.data, trial.model, imputations=3, iterations=3, seed=1)
    grid, words = cc.shift_grid(fit, "W", group="X"), Vocabulary(indicators=frozenset("X"))
    answer = shift_answer(grid, ("incidence", "W"), words)
    points = grid.tipping_points("incidence", "W")
    assert answer.startswith("The conclusion tips") and points
    for point in points:
        position = {-1: "lies below", 0: "includes", 1: "lies above"}[point.after]
        assert f"{position} 1 past {point.shift:+.2g}" in answer.replace("−", "-")
    assert "For X: 1 vs 0 (difference in cure fraction)" in shift_answer(
        grid, ("cure-difference", "X[1]"), words
    )
    # Limits of 1 and 2 at no shift fall to -2 and -1 in one step: the interval first comes to include 1.
    rows = grid.table.query("part == 'incidence' and term == 'W'").head(2)
    rows = rows.assign(shift=[0.0, 1.0], ci_low=[1.0, -2.0], ci_high=[2.0, -1.0])
    leap = replace(grid, refits=SimpleNamespace(table=lambda _: rows, inference=grid.refits.inference))
    assert shift_answer(leap, ("incidence", "W"), words).endswith("but includes 1 past +0.33.")


def test_adoption_keeps_the_old_model_the_candidates_and_a_warning(trial):
    choice = SelectionChoice(candidates=("rx", "sex", "node4", "perfor"), forced_latency=("rx",))
    plan = PLAN.changed(selection=choice, settings=PLAN.settings.changed(matching=("nodes",)))
    selection = run_selection(plan, trial)
    assert not adoption_notices(plan)
    adopted = adopt(plan, selection)
    assert adopted.cure_model().incidence == ("rx", "node4")
    assert adopted.models["Before selection"] == PLAN.models["Main"]
    assert candidate_model(adopted) == candidate_model(plan)
    assert not run_main(adopted, trial).refusals
    assert "optimistic" in adoption_notices(adopted)[0].text
    assert not adoption_notices(with_new_main(adopted, PLAN.models["Main"], "Selected"))
    assert "chance of cure: rx and node4." in selection_section(selection, Vocabulary(), None).lead.text
    assert "Not penalised: rx (incidence) and rx (latency)." in selection_methods(selection, Vocabulary())


@pytest.mark.parametrize("kept", [True, False])
def test_selection_keeps_an_arm_without_effect_unless_told_not_to(trial, kept):
    plan = PLAN.changed(arm="sex", selection=SelectionChoice(candidates=("sex", "node4"), keep_arm=kept))
    model = run_selection(plan, trial).model
    assert ("sex" in model.incidence, "sex" in model.latency) == (kept, kept)


def test_a_taken_name_is_numbered():
    assert list(with_named_model(PLAN, ModelChoice(), "Main").models) == ["Main", "Small", "Main 2"]
