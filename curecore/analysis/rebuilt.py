"""From a published figure to an ordinary trial, with an analysis that is ready to run."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from curecore.analysis.choices import EndpointChoice, ModelChoice, RunSettings
from curecore.analysis.data_record import with_data_record
from curecore.analysis.origin import REBUILT_COLUMN, UNCITED
from curecore.analysis.plan import MAIN, Analysis
from curecore.analysis.published import REBUILT_FILE, FigureClicks, PublishedArm, PublishedFigure
from curecore.data.files.cells import MISSING_MARKS
from curecore.data.prepare.preparation import Preparation, prepare
from curecore.data.roles.arms import control_level
from curecore.data.table import Source
from curecore.errors import InputError
from curecore.followup.unadjusted import log_hazard_ratios
from curecore.notices import Notice, warnings_first
from curecore.published.curves import Points
from curecore.published.reconstruction import Events, Reconstruction, by_curve, rebuild
from curecore.published.risk_table import AtRisk, checked_row
from curecore.wording import level_name, listed_values, quoted

_MOST_RATIO_GAP, _MOST_MEDIAN_GAP = 0.1, 0.1  # on the log scale


@dataclass(frozen=True, eq=False)
class RebuiltTrial:
    """`control` is the arm that the others are compared with."""

    figure: PublishedFigure
    patients: Reconstruction
    control: str
    tracing_notices: tuple[Notice, ...] = ()

    @classmethod
    def of(
        cls,
        points: Points,
        table: Mapping[str, AtRisk],
        events: Events = None,
        clicks: FigureClicks | None = None,
        tracing_notices: Sequence[Notice] = (),
    ) -> Self:
        """The points are rounded first, so that the saved figure gives the very same patients."""
        rounded = {name: (_rounded(times), _rounded(heights)) for name, (times, heights) in points.items()}
        patients = rebuild(rounded, table, events)
        arms = {
            name: PublishedArm(
                times=times, survival=heights, risk_times=arm.at_risk.times, at_risk=arm.at_risk.counts
            )
            for (name, arm), (times, heights) in zip(patients.arms.items(), rounded.values(), strict=True)
        }
        figure = PublishedFigure.checked(arms=arms, events=events, clicks=clicks)
        return cls(figure, patients, control_level(tuple(arms)) or next(iter(arms)), tuple(tracing_notices))

    def described(
        self,
        citation: str = "",
        control: str | None = None,
        hazard_ratio: float | None = None,
        medians: Mapping[str, float | None] | None = None,
    ) -> "RebuiltTrial":
        """With what the paper says, none of which changes a patient."""
        arms, medians = self.figure.arms, by_curve(medians or {}, self.figure.arms, "medians")
        if control is not None and control not in arms:
            raise InputError(f"There is no curve {quoted(control)}. The curves are {listed_values(arms)}.")
        if hazard_ratio is not None and len(arms) != 2:
            raise InputError("A published hazard ratio can be compared for two curves only. Leave it out.")
        if any(value is not None and not 0 < value < math.inf for value in (hazard_ratio, *medians.values())):
            raise InputError("A published median or hazard ratio must be above 0.")
        figure = self.figure.changed(
            citation=" ".join(citation.split()),
            hazard_ratio=hazard_ratio,
            arms={name: arm.changed(median=medians.get(name)) for name, arm in arms.items()},
        )
        return RebuiltTrial(figure, self.patients, control or self.control, self.tracing_notices)

    @cached_property
    def log_ratios(self) -> dict[str, tuple[float, float]]:
        """Each other arm's log hazard ratio against the control, with its standard error."""
        tallies = {name: arm.patients.tally for name, arm in self.patients.arms.items()}
        control = tallies.pop(self.control)
        if not tallies:
            return {}
        return dict(
            zip(tallies, zip(*log_hazard_ratios([control, *tallies.values()]), strict=True), strict=True)
        )

    @cached_property
    def notices(self) -> tuple[Notice, ...]:
        notices = [*self.tracing_notices, *self.patients.notices]
        for name, arm in self.patients.arms.items():
            published, ours = self.figure.arms[name].median, arm.patients.curve.median
            if published is not None and not abs(math.log(ours / published)) < _MOST_MEDIAN_GAP:
                found = "is not reached" if math.isnan(ours) else f"is {ours:.3g}"
                text = (
                    f"The published median of {quoted(name)} is {published:g}, and the rebuilt one {found}. "
                    "Check the curve where it passes 50%, and the ticks of both axes."
                )
                notices.append(Notice("median-differs", text, "warning"))
        if self.figure.hazard_ratio is not None:
            ((name, (estimate, _)),) = self.log_ratios.items()  # it is taken for two curves only
            if abs(estimate - math.log(self.figure.hazard_ratio)) > _MOST_RATIO_GAP:
                text = (
                    f"The published hazard ratio is {self.figure.hazard_ratio:g}, and the rebuilt one, for "
                    f"{quoted(name)} against {quoted(self.control)}, is {math.exp(estimate):.2f}. Check "
                    "which curve is which. The paper's may also be stratified or adjusted."
                )
                notices.append(Notice("hazard-ratio-differs", text, "warning"))
        return warnings_first(notices)

    def rows(self) -> pd.DataFrame:
        return _cited_rows(self.patients, self.figure.citation)

    @cached_property
    def source(self) -> Source:
        return _as_file(self.rows())

    def analysis(self, unit: str | None = None, endpoint: str | None = None) -> Analysis:
        """The arm in both parts of the model."""
        trial = prepare([self.source], Preparation())
        # Each name, and what the file's reader makes of it
        names = dict(zip(self.rows()["arm"], trial.frame["arm"], strict=True))
        if pd.isna(list(names.values())).any() or len(set(names.values())) < len(names):
            raise InputError(
                f"In a data file the names {listed_values(names)} would be read as missing, or as the same. "
                "Rename the curves."
            )
        model, compared = ModelChoice(), len(names) > 1
        if compared:
            model = ModelChoice(
                incidence=("arm",),
                latency=("arm",),
                categorical=("arm",),
                reference={"arm": level_name(names[self.control])},
            )
        doubts = tuple(notice.text for notice in self.notices if notice.level == "warning")
        analysis = Analysis(
            title="Patients rebuilt from a figure",
            figure=self.figure.changed(doubts=doubts),
            endpoint=EndpointChoice(time="time", event="event", unit=unit, name=endpoint or None),
            arm="arm" if compared else None,
            models={MAIN: model},
            settings=RunSettings(seed=1),
        )
        return with_data_record(analysis, trial)


def rebuilt_source(figure: PublishedFigure) -> Source:
    """The data file of a saved analysis, made again."""
    points = {name: (arm.times, arm.survival) for name, arm in figure.arms.items()}
    table = {name: checked_row(name, arm.risk_times, arm.at_risk) for name, arm in figure.arms.items()}
    return _as_file(_cited_rows(rebuild(points, table, figure.events), figure.citation))


def _rounded(values: ArrayLike) -> tuple[float, ...]:
    return tuple(float(f"{value:.6g}") for value in np.asarray(values, dtype=float))


def _cited_rows(patients: Reconstruction, citation: str) -> pd.DataFrame:
    """The citation is in every row, so that the file says what it is wherever it goes."""
    rows = patients.rows()
    # Ten digits keep each patient on their side of a risk time, and are the same on every machine.
    rows["time"] = [float(f"{time:.10g}") for time in rows["time"]]
    return rows.assign(**{REBUILT_COLUMN: UNCITED if citation in ("", *MISSING_MARKS) else citation})


def _as_file(rows: pd.DataFrame) -> Source:
    return Source(REBUILT_FILE, rows.to_csv(index=False, lineterminator="\n").encode())
