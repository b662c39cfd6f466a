"""Visitors who each bring a different file, and what each of them should be shown."""

import io
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

import curecore as cc
from curecore.analysis.choices import FollowupChoice
from curecore.analysis.plan import Analysis
from curecore.analysis.samples import SAMPLES
from curecore.locations import SAMPLE_DATA
from tests.app.driver import Dashboard


@dataclass(frozen=True)
class Pupil:
    """`mark` is in the file's name and in a level's, so it shows wherever the data do."""

    mark: str
    analysis: Analysis
    data_file: Path
    plan_file: Path

    def arrive(self, dashboard: Dashboard) -> Dashboard:
        return dashboard.upload(self.plan_file, self.data_file)

    def check_estimates(self, dashboard: Dashboard) -> None:
        """What the visitor downloads is what the package gives for their file alone."""
        download = dashboard.open_tab("All the numbers").download(
            "Download the estimates", self.data_file.parent
        )
        expected = cc.run_analysis(self.analysis.changed(followup=None), self.data_file).summary()
        columns = ["method", "term", "estimate", "std_error"]
        shown = pd.read_csv(io.BytesIO(download.read_bytes()))
        pd.testing.assert_frame_equal(shown[columns], expected[columns].reset_index(drop=True), rtol=1e-6)


def new_pupil(folder: Path, number: int, rows: int, **settings: int) -> Pupil:
    """Simulated: the colon trial's patients drawn with replacement, with their times made distinct."""
    mark = f"Pupil{number:02}"
    data = pd.read_csv(SAMPLE_DATA / "colon.csv").sample(rows, replace=True, random_state=number)
    data = data.assign(id=range(1, rows + 1), rx=data["rx"].replace("Lev", mark))
    data["time"] += data["id"] / (rows + 1)
    data_file, plan_file = folder / f"{mark}.csv", folder / f"{mark}.json"
    data.to_csv(data_file, index=False)
    colon = SAMPLES["colon"].analysis
    quick_check = FollowupChoice(by="rx", draws=100)
    analysis = colon.changed(title=mark, settings=colon.settings.changed(**settings), followup=quick_check)
    cc.save_analysis(analysis, plan_file)
    return Pupil(mark, analysis, data_file, plan_file)
