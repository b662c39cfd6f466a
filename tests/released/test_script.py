"""Script 1 was exported, and its output printed, by 1.0.0, and script 2 by 1.1.0. Never edit them."""

import io
import runpy
import sys
from pathlib import Path

import pandas as pd
import pytest

from curecore.locations import SAMPLE_DATA

HERE = Path(__file__).parent


@pytest.mark.parametrize("script", ["script_1", "script_2"])
def test_it_prints_what_it_printed_and_now_warns_as_the_page_does(script, monkeypatch, capsys):
    monkeypatch.chdir(SAMPLE_DATA)
    monkeypatch.setattr(sys, "argv", ["analysis.py"])
    outcome = runpy.run_path(str(HERE / f"{script}.py.txt"))["outcome"]
    printed = capsys.readouterr()
    found, expected = pd.read_csv(io.StringIO(printed.out)), pd.read_csv(HERE / f"{script}_output.csv")
    pd.testing.assert_frame_equal(found.drop(columns="note", errors="ignore"), expected, rtol=1e-6)
    assert {"followup", "diagnostics", "sensitivity", "prediction"} <= set(outcome.topics)
    assert "These data are simulated" in printed.err
