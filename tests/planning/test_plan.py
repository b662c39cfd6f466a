"""A whole plan: what it concludes, its file, its command, and starting it from a fit."""

import io
import json
from dataclasses import replace

import docx
import numpy as np
import pandas as pd
import pytest

import curecore as cc
from curecore.analysis.choices import EndpointChoice, ModelChoice, RunSettings
from curecore.analysis.plan import MAIN
from curecore.cli import main
from curecore.data.table import Source
from curecore.planning.conclusions import Conclusions, simulate_conclusions, true_effects
from curecore.planning.hypotheses import Criteria
from curecore.planning.missing import simulate_missing
from curecore.planning.run import sketch_plan
from curecore.planning.simulating import Simulator
from curecore.planning.trials import draw_trials
from curecore.progress import silent
from curecore.report.planning.overview import source_blocks
from curecore.simulation.runner import Runner

CURING = cc.TrialDesign((0.3, 0.6), median=1, shape=1.5, accrual=2, followup=7)
DELAYING = replace(CURING, cure=(0.4, 0.4), hazard_ratio=0.45)
SIMULATOR = Simulator(Runner(1), 1)


def chances(design):
    found = simulate_conclusions(design, 400, Criteria.of(design), 8, SIMULATOR, silent)
    return found.truth, {name: one.count for name, one in found.chances.items()}


def test_a_long_trial_tells_cure_from_delay():
    for design, truth, part in ((CURING, (1, 0), "cure"), (DELAYING, (0, 1), "delay")):
        found, counts = chances(design)
        assert found == truth
        assert set(counts) == {"allowed", part, "right", "wrong"}
        assert min(counts["allowed"], counts[part], counts["right"]) >= 6


def test_right_and_wrong_are_counted_against_the_truth():
    stated = np.array([[1, 0], [1, 1], [0, 0], [-1, 0], [0, 0], [0, 0]])
    found = Conclusions((1, 0), np.array([1, 1, 1, 1, 0, np.nan]), stated).chances
    assert {name: one.count for name, one in found.items()} == {
        "allowed": 4,
        "cure": 2,
        "right": 1,
        "wrong": 2,
    }
    # With a lag, the early events are a larger share of the treated arm's.
    assert true_effects(replace(CURING, lag=0.5), 6) == (1, -1)


def test_complete_cases_lose_what_is_missing_and_imputation_little():
    cost = simulate_missing(CURING, 300, 0.4, Criteria.of(CURING), 12, SIMULATOR, silent)
    assert cost.patients_to_match("complete-case") == pytest.approx(300 / 0.6, rel=0.08)
    assert 300 < cost.patients_to_match("exact") < 350


def test_the_chart_agrees_with_the_plan_and_leaves_out_times_never_reached():
    sketch = sketch_plan(cc.TrialPlan(design=CURING, time=5))
    own = list(sketch.followups).index(CURING.followup)
    assert [needed[own] for needed in sketch.needed.values()] == list(sketch.summary()["patients_needed"])
    assert list(np.isnan(sketch.needed["survival"])) == list(sketch.followups + CURING.accrual <= 5)
    assert sketch.needed["log-rank"][0] > 1.5 * sketch.patients


def test_a_plan_that_ends_too_soon_says_how_long_would_do_and_can_be_cancelled():
    plan = cc.TrialPlan(
        design=replace(CURING, accrual=1, followup=0.3), patients=200, trials=10, full_trials=10
    )
    result = cc.run_plan(plan, jobs=1)
    assert not result.conclusions.summary()["chance"].any()
    (notice,) = result.cure_notices
    assert notice in result.notices
    assert 1 < result.least_followup < 5
    assert f"about {result.least_followup:g} years" in notice.text

    def cancel(share, text):
        if share > 0:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        cc.run_plan(plan.changed(trials=1_000_000), jobs=1, progress=cancel)


def command(capsys, *arguments, status=0):
    with pytest.raises(SystemExit) as ended:
        main(["plan", *map(str, arguments)])
    printed = capsys.readouterr()
    assert ended.value.code == status, printed.err
    return printed


def test_a_saved_plan_repeats_and_its_protocol_quotes_its_figures(tmp_path, capsys):
    saved, report = tmp_path / "plan.json", tmp_path / "plan.docx"
    flags = (
        "--cure 0.3,0.6 --median 1 --shape 1.5 --accrual 2 --followup 7 --dropout 0.02 --missing 0.2 --seed 7"
    )
    quick = "--trials 40 --full-trials 10 --jobs 1 --format csv"
    printed = command(capsys, *flags.split(), *quick.split(), "--save", saved, "--report", report)
    plan = cc.load_plan(saved)
    assert plan.design == replace(CURING, dropout=0.02)
    result = cc.run_plan(plan, jobs=1)
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(printed.out)), result.summary(), check_dtype=False)
    text, row = " ".join(one.text for one in docx.Document(report).paragraphs), result.summary().iloc[0]
    for expected in (
        f"With {result.patients} patients",
        f"In 40 simulated trials the power was {row['power']:.1%} (Monte Carlo standard error "
        f"{100 * row['mc_error']:.1f}",
        "30% are cured under control and 60% under treatment",
        "2% are lost each year",
        "If 20% lack a covariate",
        "group-sequential designs are not covered",
        "seed 7",
    ):
        assert expected in text
    assert "By formula, 500 patients" in command(capsys, saved, "--patients", 500, "--formula-only").out
    assert "--median" in command(capsys, "--cure", "0.3,0.6", status=2).err


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "newer version"),
        ({"format": "curecore-analysis"}, "not a Curecore plan file"),
        ({"powr": 0.9}, "'powr' is not a known setting"),
        ({"power": 90}, "damaged. The power must be"),
        ({"design": {"cure": [0.3, 0.6], "median": -1, "accrual": 1, "followup": 1}}, "damaged. The median"),
    ],
)
def test_a_plan_file_that_cannot_be_trusted_is_refused(tmp_path, change, message):
    cc.save_plan(cc.TrialPlan(design=CURING), path := tmp_path / "plan.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(cc.InputError, match=message):
        cc.load_plan(path)


def analysed(design, patients, endpoint=None, model=None, days=1):
    (data,) = draw_trials(design, patients, 1, 1).frames()
    rows = np.arange(patients)
    data = data.assign(time=data["time"] * days, site=rows % 20, stage=rows % 2)
    if "competing" in (endpoint or {}):
        data.loc[(data["event"] == 0) & (rows % 7 == 0), "event"] = 2
    analysis = cc.Analysis(
        endpoint=EndpointChoice(
            time="time", event="event", unit="years" if days == 1 else "days", **endpoint or {}
        ),
        arm="arm",
        models={MAIN: ModelChoice(**{"incidence": ["arm"], "latency": ["arm"]} | (model or {}))},
        settings=RunSettings(methods=["complete-case"]),
    )
    return cc.run_analysis(analysis, Source("trial.csv", data.to_csv(index=False).encode()))


def test_a_plan_from_a_fit_recovers_the_design_behind_it():
    truth = replace(CURING, hazard_ratio=0.7, allocation=2 / 3, dropout=0.05)
    found = cc.plan_from(analysed(truth, 12_000, days=365.25)).design
    assert found.unit == "years"
    assert found.cure == pytest.approx(truth.cure, abs=0.025)
    for name in ("hazard_ratio", "median", "shape", "accrual", "followup", "allocation"):
        assert getattr(found, name) == pytest.approx(getattr(truth, name), rel=0.1), name
    assert found.dropout == pytest.approx(0.05, abs=0.005)


@pytest.mark.parametrize(
    ("design", "options", "caution"),
    [
        (replace(CURING, accrual=1, followup=0.8), {}, "does not show that anyone is cured"),
        (CURING, {"model": {"latency": []}}, "model assumes that arm does not change the time"),
        (CURING, {"model": {"strata": ["stage"]}}, "baseline for each level of stage"),
        (CURING, {"endpoint": {"cluster": "site"}}, "If whole centres are to be randomised"),
    ],
)
def test_a_plan_from_a_fit_carries_its_cautions(design, options, caution):
    assert caution in " ".join(cc.plan_from(analysed(design, 500, **options)).cautions)


def test_a_fit_with_competing_events_cannot_start_a_plan():
    with pytest.raises(cc.InputError, match="cannot hold competing events"):
        cc.plan_from(analysed(CURING, 500, {"event_value": 1, "competing": (2,)}))


def test_an_earlier_trials_warnings_reach_a_protocol_without_its_rows_or_flags():
    design = cc.TrialDesign(cure=(0.1, 0.2), hazard_ratio=0.8, median=1.4, shape=1.0, accrual=3, followup=4)
    caution = "'age' is 999 in rows 3 and 8. Mend it on the Data page, or with --missing."
    _, cautions = source_blocks(cc.TrialPlan(design=design, source="A against B", cautions=(caution,)))
    assert list(cautions.items) == ["'age' is 999 in some rows."]
