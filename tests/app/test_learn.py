"""Learn, in a real browser and without an upload."""

import re

import pandas as pd
import pytest
from playwright.sync_api import expect

import curecore as cc

pytestmark = pytest.mark.browser


def slide(dashboard, label, key):
    dashboard.main.get_by_role("slider", name=label).press(key)
    return dashboard.finish()


def percents(dashboard, pattern):
    return [int(found) for found in re.search(pattern.replace("#", r"(\d+)%"), dashboard.text()).groups()]


def test_the_lessons_show_what_they_claim(dashboard):
    dashboard.open("learn").see("A treatment that cures raises the plateau")

    dashboard.click("Next lesson").see("an ordinary Cox model gives")
    cures, delays = map(float, re.findall(r"(?:of|and) (0\.\d+) \(", dashboard.text()))
    assert cures == pytest.approx(delays, abs=0.06)

    dashboard.click("Next lesson").see("Closed after 2 years")
    estimate, truth = percents(dashboard, r"cure fraction at # \(.*\)\. The truth is #")
    assert estimate > truth + 15

    dashboard.click("Next lesson").see("finds the trial too short")
    assert int(re.search(r"cured at \d+ \((\d+) to", dashboard.text())[1]) > 10
    slide(dashboard, "Close the simulated trial", "End").see("lets the answer speak of cure")
    assert re.search(r"cured at −?\d \(−", dashboard.text())

    dashboard.click("Next lesson").finish().see("With no marker lost")
    full, complete, exact = percents(dashboard, "says that # are cured. Complete cases say #, .* says #")
    assert complete < full - 8
    assert abs(exact - full) <= 1

    dashboard.click("Next lesson").finish().see("With nothing hidden")
    full, complete, exact = percents(dashboard, "hidden, # of .* Complete cases say #, .* says #")
    assert abs(exact - full) <= 1
    assert complete < full - 20


def test_sliders_drive_a_trial_that_goes_to_data_and_then_a_study(dashboard, tmp_path):
    dashboard.open("learn").click("Simulate a trial").finish()
    slide(dashboard, "Patients", "ArrowLeft")
    trial = cc.simulate_trial("C", 1, patients=250)
    dashboard.see(f"Of the {(trial.data.event == 0).sum()} who were event-free")
    expect(dashboard.main.get_by_test_id("stPlotlyChart")).to_have_count(2)

    dashboard.click("Send this trial to Data").page.wait_for_url("**/data")
    dashboard.settle().see("250")
    expect(dashboard.page.get_by_test_id("stSidebar")).to_contain_text("Simulated")

    dashboard.go("Learn").click("Run a study").choose("Trials to simulate", "20").click("Run the study")
    dashboard.see("Coverage so far")
    dashboard.finish().see("In 20 simulated trials")
    dashboard.see("250 simulated patients")
    figures = pd.read_csv(dashboard.download("Download the figures", tmp_path)).query("method == 'full'")
    expected = cc.simulate(trial.scenario, 20, 1, methods="full", jobs=1).summary()
    assert list(figures.bias) == pytest.approx(list(expected.bias))
    slide(dashboard, "Share missing", "ArrowRight").see("Out of date")

    dashboard.click("Exact or approximate?").see("Where the methods fall short")


def test_sending_a_trial_asks_before_it_closes_other_data(dashboard):
    dashboard.open_sample("colon").go("Learn").click("Send the curing trial to Data")
    expect(dashboard.page.get_by_text("This closes Colon cancer trial")).to_be_visible()
    dashboard.page.get_by_role("button", name="Close it and go on").click()
    dashboard.page.wait_for_url("**/data")
    expect(dashboard.page.get_by_test_id("stSidebar")).to_contain_text("Simulated trial")
