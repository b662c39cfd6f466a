"""Who lacks a value: logistic regressions of the gap on what else is known of the patients."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from curecore.arrays import Flags, Floats
from curecore.data.columns import Column
from curecore.multiplicity import holm

GAPS_PER_COEFFICIENT = 5
MOST_FITTED = 20_000  # of each kind of patient: thinning by outcome leaves an odds ratio as it is
_NO_RATIO = (np.nan, np.nan, np.nan)

Ratio = tuple[float, float, float]


@dataclass(frozen=True)
class Contrast:
    """A factor's level against its reference, or a number's `step`. A ratio is (odds ratio, low, high)."""

    level: str
    patients: int
    lacking: int
    alone: Ratio = _NO_RATIO
    adjusted: Ratio = _NO_RATIO
    is_reference: bool = False
    step: float = np.nan


@dataclass(frozen=True)
class Predictor:
    """`p_value` is of the likelihood-ratio test without adjustment, and `holm` allows for the other tests."""

    name: str
    contrasts: tuple[Contrast, ...]
    p_value: float
    holm: float


@dataclass(frozen=True)
class WhoLacks:
    """`adjusted_for` are the complete predictors, or none if the gaps are too few for one model of all."""

    patients: int
    lacking: int
    predictors: tuple[Predictor, ...]
    adjusted_for: tuple[str, ...]


def who_lacks(gap: Flags, predictors: Sequence[Column]) -> WhoLacks:
    """Each predictor is judged among the patients who have it."""
    fitted = np.zeros(len(gap), bool)
    for rows in (np.flatnonzero(gap), np.flatnonzero(~gap)):
        fitted[rows[:: -(-len(rows) // MOST_FITTED) or 1]] = True
    usable = [column for column in predictors if _can_tell(gap, column)]
    complete = [column for column in usable if not np.isnan(column.values).any()]
    coefficients = sum(max(1, len(column.levels) - 1) for column in complete)
    if len(usable) < 2 or min(gap.sum(), (~gap).sum()) < GAPS_PER_COEFFICIENT * coefficients:
        complete = []
    found = [_judge(gap, fitted, column, complete) for column in usable]
    adjusted = holm(np.array([np.nan_to_num(p, nan=1) for _, p in found], dtype=float))
    return WhoLacks(
        len(gap),
        int(gap.sum()),
        tuple(
            Predictor(column.name, contrasts, p_value, float(allowed))
            for column, (contrasts, p_value), allowed in zip(usable, found, adjusted, strict=True)
        ),
        tuple(column.name for column in complete),
    )


def _can_tell(gap: Flags, column: Column) -> bool:
    known = ~np.isnan(column.values)
    return bool(0 < gap[known].sum() < known.sum() and np.ptp(column.values[known]) > 0)


def _judge(
    gap: Flags, fitted: Flags, column: Column, others: Sequence[Column]
) -> tuple[tuple[Contrast, ...], float]:
    from scipy.stats import chi2, chi2_contingency

    known = ~np.isnan(column.values)
    alone, gain = _regress(gap, fitted & known, [column])
    rest = [other for other in others if other is not column]
    adjusted = _regress(gap, fitted & known, [column, *rest])[0] if others else {}
    if not column.levels:
        step = float(column.values[known].std(ddof=1))
        ratios = alone.get(0, _NO_RATIO), adjusted.get(0, _NO_RATIO)
        contrast = Contrast("", int(known.sum()), int(gap[known].sum()), *ratios, step=step)
        return (contrast,), float(chi2.sf(gain, 1))
    codes = column.values[known].astype(np.intp)
    patients = np.bincount(codes, minlength=len(column.levels))
    lacking = np.bincount(codes[gap[known]], minlength=len(column.levels))
    seen = np.flatnonzero(patients).tolist()
    reference = next((code for code in seen if 0 < lacking[code] < patients[code]), None)
    # An adjusted ratio is left out if its fit had to take another reference.
    adjusted = adjusted if reference is not None and min(adjusted, default=reference) == reference else {}
    contrasts = tuple(
        Contrast(
            column.levels[code],
            int(patients[code]),
            int(lacking[code]),
            alone.get(code, _NO_RATIO),
            adjusted.get(code, _NO_RATIO),
            is_reference=code == reference,
        )
        for code in seen
    )
    counts = np.array([lacking, patients - lacking])[:, seen]
    return contrasts, float(chi2_contingency(counts, correction=False, lambda_="log-likelihood").pvalue)


def _regress(gap: Flags, rows: Flags, columns: Sequence[Column]) -> tuple[dict[int, Ratio], float]:
    """The first column's ratios by level, its reference's being absent (NaN); and the gain in deviance."""
    from statsmodels.discrete.discrete_model import Logit

    rows = _without_settled_levels(gap, rows, columns)
    if not 0 < gap[rows].sum() < rows.sum():
        return {}, np.nan
    own, *others = (_terms(column, rows) for column in columns)
    kept: list[Floats] = [np.ones(rows.sum())]
    places = {}
    for code, term in [*own.items(), *((None, term) for terms in others for term in terms.values())]:
        if _adds_to(kept, term):
            places[code] = len(kept)
            kept.append(term)
    places.pop(None, None)
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # a failure is read from the result
        try:
            fit = Logit(gap[rows].astype(float), np.column_stack(kept)).fit(disp=False)
        except np.linalg.LinAlgError:
            return {}, np.nan
        gain = float(fit.llr)
        if not fit.mle_retvals["converged"]:
            return {}, gain
        ratios = np.exp(np.column_stack([fit.params, fit.conf_int()]))
    reference = {int(columns[0].values[rows].min()): _NO_RATIO} if columns[0].levels else {}
    return reference | {
        code: tuple(ratios[at].tolist()) for code, at in places.items() if code is not None
    }, gain


def _without_settled_levels(gap: Flags, rows: Flags, columns: Sequence[Column]) -> Flags:
    """A level in which none or all lack the value has infinite odds, and says nothing of other terms."""
    while True:
        before = rows.sum()
        for column in (column for column in columns if column.levels):
            mixed = np.intersect1d(column.values[rows & gap], column.values[rows & ~gap])
            rows = rows & np.isin(column.values, mixed)
        if rows.sum() == before:
            return rows


def _terms(column: Column, rows: Flags) -> dict[int, Floats]:
    values = column.values[rows]
    if column.levels:
        return {int(code): (values == code).astype(float) for code in np.unique(values)[1:]}
    return {0: (values - values.mean()) / np.nanstd(column.values, ddof=1)}


def _adds_to(kept: list[Floats], term: Floats) -> bool:
    design = np.column_stack([*kept, term])
    return bool(np.linalg.matrix_rank(design.T @ design, rtol=1e-10) > len(kept))
