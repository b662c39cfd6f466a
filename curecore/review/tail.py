"""Every baseline fitted to the same completed data, to see how far the answer rests on the tail's shape."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from scipy.special import expit

from curecore.arrays import Floats, Ints
from curecore.errors import FitError, InputError, ModelError
from curecore.followup.tally import Tally
from curecore.imputation.comparison import fit_by
from curecore.imputation.settings import FitSettings
from curecore.model.baselines.table import BASELINES
from curecore.model.estimands.arms import ArmComparison, checked_horizon
from curecore.model.estimands.whole_trial import mean_curves, restricted_mean
from curecore.model.estimates import Estimates
from curecore.model.inference import LEVEL, Inference
from curecore.model.specification import CureModel
from curecore.notices import Notice
from curecore.progress import Progress, silent, stage
from curecore.settings import as_several
from curecore.wording import quoted

EVERYONE = "All patients"
_OF_TIES = ("coarse-times", "grouped-times")  # every baseline treats ties alike
# Burnham and Anderson: a model whose AIC is further above the best has next to no support.
CLOSE_AIC = 10.0
_GRID_STEPS = 60
_NOBODY_CURED = 0.005
_EDGES = {
    "second-plateau": "its shape is below 0, so some of the uncured never have the event either",
    "baseline-boundary": "it lies at the edge of what its family allows",
}
_FAILED = "its fit did not converge"
_UNDETERMINED = "it leaves no cure fraction that the data can determine"
_NO_BACKGROUND = "it puts all its hazard on the times of death, and cannot share them with other causes"


@dataclass(frozen=True, eq=False)
class BaselineResult:
    """`edge` says why its cure fraction cannot be taken at face value, and is empty for a sound fit."""

    fit: Estimates
    edge: str
    cure_log_odds: Inference
    restricted_mean: Inference
    arms: ArmComparison | None
    curves: Floats

    @property
    def parameters(self) -> float:
        """NaN for the Cox baseline, which has one for each event time and so no comparable AIC."""
        own = self.fit.solutions.baseline.shape[1] if self.fit.model.baseline_kind.has_parameters else np.nan
        return len(self.fit.layout) + own

    @property
    def log_likelihood(self) -> float:
        return np.nan if np.isnan(self.parameters) else float(self.fit.solutions.log_likelihood.mean())


@dataclass(frozen=True, eq=False)
class BaselineComparison:
    """Values were imputed under the `main` baseline. `refusals` says why a baseline has no fit.

    `groups` are the arms, or everyone, as they were observed. `relative` says that survival and means leave
    out other causes of death.
    """

    method: str
    main: str
    arm: str | None
    horizon: float
    imputed: bool
    relative: bool
    seed: int | None
    refusals: Mapping[str, str]
    notices: tuple[Notice, ...]
    results: Mapping[str, BaselineResult] = field(repr=False)
    groups: Mapping[str, Tally] = field(repr=False)
    times: Floats = field(repr=False)

    @property
    def fits(self) -> dict[str, Estimates]:
        return {name: result.fit for name, result in self.results.items()}

    @property
    def end(self) -> float:
        """The longest follow-up. Beyond it, every curve is an extrapolation."""
        return max(tally.end for tally in self.groups.values())

    @property
    def undetermined(self) -> list[str]:
        """The baselines that find no cure fraction."""
        failed = [
            name for name, why in self.refusals.items() if why == _FAILED and not BASELINES[name].fragile
        ]
        return failed + [name for name, one in self.results.items() if one.edge == _UNDETERMINED]

    @property
    def best_fitting(self) -> list[str]:
        """The sound baselines whose AIC is close to the lowest."""
        aic = self.summary().query("problem == ''").set_index("baseline")["aic"]
        return list(aic.index[aic <= aic.min() + CLOSE_AIC])

    def changed_differences(self, measures: Sequence[str], level: float = LEVEL) -> list[str]:
        """The arms whose interval in one of these changes side among the main and best-fitting baselines."""
        rows = self.by_arm(level).dropna(subset=["reference", "estimate"])
        rows = rows[rows["measure"].isin(measures) & rows["baseline"].isin([self.main, *self.best_fitting])]
        sides = np.sign(rows["ci_low"]) + np.sign(rows["ci_high"])
        counts = sides.groupby([rows["level"], rows["measure"]], sort=False).nunique()
        return list(dict.fromkeys(counts.index[counts > 1].get_level_values("level")))

    def summary(self, level: float = LEVEL) -> pd.DataFrame:
        """A row per baseline, for the whole trial.

        Columns: `baseline`, `parameters`; `log_likelihood`, `aic`, `aic_above_best` (means over imputations);
        `cure`, `cure_low`, `cure_high`, `rmst`, `rmst_low`, `rmst_high`, `problem` (empty for a sound fit).
        """
        rows = []
        for name in (name for name in BASELINES if name in self.results or name in self.refusals):
            if (result := self.results.get(name)) is None:
                rows.append((name, *[np.nan] * 8, self.refusals[name]))
                continue
            cure, mean = (
                np.ravel([one.estimate, *one.interval(level)])
                for one in (result.cure_log_odds, result.restricted_mean)
            )
            rows.append((name, result.parameters, result.log_likelihood, *expit(cure), *mean, result.edge))
        measures = [f"{measure}{side}" for measure in ("cure", "rmst") for side in ("", "_low", "_high")]
        table = pd.DataFrame(rows, columns=["baseline", "parameters", "log_likelihood", *measures, "problem"])
        aic = 2 * (table["parameters"] - table["log_likelihood"])
        table.insert(3, "aic", aic)
        table.insert(4, "aic_above_best", aic - aic.min())
        return table

    def by_arm(self, level: float = LEVEL) -> pd.DataFrame:
        """The arms compared at the horizon.

        Columns: `baseline`, and those of `ArmComparison.summary`.
        """
        tables = {name: one.arms.summary(level) for name, one in self.results.items() if one.arms is not None}
        if not tables:
            raise ModelError("No arms were compared. Give `arm`, a covariate of the model that has levels.")
        return pd.concat(tables, names=["baseline"]).reset_index(level="baseline").reset_index(drop=True)

    def curves(self) -> pd.DataFrame:
        """Survival, averaged over each group's own patients.

        Columns: `group`, `time`, `extrapolated`, `kaplan_meier`, and one for each baseline.
        """
        tables = []
        for place, (group, tally) in enumerate(self.groups.items()):
            beyond = self.times > tally.end
            observed = np.where(beyond, np.nan, tally.estimate_at(self.times)[0])
            columns = {"group": group, "time": self.times, "extrapolated": beyond, "kaplan_meier": observed}
            tables.append(
                pd.DataFrame(columns | {name: one.curves[place] for name, one in self.results.items()})
            )
        return pd.concat(tables, ignore_index=True)


def compare_baselines(
    data: pd.DataFrame,
    model: CureModel,
    seed: int | None = None,
    *,
    arm: str | None = None,
    horizon: float | None = None,
    baselines: Sequence[str] = tuple(BASELINES),
    method: str = "exact",
    imputations: int | None = None,
    iterations: int | None = None,
    draws: Mapping[str, str] | None = None,
    jobs: int | None = None,
    progress: Progress = silent,
) -> BaselineComparison:
    """Fit the model under every baseline. One that fails does not stop the others.

    Args:
        data: One row per patient.
        model: Missing values are imputed once, under its own baseline, so that every AIC is of the same data.
        seed: Repeats a run exactly. Without one, a seed is drawn and recorded on the result.
        arm: A covariate whose levels are compared, each with its reference.
        horizon: The curves and restricted means run to it; by default about twice the longest follow-up.
        baselines: Those to fit beside the model's own; by default all.
        method: "exact", "approximate" or "complete-case".
        imputations: Completed data sets; by default the percentage of incomplete patients, at least 20.
        iterations: Rounds of each chain; by default 10 to 100, rising with that percentage.
        draws: "normal" or "recorded" for any number, as in `fit_imputed`.
        jobs: Processes to use; by default up to 8, if the work is long. It changes no result.
        progress: Called with the share done and a text. Raising from it cancels the work.

    Returns:
        A row for each baseline in `summary()`, the arms in `by_arm()`, and the `curves()` as a table.
    """
    names = as_several(baselines)
    if unknown := [name for name in names if name not in BASELINES]:
        raise InputError(f"Choose baselines from {', '.join(BASELINES)}; got {quoted(unknown[0])}.")
    horizon = None if horizon is None else checked_horizon(horizon)
    options = FitSettings.among(locals()).seeded()
    main = fit_by(data, model, method, options, stage(progress, 0, 0.2))
    return baselines_beside(main, arm, horizon, stage(progress, 0.2, 1), names, jobs)


def baselines_beside(
    main: Estimates,
    arm: str | None,
    horizon: float | None,
    progress: Progress,
    names: Sequence[str] = tuple(BASELINES),
    jobs: int | None = None,
) -> BaselineComparison:
    """On the data sets that `main` was fitted to."""
    cohort, own = main.cohort, main.model.baseline
    if main.model.strata:
        raise ModelError(
            "Other baselines cannot be compared in a model with strata, which only the Cox baseline has. To "
            "compare them, make the strata covariates."
        )
    horizon = default_horizon(main.end) if horizon is None else float(horizon)
    if arm is not None:
        main.compare_arms(arm, horizon, ())  # an unusable arm is refused once, not for each baseline
    groups = {EVERYONE: np.arange(main.patients)} if arm is None else cohort.groups(arm)
    times = _grid(main.end, horizon)
    wanted = [name for name in BASELINES if name == own or name in names]
    results, refusals = {}, {}
    for place, name in enumerate(wanted):
        report = stage(progress, place / len(wanted), (place + 1) / len(wanted), BASELINES[name].title)
        report(0.0, "fitting")
        if cohort.background is not None and not BASELINES[name].takes_background:
            refusals[name] = _NO_BACKGROUND
            continue
        try:
            found = main if name == own else main.under(name, jobs, report)
        except (FitError, np.linalg.LinAlgError):
            refusals[name] = _FAILED
            continue
        results[name] = _result(found, arm, horizon, list(groups.values()), times)
    return BaselineComparison(
        method=main.method,
        main=own,
        arm=arm,
        horizon=horizon,
        imputed=main.imputed,
        relative=cohort.is_relative,
        seed=main.seed,
        refusals=refusals,
        notices=(*_notices(results, refusals), *_of_the_model(main)),
        results=results,
        groups={name: Tally.of(cohort.endpoint.take(rows)) for name, rows in groups.items()},
        times=times,
    )


def default_horizon(end: float, size: float = 1.0) -> float:
    """A round number of units of that `size`, near twice the longest follow-up."""
    twice = 2 * end / size
    power = 10.0 ** math.floor(math.log10(twice))
    return size * power * min((1, 1.5, 2, 3, 4, 5, 6, 8, 10), key=lambda round_: abs(round_ * power - twice))


def _grid(end: float, horizon: float) -> Floats:
    """Even steps through follow-up, and then to the horizon."""
    within = np.linspace(0, min(end, horizon), _GRID_STEPS + 1)
    return np.union1d(within, np.linspace(within[-1], horizon, _GRID_STEPS // 2 + 1))


def _result(
    found: Estimates, arm: str | None, horizon: float, groups: list[Ints], times: Floats
) -> BaselineResult:
    found = replace(found, competing=None)  # its step function cannot be carried past follow-up
    log_odds = found.cure_by_group().log_odds
    edge = next((_EDGES[notice.code] for notice in found.notices if notice.code in _EDGES), "")
    if not edge and not expit(log_odds.estimate[0]) > _NOBODY_CURED:
        edge = _UNDETERMINED
    return BaselineResult(
        found,
        edge,
        log_odds,
        restricted_mean(found, horizon),
        None if arm is None else found.compare_arms(arm, horizon),
        mean_curves(found, groups, times),
    )


def _of_the_model(main: Estimates) -> list[Notice]:
    notices = [notice for notice in main.notices if notice.code in _OF_TIES]
    if main.competing is not None:
        text = (
            "These curves and restricted means are as if nobody had the competing event, whose course after "
            "follow-up is unknown."
        )
        notices.append(Notice("tail-without-competing", text))
    if main.model.cluster is not None:
        text = "The intervals allow for centres. AIC does not: it counts every patient as independent."
        notices.append(Notice("aic-without-centres", text))
    return notices


def _notices(results: Mapping[str, BaselineResult], refusals: Mapping[str, str]) -> tuple[Notice, ...]:
    absent = (
        Notice("baseline-refused", f"{BASELINES[name].title}: no result, since {why}.")
        for name, why in refusals.items()
    )
    edges = (
        Notice(
            "baseline-on-edge",
            f"{BASELINES[name].title}: shown, but left out of the ranges, since {one.edge}.",
        )
        for name, one in results.items()
        if one.edge
    )
    return (*absent, *edges)
