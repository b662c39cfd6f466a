"""Learn, without an upload."""

import io
import re

import pandas as pd
import pytest

import curecore as cc


def slide(visitor, label, steps):
    slider = next(one for one in visitor.app.slider if one.label.startswith(label))
    value = min(slider.value + steps * slider.step, slider.max)
    return visitor.redrawn(slider.set_value(type(slider.value)(value)))


def percents(visitor, pattern):
    return [int(found) for found in re.search(pattern.replace("#", r"(\d+)%"), visitor.text()).groups()]


def test_the_lessons_show_what_they_claim(visitor):
    visitor.go("Learn").see("A treatment that cures raises the plateau")

    visitor.click("Next lesson").see("an ordinary Cox model gives")
    cures, delays = map(float, re.findall(r"(?:of|and) (0\.\d+) \(", visitor.text()))
    assert cures == pytest.approx(delays, abs=0.06)

    visitor.click("Next lesson").see("Closed after 2 years")
    estimate, truth = percents(visitor, r"cure fraction at # \(.*\)\. The truth is #")
    assert estimate > truth + 15

    visitor.click("Next lesson").see("finds the trial too short")
    assert int(re.search(r"cured at \d+ \((\d+) to", visitor.text())[1]) > 10
    slide(visitor, "Close the simulated trial", 1000).see("lets the answer speak of cure")
    assert re.search(r"cured at −?\d \(−", visitor.text())

    visitor.click("Next lesson").see("With no marker lost")
    full, complete, exact = percents(visitor, "says that # are cured. Complete cases say #, .* says #")
    assert complete < full - 8
    assert abs(exact - full) <= 1

    visitor.click("Next lesson").see("With nothing hidden")
    full, complete, exact = percents(visitor, "hidden, # of .* Complete cases say #, .* says #")
    assert abs(exact - full) <= 1
    assert complete < full - 20


def test_sliders_drive_a_trial_that_goes_to_data_and_then_a_study(visitor):
    visitor.go("Learn").click("Simulate a trial")
    visitor.redrawn(visitor.widget("Patients").set_value(250))
    trial = cc.simulate_trial("C", 1, patients=250)
    visitor.see(f"Of the {(trial.data.event == 0).sum()} who were event-free")
    assert len(visitor.charts()) == 2

    visitor.click("Send this trial to Data").see("250")
    assert visitor.title == "Data"
    assert "Simulated" in visitor.text(visitor.app.sidebar)

    visitor.go("Learn").click("Run a study").choose("Trials to simulate", "20")
    visitor.widget("Run the study").click().run()
    while "Coverage so far" not in visitor.text():
        assert "In 20 simulated" not in visitor.text()
        visitor.app.run()
    visitor.finish().see("In 20 simulated trials")
    visitor.see("250 simulated patients")
    figures = pd.read_csv(io.BytesIO(visitor.download("Download the figures"))).query("method == 'full'")
    expected = cc.simulate(trial.scenario, 20, 1, methods="full", jobs=1).summary()
    assert list(figures.bias) == pytest.approx(list(expected.bias))
    slide(visitor, "Share missing", 1).see("Out of date")

    visitor.click("Exact or approximate?").see("Where the methods fall short")


def test_sending_a_trial_asks_before_it_closes_other_data(visitor):
    visitor.open_sample("colon").go("Learn")
    assert not visitor.widgets("Send the curing trial to Data")  # it only unfolds the question
    assert visitor.see("This closes Colon cancer trial").click("Close it and go on").title == "Data"
    assert "Simulated trial" in visitor.text(visitor.app.sidebar)
