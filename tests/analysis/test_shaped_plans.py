"""A competing event, strata and centres in a whole analysis: its answer, topics, files and flags."""

import numpy as np
import pandas as pd
import pytest

import curecore as cc
from curecore.analysis.cautions.centres import proposed_centre
from curecore.cli import main
from validation import trial_shapes

TOPICS = {
    "followup": {"draws": 100},
    "diagnostics": {},
    "prediction": {},
    "selection": {},
    "subgroups": {"by": ["stage"]},
    "sensitivity": {"shifts": [{"variable": "size", "shifts": [1]}], "cuts": {"times": [3]}},
}
BOTH = {"incidence": ["arm", "size"], "latency": ["arm", "size"]}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    random = np.random.default_rng(1)
    trial = trial_shapes.with_gaps(random, trial_shapes.competing_trial(random))
    path = tmp_path_factory.mktemp("shapes") / "trial.csv"
    trial.assign(stage=random.integers(2, size=400), centre=np.arange(400) // 20).to_csv(path, index=False)
    return path


def plan(model=BOTH, arm="arm", endpoint=None, **topics):
    return cc.Analysis(
        endpoint={"time": "time", "event": "event", "event_value": 1, "unit": "years"} | (endpoint or {}),
        arm=arm,
        models={"Main": model},
        settings={"imputations": 2, "iterations": 2, "seed": 1, "methods": ["exact"]},
        **topics,
    )


def test_all_three_at_once_reach_every_topic_or_are_refused_by_name(path, tmp_path):
    model = BOTH | {"latency": ["size"], "strata": ["stage", "arm"]}
    analysis = plan(model, endpoint={"competing": [2], "cluster": "centre"}, tail={}, **TOPICS)
    cc.save_analysis(analysis, saved := tmp_path / "plan.json")
    outcome = cc.run_analysis(cc.load_analysis(saved), path)
    assert outcome.comparison.primary.model.strata == ("arm", "stage")
    selection, tail = (notice.text for notice in outcome.notices if notice.code == "topic-refused")
    assert {"centres" in selection + tail, "strata" in selection + tail} == {True}
    assert set(outcome.topics) == TOPICS.keys() - {"selection"}
    subgroups = outcome.topics["subgroups"].summary().groupby("measure").estimate.count()
    assert subgroups.to_dict() == {"cure": 3, "incidence": 3, "latency": 0}
    gains = outcome.answer.summary().query("source == 'exact' and reference == '0'").set_index("measure")
    assert gains.estimate[trial_shapes.PARTS].sum() == pytest.approx(gains.estimate["rmst"])


def test_selection_keeps_a_stratum_out_of_the_latency(path):
    model = BOTH | {"latency": ["size"], "strata": ["arm"]}
    selection = cc.run_analysis(plan(model, endpoint={"competing": [2]}, selection={}), path).topics[
        "selection"
    ]
    assert "arm" in selection.model.incidence and "arm" not in selection.model.latency


def test_unadjusted_figures_are_kaplan_meier_s_when_each_patient_is_a_centre(tmp_path):
    trial = trial_shapes.rebound_trial(np.random.default_rng(1)).assign(patient=np.arange(400))
    trial.to_csv(path := tmp_path / "trial.csv", index=False)
    plain, singly = (
        cc.run_analysis(plan(endpoint=endpoint), path).answer.summary().query("source == 'unadjusted'")
        for endpoint in ({}, {"cluster": "patient"})
    )
    figures = plain.measure.isin(["survival", "rmst"])
    for column in ("estimate", "ci_low", "ci_high"):
        assert singly[column][figures].tolist() == pytest.approx(plain[column][figures].tolist(), abs=0.01)


def test_centres_widen_the_forecast_and_are_not_proposed_for_a_dose(tmp_path):
    trial = trial_shapes.centre_trial(np.random.default_rng(1))
    trial.to_csv(path := tmp_path / "trial.csv", index=False)
    plain, allowed = (
        cc.run_analysis(plan(endpoint=endpoint), path).forecast.summary().eval("ci_high - ci_low").iloc[-1]
        for endpoint in ({}, {"cluster": "centre"})
    )
    assert allowed > 1.25 * plain
    assert proposed_centre(plan(), trial, np.arange(400)) == "centre"
    assert proposed_centre(plan(), trial.assign(centre=trial.arm * trial.centre), np.arange(400)) is None


def test_the_flags_reach_the_analysis_file_and_the_report(path, tmp_path, capsys):
    flags = "--time time --event event --competing 2 --cluster centre --strata stage --methods complete-case"
    outputs = "--save", str(tmp_path / "plan.json"), "--report", str(tmp_path / "report.html")
    try:
        main(["analyse", str(path), *flags.split(), "--incidence", "size", *outputs])
    except SystemExit as ending:
        assert not ending.code, capsys.readouterr().err
    model = cc.load_analysis(tmp_path / "plan.json").cure_model()
    assert (model.competing, model.cluster, model.strata) == (("2",), "centre", ("stage",))
    report = (tmp_path / "report.html").read_text()
    assert all(text in report for text in ("free of either event", "Each stratum of stage", "20 centres"))


def test_the_workbook_has_a_parametric_fit_s_whole_covariance(path, tmp_path):
    outcome = cc.run_analysis(plan(endpoint={"competing": [2]}, baseline={"name": "weibull"}), path)
    cc.write_report(outcome, workbook := tmp_path / "tables.xlsx")
    cells = pd.read_excel(workbook, "Covariance", header=None).apply(pd.to_numeric, errors="coerce")
    matrix = cells.dropna(how="all").dropna(axis=1, how="all").to_numpy()[:, 1:]
    assert matrix == pytest.approx(outcome.comparison.primary.covariance(baseline=True))
    estimates = pd.read_excel(workbook, "Estimates")
    assert set(estimates.query("part == 'competing'")["ratio_is"]) == {"hazard ratio"}


def test_checks_name_the_strata_as_why_the_tail_is_not_checked(path, tmp_path):
    outcome = cc.run_analysis(
        plan(BOTH | {"strata": ["stage"]}, endpoint={"competing": [2]}, checks={}), path
    )
    cc.write_report(outcome, report := tmp_path / "report.html")
    assert "in a model with strata" in report.read_text()


@pytest.mark.parametrize(
    ("ties", "baseline", "fault"),
    [
        ("grouped", {"name": "weibull"}, "took grouped times as exact"),
        ("auto", {"name": "spline", "background": "expected"}, "could let survival rise"),
    ],
)
def test_only_an_older_file_is_told_of_a_corrected_baseline(path, tmp_path, ties, baseline, fault):
    pd.read_csv(path).assign(expected=0.01).to_csv(trial := tmp_path / "trial.csv", index=False)
    analysis = plan({"incidence": ["arm"], "ties": ties}, baseline=baseline)
    for saved_in in (None, 2):
        notices = cc.run_analysis(analysis.changed(upgraded_from=saved_in), trial).notices
        assert any(fault in notice.text for notice in notices) == (saved_in == 2)
