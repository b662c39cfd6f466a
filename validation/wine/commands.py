"""Each command under Wine and on Linux, which must print the same words and numbers."""

import io
import os
import shlex
import shutil
import sys
import zipfile
from dataclasses import dataclass
from pathlib import Path

import docx
import numpy as np
import pandas as pd

import curecore as cc
from curecore.locations import ROOT, SAMPLE_DATA
from curecore.report.export.script import to_script
from validation.wine.environment import Wine, output_of, wait_until

# A fit stops within about this of its maximum, and the two systems' libraries round differently.
TOLERANCE = 1e-6
TRIAL, NODES = "Essai côlon (1).csv", "≥ 4 nodes"  # code page 1252 has no "≥"
_COLON = f'"{TRIAL}" --time time --event status --unit days --arm rx --reference rx=Obs --seed 1'
_MAIN_JOB = f'analyse {_COLON} --incidence "rx,nodes,{NODES}" --latency rx,differ --categorical differ'
_WILMS = (
    "analyse wilms.csv --time edrel --event rel --incidence histology,stage_group --latency histology "
    "--auxiliary local_histology --imputations 30 --seed 1 --format csv"
)
_OTHERS = (
    f'followup "{TRIAL}" --time time --event status --by rx --draws 100 --seed 1',
    "analyse colon_adtte.xpt --join colon_adsl.xpt --where PARAMCD=TTR --time AVAL --event CNSR "
    "--incidence TRT01P --latency TRT01P --seed 1",
    'interim colon_dates.xlsx --start "Date of randomisation" --event-dates "Date of recurrence" '
    '--last-seen "Date last seen" --by Arm --target 470 --trials 0',
    'reconstruct colon_figure.png --x 200=0,800=8 --y 460=0,60=1 --curve "Observation=425,256" '
    '--curve "Levamisole + 5-FU=425,197" --at-risk colon_figure_at_risk.csv --unit years --citation Colon',
    "plan --cure 0.3,0.45 --median 1 --accrual 3 --followup 4 --trials 500 --full-trials 10",
    "simulate --scenario C --patients 200 --replicates 4 --imputations 3 --jobs 2 --seed 1",
)


@dataclass(frozen=True)
class Systems:
    """A folder of the samples for each system to work in."""

    wine: Wine

    @property
    def on_wine(self) -> Path:
        return self.wine.home / "Études"

    @property
    def on_linux(self) -> Path:
        return self.wine.folder / "linux"

    def lay_out(self) -> None:
        for folder, samples in (
            (self.on_wine, self.wine.clone / "sample_data"),
            (self.on_linux, SAMPLE_DATA),
        ):
            shutil.rmtree(folder, ignore_errors=True)
            shutil.copytree(samples, folder)
            (folder / TRIAL).write_bytes(
                (samples / "colon.csv").read_bytes().replace(b"node4", NODES.encode())
            )

    def under_wine(self, command: str) -> str:
        return _as_text(self.wine.run(self.wine.curecore, *shlex.split(command), cwd=self.on_wine))

    def both(self, command: str) -> tuple[str, str]:
        variables = os.environ | {"PYTHONPATH": str(ROOT)}
        linux = output_of(
            sys.executable, "-m", "curecore", *shlex.split(command), cwd=self.on_linux, env=variables
        )
        return self.under_wine(command), linux.decode()


def main_job(systems: Systems) -> str:
    reports = " ".join(f'--report "Rapport n° 1.{ending}"' for ending in ("docx", "html", "xlsx", "zip"))
    tables = systems.both(f"{_MAIN_JOB} --format csv --save plan.json {reports}")
    agreement = _same_numbers(*tables)
    found, expected = (
        word_text(folder / "Rapport n° 1.docx") for folder in (systems.on_wine, systems.on_linux)
    )
    # Not the sentence that gives the versions of Python and its libraries.
    _same_lines(*([line for line in lines if "NumPy" not in line] for lines in (found, expected)))
    assert zipfile.ZipFile(systems.on_wine / "Rapport n° 1.zip").namelist(), "The archive has no figures."

    script = systems.on_wine / "analysis.py"
    script.write_text(to_script(cc.load_analysis(systems.on_wine / "plan.json")), "utf-8")
    printed = _as_text(systems.wine.run(systems.wine.python, script.name, cwd=systems.on_wine))
    _same_lines(printed.split("\n"), tables[0].split("\n"))
    return f"{agreement}; {len(found)} paragraphs and cells of the Word report; the exported script"


def processes(systems: Systems) -> str:
    chosen, linux = systems.both(_WILMS)
    for jobs in (1, 2):
        _same_lines(systems.under_wine(f"{_WILMS} --jobs {jobs}").split("\n"), chosen.split("\n"))

    wine = systems.wine
    with wine.start("simulate", "--replicates=1000", "--jobs=2", cwd=systems.on_wine) as study:
        try:
            wait_until(
                lambda: sum(one.cpu_times().user > 4 for one in wine.pythons()) > 1, "No worker began."
            )
        finally:
            study.kill()
        wait_until(lambda: not wine.pythons(), "A worker outlived its program.", seconds=15)
    return f"every digit on one process and on two; {_same_numbers(chosen, linux)}; no worker outlives a kill"


def other_commands(systems: Systems) -> str:
    lines = 0
    for command in _OTHERS:
        found, expected = (text.splitlines() for text in systems.both(command))
        _same_lines(found, expected)
        lines += len(found)
    return f"{len(_OTHERS)} commands print Linux's {lines} lines"


def word_text(path: Path) -> list[str]:
    report = docx.Document(str(path))
    assert report.inline_shapes, f"{path.name} has no figures."
    cells = [cell.text for table in report.tables for row in table.rows for cell in row.cells]
    return [paragraph.text for paragraph in report.paragraphs] + cells


def _as_text(printed: bytes) -> str:
    """A second carriage return stays, and so differs."""
    return printed.decode().replace("\r\n", "\n")


def _same_lines(found: list[str], expected: list[str]) -> None:
    differing = [f"{one!r}\n{other!r}" for one, other in zip(found, expected, strict=False) if one != other]
    assert not differing, f"{len(differing)} lines differ, such as\n" + "\n\n".join(differing[:3])
    assert len(found) == len(expected) > 1, f"There are {len(found)} lines, for {len(expected)}."


def _same_numbers(*printed: str) -> str:
    found, expected = (pd.read_csv(io.StringIO(text), float_precision="round_trip") for text in printed)
    pd.testing.assert_frame_equal(found, expected, rtol=TOLERANCE, atol=0)
    largest = np.nanmax(np.abs(found["estimate"] - expected["estimate"]))
    return f"{len(found)} estimates within {largest:.0e} of Linux's"
