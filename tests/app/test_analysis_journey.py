"""From an uploaded file to the numbers on the page, to the downloads, and back again."""

import io
import subprocess
import sys
from urllib.parse import urlsplit

import pandas as pd
import pytest
from playwright.sync_api import expect

import curecore as cc
from curecore.locations import SAMPLE_DATA

COLON = SAMPLE_DATA / "colon.csv"
MODEL = cc.CureModel(
    "time", "status", ["rx", "nodes"], ["rx", "differ"], ["differ"], {"rx": "Obs"}, auxiliary=["node4"]
)


def read(content):
    return pd.read_csv(io.StringIO(content), float_precision="round_trip")


def output_of(*arguments):
    done = subprocess.run(
        [sys.executable, *arguments], capture_output=True, encoding="utf-8", cwd=SAMPLE_DATA
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def forest_numbers(dashboard, part):
    plot = dashboard.main.locator(".js-plotly-plot").filter(has_text=f"{part} ratio (95% CI)")
    return plot.locator(".textpoint").filter(has_text=" to ")


@pytest.mark.browser
@pytest.mark.main_job
def test_one_set_of_numbers_from_the_upload_to_every_download(visit, tmp_path, colon):
    dashboard = visit().upload(COLON).go("Model")
    dashboard.assign({"rx": "Both", "nodes": "Cure", "differ": "Time to event", "node4": "Auxiliary"})
    dashboard.choose("Reference level of rx", "Obs").choose("Reference level of differ", "Level 1")
    dashboard.see("would lose 41 of 929 patients")
    dashboard.click("Run the analysis").page.wait_for_url("**/results")
    dashboard.finish().open_tab("Forest plots").see("The three methods")

    fits = {method: cc.fit_imputed(colon, MODEL, method, seed=1) for method in ("exact", "approximate")}
    tables = {"complete-case": cc.fit(colon, MODEL).summary()} | {m: fit.summary() for m, fit in fits.items()}
    expected = pd.concat(tables, names=["method", "place"]).reset_index("method")
    for part, ratio in (("incidence", "Odds"), ("latency", "Hazard")):
        rows = expected[(expected["part"] == part) & (expected["term"] != "Intercept")].sort_index(
            kind="stable"
        )
        texts = [
            f"{row.ratio:.2f} ({row.ratio_low:.2f} to {row.ratio_high:.2f})" for row in rows.itertuples()
        ]
        expect(forest_numbers(dashboard, ratio)).to_have_text(texts)
    on_the_page = (
        dashboard.open_tab("All the numbers").download("Download the estimates", tmp_path).read_text()
    )
    pd.testing.assert_frame_equal(read(on_the_page), expected.reset_index(drop=True), check_exact=True)

    dashboard.go("Report").finish().main.get_by_text("All estimates", exact=True).click()
    dashboard.finish().unfold("Show the code")
    saved, script, report = (
        dashboard.download(name, tmp_path) for name in ("Analysis file", "Python script", "Report (HTML)")
    )
    assert output_of("-m", "curecore", "run", saved, COLON, "--format", "csv") == on_the_page
    assert output_of(script) == on_the_page

    dashboard.open("report").unfold("Continue a saved analysis").see("No data yet")
    dashboard.main.locator("input[type=file]").first.set_input_files(saved)
    dashboard.click("Restore the analysis").page.wait_for_url("**/results")
    dashboard.finish().see("The three methods")
    assert (
        dashboard.open_tab("All the numbers").download("Download the estimates", tmp_path).read_text()
        == on_the_page
    )

    hosts = {urlsplit(url).netloc for url in dashboard.requests if not url.startswith(("data:", "blob:"))}
    assert hosts == {urlsplit(dashboard.server.url).netloc}
    reader = visit()
    reader.page.goto(report.as_uri(), wait_until="networkidle")
    assert [url for url in reader.requests if not url.startswith("data:")] == [report.as_uri()]
    assert reader.page.evaluate(
        "document.images.length > 2 && [...document.images].every(i => i.naturalWidth)"
    )
    assert all(text in reader.page.inner_text("main") for text in texts)


def test_a_changed_setting_makes_the_results_stale_until_they_are_run_again(visitor):
    assert visitor.open_sample("osteosarcoma").run().text().casefold().count("simulated") == 1
    visitor.see("Simulated data")
    visitor.fill("Imputations (K)", 5).see("Out of date")
    assert visitor.widget("Download the estimates (CSV)").disabled
    visitor.go("Report").see("The results are out of date")
    visitor.run().see("Exact imputation4292555")
    assert "Out of date" not in visitor.text()
    visitor.click("Add Treatment to the chance of cure").see("with Dose-intensified")
