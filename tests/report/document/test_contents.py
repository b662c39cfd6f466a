"""What the report says, and the files that carry it."""

import hashlib
import io
from dataclasses import replace

import docx
import numpy as np
import openpyxl
import pandas as pd
import pytest

import curecore as cc
from curecore.analysis.choices import ModelChoice
from curecore.analysis.samples import SAMPLES
from curecore.analysis.topics.table import TOPICS
from curecore.data.prepare.preparation import Source
from curecore.locations import SAMPLE_DATA
from curecore.progress import silent
from curecore.render.blocks import Bullets, Paragraph, Table, walk
from curecore.render.charts.chart import Chart
from curecore.render.document import Document
from curecore.report.document.contents import build_report
from curecore.report.export.completed import completed_csv
from curecore.report.export.files import render

COLON = SAMPLES["colon"].analysis


def run(data=SAMPLE_DATA / "colon.csv", analysis=COLON, **settings):
    quick = analysis.settings.changed(**{"imputations": 3, "iterations": 2, "seed": 77} | settings)
    return cc.run_analysis(analysis.changed(settings=quick), data)


def text_of(report, title=None):
    pieces = []
    for block in walk(one for part in report.chapters if title in (None, part.title) for one in part.blocks):
        if isinstance(block, Table):
            pieces += [block.caption, *(cell for row in block.cells() for cell in row)]
        else:
            pieces += block.items if isinstance(block, Bullets) else [getattr(block, "text", "")]
    return " ".join(pieces)


@pytest.fixture(scope="module")
def outcome():
    return run(matching=("nodes",), metropolis_steps=7, default_draws="normal")


@pytest.fixture(scope="module")
def report(outcome):
    return build_report(outcome)


def test_the_methods_are_written_from_the_settings(report):
    methods = text_of(report, "Methods")
    for phrase in ("3 completed data sets", "2 iterations", "seed 77", "7 Metropolis steps", "mean matching"):
        assert phrase in methods
    assert "More than 4 positive nodes as auxiliary" in methods
    assert "888 complete cases" in methods


def test_the_methods_say_what_a_rival_model_held():
    plan = COLON.with_model(ModelChoice(incidence=("rx",)), "Plain").changed(sensitivity={})
    methods = text_of(build_report(run(analysis=plan, methods=("complete-case",))), "Methods")
    assert "“Plain” had an incidence part depending on Treatment, and a latency part without" in methods


def test_a_sensitivity_plan_with_nothing_in_it_does_not_stop_the_report():
    report = build_report(run(analysis=COLON.changed(sensitivity={}), methods=("complete-case",)))
    assert "No sensitivity analysis" in text_of(report, "Sensitivity")


def test_the_methods_claim_no_imputation_that_was_not_done():
    settings = {"methods": ("complete-case",), "standard_errors": "bootstrap", "resamples": 20}
    report = build_report(run(**settings))
    methods = text_of(report, "Methods")
    assert "Only the 888 patients" in methods
    assert "20 bootstrap resamples" in methods
    assert "Rubin" not in methods
    assert "Reporting checklist" not in [chapter.title for chapter in report.chapters]


def test_every_notice_the_hash_and_the_authors_places_are_there(outcome, report):
    assert outcome.notices
    assert all(notice.text in text_of(report, "Warnings and notes") for notice in outcome.notices)
    assert "Borderline" in text_of(report, "Summary")
    assert "recurrence: Lev+5FU did better than Obs" in text_of(report, "Summary")
    assert "Events have slowed" in text_of(report, "Follow-up")
    assert hashlib.sha256((SAMPLE_DATA / "colon.csv").read_bytes()).hexdigest() in text_of(report)
    assert sum(isinstance(item, Paragraph) and item.style == "author" for item in report.items()) >= 3


def test_simulated_data_say_so_under_any_name():
    sample = SAMPLES["osteosarcoma"]
    renamed = Source("trial.csv", sample.sources()[0].content)
    report = build_report(run(renamed, sample.analysis.changed(title="A trial")))
    assert "These data are simulated" in text_of(report, "Summary")


def test_no_patient_is_named(colon):
    colon["id"] = [f"PATIENT{number}" for number in colon["id"]]
    colon.loc[:2, "time"] = np.nan
    outcome = run(Source("colon.csv", colon.to_csv(index=False).encode()))
    report = build_report(outcome)
    assert "926" in text_of(report, "Patients")
    assert "PATIENT" not in text_of(report) + outcome.analysis.model_dump_json()
    assert max(len(item.block.frame) for item in report.numbered(Table)) < 40


def test_the_workbook_holds_the_estimates_as_numbers(outcome, report):
    book = openpyxl.load_workbook(io.BytesIO(render(outcome, report, ".xlsx")))
    headings, *rows = book["Estimates"].values
    found, expected = pd.DataFrame(rows, columns=headings), outcome.summary()
    for name in ("estimate", "std_error", "p_value", "ratio"):
        assert found[name].dtype == float
        np.testing.assert_allclose(found[name], expected[name], rtol=1e-15)
    assert len(book.sheetnames) < len(report.numbered(Table))
    assert len({name[:14] for name in book.sheetnames}) == len(book.sheetnames)
    headings, *rows = book["Arms"].values
    gain = pd.DataFrame(rows, columns=headings).query("measure == 'rmst' and reference == 'Obs'").iloc[1]
    days = outcome.answer.gap("exact", "rmst", "Lev+5FU").estimate
    assert (gain["estimate"], gain["unit"]) == (pytest.approx(days / 30.4375), "months")
    assert (gain["time"], gain["time_unit"]) == (pytest.approx(7), "years")


def test_word_has_real_tables_and_figures(outcome, report):
    results = Document("", "", [chapter for chapter in report.chapters if chapter.title == "Results"])
    word = docx.Document(io.BytesIO(render(outcome, results, ".docx")))
    found = [[[cell.text for cell in row.cells] for row in table.rows] for table in word.tables]
    for rows, item in zip(found, results.numbered(Table), strict=True):
        filled = [row if any(row[1:]) else row[:1] * len(row) for row in item.block.cells()]
        assert rows == [item.block.headings, *filled]
    assert len(word.inline_shapes) == len(results.numbered(Chart)) == 5


def test_completed_data_are_in_long_form_with_the_original_first(outcome, colon):
    fit = outcome.comparison.primary
    long = pd.read_csv(io.BytesIO(completed_csv(outcome.trial.frame, fit)), float_precision="round_trip")
    assert list(long.columns) == [".imp", ".id", *colon.columns]
    assert long[".imp"].tolist() == np.repeat(range(4), 929).tolist()
    assert long[".id"].tolist() == list(range(1, 930)) * 4
    prepared = {name: outcome.trial.frame[name].tolist() for name in ("differ", "extent")}
    pd.testing.assert_frame_equal(long.iloc[:929, 2:], colon.assign(**prepared), check_dtype=False)
    assert not long[929:].isna().any(axis=None)
    order = fit.cohort.variables["differ"].levels  # a CSV does not keep it
    long["differ"] = long["differ"].map({level: rank for rank, level in enumerate(order)})
    model = outcome.analysis.with_model(COLON.models["Main"].changed(categorical=("differ",))).cure_model()
    refits = [cc.fit(long[long[".imp"] == number], model).summary()["estimate"] for number in (1, 2, 3)]
    np.testing.assert_allclose(np.mean(refits, axis=0), fit.summary()["estimate"], atol=1e-5)


def test_completed_data_never_replace_a_column(outcome):
    with pytest.raises(cc.InputError, match=r"column '\.id'"):
        completed_csv(outcome.trial.frame.rename(columns={"id": ".id"}), outcome.comparison.primary)


def test_the_methods_name_no_matching_for_a_factor_which_is_drawn_by_regression():
    methods = text_of(
        build_report(run(matching=("differ",), default_draws="normal", methods=("approximate",))), "Methods"
    )
    assert "Multinomial logistic regression" in methods
    assert "mean matching" not in methods


def with_sections(outcome, *sections, **changes):
    return replace(outcome, analysis=outcome.analysis.changed(presentation={"sections": sections}), **changes)


def test_the_brief_report_gains_a_topic_only_when_it_is_ticked(outcome):
    diagnostics = TOPICS["diagnostics"].run(
        COLON.changed(diagnostics={}), outcome.trial, outcome.comparison, silent
    )
    seen = {"topics": {"diagnostics": diagnostics}}
    brief = build_report(with_sections(outcome))
    assert [chapter.title for chapter in brief.chapters] == ["Summary", "Checks", "Results", "Methods"]
    assert text_of(build_report(with_sections(outcome, **seen))) == text_of(brief)
    ticked = build_report(with_sections(outcome, "diagnostics", "methods", "selection", **seen))
    assert text_of(ticked, "Diagnostics") and not text_of(ticked, "Patients")
    assert "Variable selection was asked for, but has no result" in text_of(ticked)
    assert text_of(build_report(with_sections(outcome), everything=True), "Patients")


def test_a_large_model_gives_up_forest_rows_to_stay_brief():
    terms = ("rx", "nodes", "differ", "extent", "sex", "age", "obstruct", "perfor", "adhere", "surg")
    plan = COLON.with_model(COLON.models["Main"].changed(incidence=terms, latency=terms))
    report = build_report(with_sections(run(analysis=plan, methods=("complete-case",))))
    forests = [item.block for item in report.numbered(Chart)][1:]
    assert len(forests) == 2 and all("not drawn: " in one.caption for one in forests)
    assert all("Differentiation" not in one.caption and "Long wait" in one.caption for one in forests)


def test_a_misspelt_section_is_refused():
    with pytest.raises(cc.InputError, match=r"no section 'method'\. Choose from patients"):
        run(analysis=COLON.changed(presentation={"sections": ["method"]}))


def test_the_methods_do_not_assume_missing_at_random_of_shifted_values(report):
    assumed = "on the assumption that they were missing at random"
    assert assumed in text_of(report, "Methods")
    assert assumed not in text_of(build_report(run(shift={"nodes": 2})), "Methods")


def test_an_endpoint_from_dates_is_defined_by_them():
    sample = SAMPLES["dates"]
    report = build_report(run(sample.sources(), sample.analysis))
    for chapter in ("Summary", "Methods"):
        assert "built from the days from Date" in text_of(report, chapter)
