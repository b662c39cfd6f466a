import io
import os
import sys

import curecore as cc
from curecore.report.export.script import to_script


def test_redirected_on_windows_it_prints_utf8_with_single_line_ends(colon, tmp_path, monkeypatch):
    colon.rename(columns={"node4": "≥ 4 nodes"}).to_csv(data := tmp_path / "trial.csv", index=False)
    plan = cc.Analysis(
        endpoint={"time": "time", "event": "status"}, models={"Main": {"incidence": ["≥ 4 nodes"]}}
    )
    redirected = io.TextIOWrapper(io.BytesIO(), "cp1252", newline="\r\n", write_through=True)
    monkeypatch.setattr(sys, "argv", ["analysis.py", str(data)])
    monkeypatch.setattr(sys, "stdout", redirected)
    monkeypatch.setattr(os, "linesep", "\r\n")
    exec(to_script(plan), {})
    printed = redirected.buffer.getvalue().decode()
    assert "≥ 4 nodes" in printed
    assert printed.count("\r") == printed.count("\n") > 2
