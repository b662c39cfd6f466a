"""`script_1.py.txt` was exported, and its output printed, by Curecore 1.0.0. Never edit them."""

import io
import runpy
import sys
from pathlib import Path

import pandas as pd

from curecore.locations import SAMPLE_DATA

HERE = Path(__file__).parent


def test_it_prints_what_it_printed_and_now_warns_as_the_page_does(monkeypatch, capsys):
    monkeypatch.chdir(SAMPLE_DATA)
    monkeypatch.setattr(sys, "argv", ["analysis.py"])
    outcome = runpy.run_path(str(HERE / "script_1.py.txt"))["outcome"]
    printed = capsys.readouterr()
    found, expected = pd.read_csv(io.StringIO(printed.out)), pd.read_csv(HERE / "script_1_output.csv")
    pd.testing.assert_frame_equal(found, expected, rtol=1e-6)
    assert {"followup", "diagnostics", "sensitivity", "prediction"} <= set(outcome.topics)
    assert "These data are simulated" in printed.err
