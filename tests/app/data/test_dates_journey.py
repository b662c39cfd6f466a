"""From a clinic's workbook to a forest plot, with the clicks counted in a real browser."""

import pandas as pd
import pytest
from playwright.sync_api import expect

import curecore as cc
from curecore.locations import SAMPLE_DATA
from tests.app.data.test_data_page import printed_ratios
from tests.app.test_analysis_journey import forest_numbers

pytestmark = pytest.mark.browser


def test_from_a_workbook_of_dates_to_a_forest_plot_in_a_few_clicks(dashboard, colon):
    """The ready columns are the earlier of the ADaM pair's two endpoints."""
    dashboard.open().page.evaluate("clicks = 0; addEventListener('pointerdown', () => clicks++, true)")
    dashboard.upload(SAMPLE_DATA / "colon_dates.xlsx").see("Event-free survival: 506 events, 423 censored")
    dashboard.see("Censored: Date last seen")
    expect(dashboard.main.get_by_role("radio", name="Yes")).to_be_checked()
    dashboard.click("Skip to the model").assign({"Positive nodes": "Both"})
    endpoints = pd.read_sas(SAMPLE_DATA / "colon_adtte.xpt").groupby("USUBJID")[["AVAL", "CNSR"]].min()
    ready = colon.assign(time=endpoints["AVAL"].to_numpy(), status=endpoints["CNSR"].to_numpy() < 0.5)
    terms = {"incidence": ["rx", "nodes"], "latency": ["rx", "nodes"], "reference": {"rx": "Obs"}}
    dashboard.click("Run the analysis").page.wait_for_url("**/results")
    assert 0 < dashboard.finish().page.evaluate("clicks") <= 13  # choosing the file takes two more
    dashboard.open_tab("Forest plots")
    for ratio, text in printed_ratios(ready, cc.CureModel("time", "status", **terms)):
        expect(forest_numbers(dashboard.finish(), ratio)).to_contain_text([text])

    dashboard.go("Data").fill("Name of the endpoint", "EFS, as in the protocol").see("protocol: 506 events")
    dashboard.choose("Other dates that end follow-up", "Date of death").see(
        "Time to recurrence: 468 events, 461 censored"
    )
    dashboard.see("What does 'Date of death' mean for the event?")
    dashboard.click("I have a time and an event").see("Choose the time and the event")
    dashboard.click("I have dates").see("468 events, 461 censored")
