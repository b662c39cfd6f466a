import io
import json

import pandas as pd
import pytest

import curecore as cc
from curecore.cli.model_flags import parse_pairs, parse_terms
from curecore.locations import SAMPLE_DATA

COLON = SAMPLE_DATA / "colon.csv"
ANALYSE = ["analyse", COLON, "--time", "time", "--event", "status"]
QUICK = ["--imputations", 3, "--iterations", 2]
SUMMARY = "part term estimate std_error df ci_low ci_high p_value ratio ratio_low ratio_high fmi"


def test_every_model_flag_gives_the_packages_numbers(curecore, colon):
    flags = "--incidence rx,nodes,rx:nodes --latency rx,differ --categorical differ --reference rx=Obs"
    flags += " --auxiliary node4 --event-value 1 --methods exact,complete-case --seed 5 --format csv"
    printed = curecore(*ANALYSE, *QUICK, *flags.split())
    found = pd.read_csv(io.StringIO(printed.out), float_precision="round_trip")
    terms = ["rx", "nodes", ("rx", "nodes")], ["rx", "differ"]
    model = cc.CureModel("time", "status", *terms, ["differ"], {"rx": "Obs"}, ["node4"])
    assert list(found.columns[:13]) == ["method", *SUMMARY.split()]
    fits = {
        "complete-case": cc.fit(colon, model),
        "exact": cc.fit_imputed(colon, model, "exact", 3, 2, seed=5),
    }
    assert list(found["method"].unique()) == list(fits)
    for method, fit in fits.items():
        own = found[found["method"] == method].reset_index()[fit.summary().columns]
        pd.testing.assert_frame_equal(own, fit.summary(), check_exact=True)
    assert "468 events, 461 censored" in printed.err
    assert "leaves out 41 of 929" in printed.err


def test_shifts_and_draws_give_the_packages_numbers(curecore, colon):
    flags = "--incidence rx,nodes,differ --categorical differ --methods exact --seed 5 --format csv"
    flags += " --shift nodes=2,differ:3=1 --shift-where rx=Obs --draws nodes=normal --jobs 1"
    found = pd.read_csv(io.StringIO(curecore(*ANALYSE, *QUICK, *flags.split()).out))
    model = cc.CureModel("time", "status", ["rx", "nodes", "differ"], [], ["differ"])
    options = {
        "shift": {"nodes": 2, "differ": {3: 1}},
        "shift_where": {"rx": "Obs"},
        "draws": {"nodes": "normal"},
    }
    fit = cc.fit_imputed(colon, model, "exact", 3, 2, seed=5, **options)
    assert found["estimate"].tolist() == pytest.approx(fit.summary()["estimate"].tolist(), abs=1e-12)


def test_a_saved_analysis_repeats_a_run_that_had_no_seed(curecore, tmp_path):
    saved = tmp_path / "analysis.json"
    first = curecore(*ANALYSE, *QUICK, "--incidence", "nodes", "--save", saved, "--format", "json")
    assert f"--seed {cc.load_analysis(saved).settings.seed}" in first.err
    assert curecore("run", saved, COLON, "--format", "json").out == first.out
    assert [row["method"] for row in json.loads(first.out)[::2]] == ["complete-case", "exact", "approximate"]


@pytest.mark.main_job
def test_the_table_is_in_words_and_the_files_are_written(curecore, tmp_path):
    book, long = tmp_path / "tables.xlsx", tmp_path / "long.csv"
    flags = ["--incidence", "rx,nodes", "--arm", "rx", "--report", book, "--completed", long]
    printed = curecore(*ANALYSE, *QUICK, *flags).out
    assert "rx, Obs compared with Lev" in printed
    assert "follow-up is borderline for speaking of cure" in printed
    assert len(pd.read_excel(book, "Estimates")) == 12
    assert len(pd.read_csv(long)) == 4 * 929


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--incidence nodez", "'nodez'"),
        ("--incidence rx --reference rx=Placebo", "no level 'Placebo'"),
        ("--incidence rx --reference Obs", "a column, '=' and a level"),
        ("--methods best", "'complete-case', 'exact' or 'approximate'"),
        ("--incidence nodes --imputations 1", "number of imputations"),
        ("--seed -1", "seed"),
        ("--incidence nodes --shift nodes=much", "needs a number"),
        ("--arm arm", "'arm'"),
        ("--arm age", "62 different values"),
        ("--unit fortnights", "days, weeks, months or years"),
        ("--report report.pdf", "End its name in .html"),
        (f"--completed {COLON}", "inputs are never overwritten"),
        ("--save same.html --report same.html", "Two outputs"),
        ("--methods complete-case --completed long.csv", "needs an imputation method"),
    ],
)
def test_a_refusal_is_a_message_and_status_2(curecore, tmp_path, monkeypatch, flags, message):
    monkeypatch.chdir(tmp_path)
    printed = curecore(*ANALYSE, *flags.split(" ", 1 if str(COLON) in flags else -1), status=2)
    assert message in printed.err
    assert not printed.out
    assert not list(tmp_path.iterdir())


def test_run_names_swapped_arguments(curecore):
    assert "not a Curecore analysis file" in curecore("run", COLON, COLON, status=2).err


def test_names_may_hold_the_separators():
    columns = {"a", "b:c", "d, e", "=1+1"}
    assert parse_terms(['a,b:c,a:b:c,"d, e"', "d, e"], columns) == ("a", "b:c", ("a", "b:c"), "d, e", "d, e")
    assert parse_pairs("--reference", "level", ["=1+1==2,a=>=5", "b:c=I, II"], columns) == {
        "=1+1": "=2",
        "a": ">=5",
        "b:c": "I, II",
    }
