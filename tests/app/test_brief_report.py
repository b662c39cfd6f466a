"""The brief report goes to a committee unedited."""

import io
import math
import pickle
import re
import zipfile
from dataclasses import replace

import pypdfium2
import pytest

import curecore as cc
from curecore.analysis.samples import SAMPLES
from curecore.data.table import Source
from curecore.followup.tally import count_times
from curecore.render.blocks import Table
from curecore.render.charts import static
from curecore.render.charts.chart import Chart, Texts
from curecore.render.charts.panels import shortened_apart
from curecore.report.document.contents import build_report
from curecore.report.document.readers import for_reader, sentences, without_flags
from curecore.report.export.files import render
from curecore.report.results.groups import median_survival
from tests.report.document.test_contents import text_of

COLON = SAMPLES["colon"].analysis.changed(
    settings={"imputations": 3, "iterations": 2, "seed": 1}, presentation={"sections": ()}
)
LONG = "Neoadjuvant cisplatin and doxorubicin followed by pembrolizumab "


@pytest.fixture(scope="module")
def outcome():
    return cc.run_analysis(COLON, SAMPLES["colon"].sources())


@pytest.fixture
def crowded(colon):
    """Long names, ten covariates, and warnings that name flags, pages and rows."""
    terms = ("rx", "nodes", "differ", "extent", "sex", "age", "obstruct", "perfor", "adhere", "surg")
    model = COLON.models["Main"].changed(incidence=terms, latency=terms, reference={})
    colon["rx"] = colon["rx"].map({"Obs": f"{LONG}0 mg", "Lev": f"{LONG}200 mg", "Lev+5FU": f"{LONG}400 mg"})
    colon.loc[:60, "time"] = None
    plan = COLON.with_model(model).changed(endpoint=COLON.endpoint.changed(name="Overall survival"))
    return cc.run_analysis(plan, Source("trial.csv", colon.to_csv(index=False).encode()))


def printed(browser, outcome):
    page = browser.new_page()
    page.set_content(render(outcome, build_report(outcome), ".html").decode())
    pages = pypdfium2.PdfDocument(page.pdf(format="A4"))
    page.close()
    return [one.get_textpage().get_text_bounded() for one in pages]


@pytest.mark.browser
def test_it_prints_on_four_pages_with_every_method_and_the_covariates_that_fit(browser, outcome, crowded):
    pages = printed(browser, outcome)
    assert len(pages) <= 4 and "not drawn" not in " ".join(pages)
    assert "More cured" in pages[0] and "Other events" in pages[0]
    pages = printed(browser, crowded)
    assert len(pages) == 4 and "not drawn" in " ".join(pages)
    for one in (outcome, crowded):
        forests = [item.block for item in build_report(one).numbered(Chart) if "forest" in item.block.title]
        assert len(forests) == 2
        for forest in forests:
            assert re.search("Complete cases.*Exact imputation.*Approximate imputation", forest.alt)
            texts = [
                text
                for panel in forest.panels
                for mark in panel.marks
                if isinstance(mark, Texts)
                for text in mark.text
            ]
            assert "Treatment" in texts and "Positive lymph nodes" in texts


def test_it_names_no_flag_page_row_or_section_and_keeps_arms_apart(crowded):
    raised = " ".join(one.text for one in crowded.main_notices if one.level == "warning")
    report, strange = build_report(crowded), r"--[a-z]|\bpage\b|\brows? \d|\b[Ss]ection\b"
    assert len(set(re.findall(strange, raised))) >= 3
    assert not re.findall(strange, text := text_of(report))
    assert "a rule of Curecore's own" in text and "deaths from other causes as events" in text
    question = next(item.block for item in report.numbered(Table) if item.block.title == "The question")
    assert question.frame.iloc[:, 0].tolist() == [
        "Population",
        "Endpoint",
        "Comparison",
        "Other events",
        "Measure",
    ]
    assert question.frame.iloc[0, 1].startswith("868 patients analysed.")
    assert question.frame.iloc[0, 1].endswith("records).")
    assert len(set(report.numbered(Chart)[0].block.panels[1].y.tick_text)) == 3


def test_a_comparison_that_needs_adjusting_keeps_its_forecast_however_crowded(crowded):
    observed = replace(crowded, analysis=crowded.analysis.changed(randomised=False))
    sheets = [[item.block.sheet for item in build_report(one).numbered(Table)] for one in (crowded, observed)]
    assert ["Forecast" in own for own in sheets] == [False, True]


def test_no_figure_keeps_the_patients_alive(outcome):
    for item in build_report(outcome, everything=True).numbered(Chart):
        assert not re.search(b"Cohort|Endpoint", pickle.dumps(item.block)), item.block.title


def test_a_notice_keeps_its_finding():
    text = "'age' is 999 in rows 3, 8 and 12 more. Mend it (on the Data page, or --missing). Or use --force."
    assert (
        for_reader(cc.Notice("code", text), row_numbers=False).text == "'age' is 999 in some rows. Mend it."
    )
    assert "Mend it (on the Data page)." in without_flags(text)


def test_a_users_own_names_are_never_taken_for_controls_or_for_the_end_of_a_sentence():
    parts = ["'Study No. A' is odd ('Settings').", "Those at 'Front page' are left out."]
    assert sentences(" ".join(parts)) == parts
    assert for_reader(cc.Notice("code", " ".join([*parts, "See Settings."]))).text == " ".join(parts)


@pytest.mark.parametrize(
    "names",
    [["A", "B"], [f"{LONG}2 mg", f"{LONG}20 mg", "Placebo"], ["x" * 90 + end + "y" * 40 for end in "ab"]],
)
def test_short_names_differ(names):
    short = shortened_apart(names, 24)
    assert len(set(short)) == len(names) and max(map(len, short)) <= 25


def test_a_figure_has_one_number_in_every_file(outcome, monkeypatch):
    monkeypatch.setattr(
        static, "_render", lambda chart, kinds, *_: dict.fromkeys(kinds, chart.title.encode())
    )
    followed = replace(outcome, analysis=outcome.analysis.changed(presentation={"sections": ["followup"]}))
    for one in (outcome, followed):
        report = build_report(one)
        archive = zipfile.ZipFile(io.BytesIO(render(one, report, ".zip")))
        titles = {int(name.split("-")[1]): archive.read(name).decode() for name in archive.namelist()}
        assert len(titles) > len(report.numbered(Chart))
        assert all(titles[item.number] == item.block.title for item in report.numbered(Chart))


def test_median_survival_is_that_of_r(colon):
    """survival 3.5: survfit(Surv(time, status) ~ rx, conf.type = "log-log"), on the recurrences."""
    expected = {"Obs": (1236, 772, 2035), "Lev": (1183, 742, 2018), "Lev+5FU": (math.nan,) * 3}
    for arm, own in colon.groupby("rx"):
        found = median_survival(count_times(own["time"].to_numpy(float), own["status"].to_numpy(bool)), 0.95)
        assert found == pytest.approx(expected[arm], nan_ok=True)
