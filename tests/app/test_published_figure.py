"""From a figure on Start to Results."""

import io

import pandas as pd
import pytest

from curecore.analysis.file import to_json
from curecore.locations import SAMPLE_DATA
from pages.parts.start.figure.draft import Draft, Marks

TICKS = {
    "First time: x": 200.0,
    "Last time: x": 800.0,
    "Lowest survival: y": 460.0,
    "Highest survival: y": 60.0,
}


def test_the_sample_by_keyboard_and_its_saved_analysis(visitor, tmp_path):
    visitor.click("Try the sample figure").see("Click the first tick of the time axis")
    for label, pixel in TICKS.items():
        visitor.fill(label, pixel)
    visitor.see("Click the curve of Observation").fill("Points of curve 1", "425 256")
    visitor.fill("Points of curve 2", "425, 400").see("There is no line").click("Undo the last click")
    visitor.fill("Points of curve 2", "425, 197").see("619 patients were rebuilt")
    rows = pd.read_csv(io.BytesIO(visitor.download("Download the rows")))
    assert rows["event"].sum() == pytest.approx(296, abs=3)
    visitor.fill("Or the events in all", 290.0).see("with 290 events")
    visitor.fill("Citation", "Moertel 1990").click("Analyse these patients")
    for page in ("Results", "Data", "Model", "Report"):
        assert "Rebuilt from a figure (Moertel 1990)" in visitor.go(page).text()
    (saved := tmp_path / "analysis.json").write_bytes(to_json(visitor.space.analysis))
    hashes = visitor.space.trial.hashes
    visitor.space.clear()
    visitor.go("Start").upload(saved)
    assert visitor.space.trial.hashes == hashes
    visitor.go("Start").upload(SAMPLE_DATA / "colon_figure.png").see(
        "619 patients were rebuilt, with 290 events"
    )


def test_a_removed_curve_does_not_hand_its_way_of_following_to_the_next():
    draft = Draft(
        None, history=[Marks(curves=(((1, 1),), ((2, 2),), ((3, 3),)))], ways={0: "stop", 1: "join"}
    )
    draft.set_curve(1, ())
    assert (draft.marks.curves, draft.ways) == ((((1, 1),), ((3, 3),)), {0: "stop"})


def test_coordinates_are_matched_to_the_table_and_a_slip_loses_nothing(visitor):
    points = b"Dataset 1,,Dataset 2,\nX,Y,X,Y\n0,1,0,1\n1,.9,2,.95\n2,.8,4,.9\n6,.8,6,.9\n"
    visitor.redrawn(visitor.app.file_uploader[1].set_value(("points.csv", points, "text/csv")))
    visitor.fill("Numbers at risk", "Years 0 3\nPlacebo 20 26\nDrug 20 19").see("rise from 20 to 26")
    visitor.click("Back to Start").click("Go back to points.csv").see("rise from 20 to 26")
    visitor.fill("Numbers at risk", "Years 0 3\nPlacebo 20 16\nDrug 20 19").see("'Dataset 1' is 'Placebo'")
    visitor.see("40 patients were rebuilt").see("Drug against Placebo").click("Analyse these patients")
    assert visitor.space.analysis.endpoint.unit == "years"


@pytest.mark.browser
def test_clicks_on_the_picture_lead_to_results(dashboard):
    dashboard.open().click("Try the sample figure")
    picture = dashboard.page.get_by_role("application")
    scale = picture.bounding_box()["width"] / 900
    for x, y in ((201, 463), (799, 463), (197, 461), (197, 60), (425, 256), (425, 197)):
        picture.click(position={"x": (x + 0.5) * scale, "y": (y + 0.5) * scale})
    dashboard.see("619 patients were rebuilt")
    assert picture.locator("path.curve").count() == 2
    dashboard.settle().click("Analyse these patients").finish().see("rebuilt from a figure")
    assert all(url.startswith(("data:", "blob:")) or "127.0.0.1" in url for url in dashboard.requests)
