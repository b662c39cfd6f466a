"""The arm's effect within each level of other covariates, imputed with that interaction in the model."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, field, replace

import numpy as np
import pandas as pd

from curecore.arrays import Floats
from curecore.data.columns import encode_column
from curecore.errors import FitError, InputError, ModelError
from curecore.imputation.comparison import fit_by
from curecore.imputation.settings import FitSettings
from curecore.model.estimands.standardised import Patients
from curecore.model.estimates import Estimates
from curecore.model.inference import LEVEL, Inference, estimable
from curecore.model.specification import PARTS, CureModel, Term
from curecore.model.variance import Estimand
from curecore.multiplicity import holm
from curecore.notices import Notice
from curecore.progress import Progress, silent, stage
from curecore.settings import as_several
from curecore.wording import level_name, listed_values, quoted

MEASURES = (*PARTS, "cure")
EVERYONE = "All patients"
MOST_LEVELS = 12
_FEW_NUMBERS = 5
EXPLORATORY = Notice(
    "subgroups-exploratory",
    "Subgroup findings are exploratory. Among several subgroups some will differ by chance, and few trials "
    "are large enough to show a real difference. Judge by the interaction test, not by which intervals "
    "exclude no effect.",
)


@dataclass(frozen=True, eq=False)
class Subgroups:
    """`levels` are the arm's, the reference first. `imputed` names the subgroup variables that had gaps."""

    method: str
    arm: str
    levels: tuple[str, ...]
    model: CureModel
    seed: int | None
    imputed: tuple[str, ...]
    notices: tuple[Notice, ...]
    rows: pd.DataFrame = field(repr=False)
    inference: Inference = field(repr=False)
    tests: pd.DataFrame = field(repr=False)

    def summary(self, level: float = LEVEL) -> pd.DataFrame:
        """The arm's effect in all patients, without an interaction, and then in each subgroup.

        Columns: `variable`, `subgroup`, `measure` (the log ratios "incidence" and "latency", or the
        difference in "cure"), `level` (the arm), `reference`; `patients`, `events` (in those two arms,
        averaged over imputations); `estimate`, `std_error`, `ci_low`, `ci_high`, `p_value`, `ratio`,
        `ratio_low`, `ratio_high`, `interaction_p_value`.
        """
        found, is_ratio = self.inference, self.rows["measure"] != "cure"
        low, high = found.interval(level)
        with np.errstate(over="ignore"):
            ratios = np.where(is_ratio, np.exp([found.estimate, low, high]), np.nan)
        joint = self.tests[self.tests["part"] == "both"].set_index("variable")["p_value"]
        return self.rows.assign(
            estimate=found.estimate,
            std_error=found.std_error,
            ci_low=low,
            ci_high=high,
            p_value=found.p_value(),
            **dict(zip(("ratio", "ratio_low", "ratio_high"), ratios, strict=True)),
            interaction_p_value=self.rows["variable"].map(joint).astype(float),
        )

    def interaction_tests(self) -> pd.DataFrame:
        """Whether the arm's effect differs between subgroups.

        Columns: `variable`, `part` (or "both"), `statistic`, `df1`, `df2`, `p_value`, `adjusted_p_value`
        (Holm's).
        """
        by_part = self.tests.groupby("part")["p_value"]
        return self.tests.assign(adjusted_p_value=by_part.transform(lambda own: holm(own.to_numpy(float))))


def subgroups(
    data: pd.DataFrame,
    model: CureModel,
    arm: str,
    by: str | Sequence[str],
    seed: int | None = None,
    *,
    method: str = "exact",
    imputations: int | None = None,
    iterations: int | None = None,
    draws: Mapping[str, str] | None = None,
    jobs: int | None = None,
    progress: Progress = silent,
) -> Subgroups:
    """Estimate the arm's effect in every level of some covariates, one covariate at a time.

    Args:
        data: One row per patient.
        model: The arm, the covariate and their interaction are added to both of its parts.
        arm: The treatment column. Each level is compared with its reference.
        by: The covariates. They may have gaps. A number with over five values is cut at its median.
        seed: Repeats a run exactly. Without one, a seed is drawn and recorded on the result.
        method: "exact", "approximate" or "complete-case".
        imputations: Completed data sets; by default the percentage of incomplete patients, at least 20.
        iterations: Rounds of each chain; by default 10 to 100, rising with that percentage.
        draws: "normal" or "recorded" for any number, as in `fit_imputed`.
        jobs: Processes to use; by default up to 8, if the work is long. It changes no result.
        progress: Called with the share done and a text. Raising from it cancels the work.

    Returns:
        The effects in `summary()`, and the `interaction_tests()`.
    """
    options = FitSettings.among(locals())
    return subgroups_with(data, model, arm, as_several(by), options, progress)


def subgroups_with(
    data: pd.DataFrame,
    model: CureModel,
    arm: str,
    by: Sequence[str],
    options: FitSettings,
    progress: Progress,
    main: Estimates | None = None,
) -> Subgroups:
    """A `main` fit that has the arm in both parts gives the rows of all patients."""
    names, options, method = list(dict.fromkeys(by)), options.seeded(), options.methods[0]
    _check_request(data, model, arm, names)
    reports = [
        stage(progress, step / (len(names) + 1), (step + 1) / (len(names) + 1), name)
        for step, name in enumerate([EVERYONE, *names])
    ]
    model = _with_terms(model, [arm], factors=[arm] if _is_coded(data, arm) else [])
    if main is None or main.model != model or main.method != method:
        main = fit_by(data, model, method, options, reports[0])
    pieces, tests, imputed = [_effects(main, arm, None, None)], [], []
    notices = [EXPLORATORY, *_left_aside(model, arm)]
    for name, report in zip(names, reports[1:], strict=True):
        try:
            frame, column = _with_groups(data, model, name, main)
            own = _with_terms(model, [column, (arm, column)], [column] if _is_coded(frame, column) else [])
            fit = fit_by(frame, own, method, options, report)
        except (ModelError, FitError) as error:
            notices.append(Notice("subgroups-refused", f"No subgroups of {quoted(name)}. {error}", "warning"))
            continue
        pieces.append(_effects(fit, arm, name, column))
        tests += _interaction_tests(fit, arm, name, column)
        imputed += [name] if np.isnan(fit.cohort.values[column]).any() else []
        notices += _new_warnings(fit, main, arm, name, pieces[-1])
    tables, found = zip(*pieces, strict=True)
    return Subgroups(
        method=method,
        arm=arm,
        levels=tuple(main.variables[arm].reference_first),
        model=model,
        seed=options.seed,
        imputed=tuple(imputed),
        notices=tuple(notices),
        rows=pd.concat(tables, ignore_index=True),
        inference=Inference.joined(found),
        tests=pd.DataFrame(tests, columns=["variable", "part", "statistic", "df1", "df2", "p_value"]),
    )


def _check_request(data: pd.DataFrame, model: CureModel, arm: str, names: Sequence[str]) -> None:
    if not names:
        raise InputError("Name at least one covariate whose levels are the subgroups.")
    for name in names:
        if name in (arm, model.time, model.event):
            role = "arm" if name == arm else "endpoint"
            raise InputError(
                f"{quoted(name)} is the {role}, so it cannot define subgroups. Choose something that was "
                "known before treatment."
            )
        encode_column(data, name)
    if (count := len(encode_column(data, arm, categorical=True).levels)) > MOST_LEVELS:
        raise InputError(f"{quoted(arm)} has {count} values, too many for arms. Choose the treatment column.")


def _left_aside(model: CureModel, arm: str) -> list[Notice]:
    notices = []
    if arm in model.strata:
        text = f"{quoted(arm)} is a stratum, so it has no hazard ratio in any subgroup."
        notices.append(Notice("subgroups-stratum", text))
    if model.competing:
        text = "These effects and tests are of the event itself. They leave out any on the competing event."
        notices.append(Notice("subgroups-competing", text))
    return notices


def _is_coded(data: pd.DataFrame, name: str) -> bool:
    """Whether it is a number that a model would take as a slope, unless told otherwise."""
    column = encode_column(data, name)
    return not column.levels and len(np.unique(column.values[~np.isnan(column.values)])) > 2


def _with_terms(model: CureModel, terms: Sequence[Term], factors: Sequence[str]) -> CureModel:
    return replace(
        model,
        incidence=(*model.incidence, *terms),
        latency=model.unabsorbed((*model.latency, *terms)),
        categorical=(*model.categorical, *factors),
        auxiliary=[name for name in model.auxiliary if name not in terms],
    )


def _with_groups(
    data: pd.DataFrame, model: CureModel, name: str, main: Estimates
) -> tuple[pd.DataFrame, str]:
    """The data, and their column of subgroups. The halves of a number follow it when it is imputed."""
    factor = name in model.categorical
    column = encode_column(data, name, categorical=factor, rows=main.cohort.rows)
    seen = column.values[~np.isnan(column.values)]
    distinct = np.unique(seen)
    if len(column.levels) > MOST_LEVELS:
        raise ModelError(
            f"It has {len(column.levels)} levels; the limit is {MOST_LEVELS}. Merge some of them."
        )
    if column.levels or len(distinct) <= _FEW_NUMBERS:
        return data, name
    middle = min(np.quantile(seen, 0.5, method="inverted_cdf"), distinct[-2])
    codes = np.full(len(data), -1)
    codes[main.cohort.rows] = np.where(np.isnan(column.values), -1, column.values > middle)
    halves = f"{name}, halved"
    while halves in data.columns:
        halves += "'"
    # The shortest number that parts the same patients: 3.1 for a median of 3.08333.
    roundings = (np.ceil(round(middle * 10**places, 6)) / 10**places for places in range(15))
    edge = level_name(next((one for one in roundings if one < distinct[distinct > middle][0]), middle))
    groups = pd.Categorical.from_codes(codes, [f"up to {edge}", f"over {edge}"])
    return data.assign(**{halves: groups}), halves


def _effects(
    fit: Estimates, arm: str, name: str | None, column: str | None
) -> tuple[pd.DataFrame, Inference]:
    groups = {EVERYONE: np.nan} if column is None else fit.variables[column].reference_first
    reference, *others = fit.variables[arm].reference_first
    found = [_within(fit, arm, column, code) for code in groups.values()]
    estimates, variances, patients, events = np.concatenate(found, axis=2)
    keys = [(group, measure, level) for group in groups for measure in MEASURES for level in others]
    rows = pd.DataFrame(keys, columns=["subgroup", "measure", "level"])
    rows.insert(0, "variable", pd.Series([name] * len(rows), dtype=object))
    rows = rows.assign(reference=reference, patients=patients.mean(axis=0), events=events.mean(axis=0))
    known = np.isfinite(variances).all(axis=0)
    return rows, fit.combine(np.where(known, estimates, 0.0), np.where(known, variances, 1.0)).only(known)


def _within(fit: Estimates, arm: str, column: str | None, code: float) -> Floats:
    """Estimates, variances, patients and events, as (data sets, measures by arms). NaN where undetermined.

    A log ratio is the mean over the subgroup, which matters only if the arm has other interactions.
    """
    control, *treated = fit.variables[arm].reference_first.values()
    insides, counts, contrasts, size = [], [], [], len(fit.layout)
    for values in map(fit.values_of, range(len(fit.solutions))):
        insides.append(np.ones(fit.patients, dtype=bool) if column is None else values[column] == code)
        compared = np.array([insides[-1] & np.isin(values[arm], (control, own)) for own in treated])
        counts.append(
            np.tile([compared.sum(axis=1), (compared & fit.cohort.event).sum(axis=1)], len(MEASURES))
        )
    tallies = np.transpose(counts, (1, 0, 2))
    if min(inside.sum() for inside in insides) < 2:
        return np.concatenate([np.full(tallies.shape, np.nan), tallies])

    def estimand(member: int) -> Estimand:
        arms = Patients.in_each_arm(fit, member, arm, insides[member])
        cure = Estimand.of_means([one.cure_fraction - arms[0].cure_fraction for one in arms[1:]], size)
        means = np.array([np.vstack((one.x, one.z)).mean(axis=1) for one in arms])
        in_incidence = np.arange(size) < len(fit.layout.incidence)
        contrasts.append(np.vstack([(means[1:] - means[0]) * part for part in (in_incidence, ~in_incidence)]))
        assert cure.by_patient is not None
        return Estimand(
            np.append(contrasts[-1] @ fit.solutions.coefficients[member], cure.estimates),
            np.vstack((contrasts[-1], cure.by_coefficients)),
            by_patient=np.pad(cure.by_patient, ((len(contrasts[-1]), 0), (0, 0))),
            among=insides[member],
        )

    estimates, variances = fit.delta_method(estimand)
    known = estimable(np.array(contrasts), variances[:, : -len(treated)])
    known[:, len(treated) :] &= arm not in fit.model.strata
    # A difference in cure is known where its odds ratio is.
    variances[~np.hstack((known, known[:, : len(treated)]))] = np.nan
    return np.array([estimates, variances, *tallies])


def _interaction_tests(fit: Estimates, arm: str, name: str, column: str) -> list[tuple[object, ...]]:
    terms = fit.layout.terms().items()
    places = {
        part: [
            place
            for (own, names), some in terms
            if part in ("both", own) and {arm, column} <= {*names}
            for place in some
        ]
        for part in ("both", *PARTS)
    }
    return [(name, part, *astuple(fit.test_of(own))) for part, own in places.items()]


def _new_warnings(
    fit: Estimates, main: Estimates, arm: str, name: str, effects: tuple[pd.DataFrame, Inference]
) -> list[Notice]:
    usual = {"not-estimable", "few-events", *(notice.code for notice in main.notices)}
    notices = [
        replace(notice, text=f"By {quoted(name)}: {notice.text}")
        for notice in fit.notices
        if notice.level == "warning" and notice.code not in usual
    ]
    rows, found = effects
    expected = (rows["measure"] != "latency") | (arm not in fit.model.strata)
    if thin := list(dict.fromkeys(rows["subgroup"][np.isnan(found.estimate) & expected])):
        text = (
            f"Where {quoted(name)} is {listed_values(thin)}, an arm has too few patients or events for an "
            "estimate. Merge levels on the Data page, or use the weak prior."
        )
        notices.append(Notice("subgroup-not-estimable", text, "warning"))
    return notices
