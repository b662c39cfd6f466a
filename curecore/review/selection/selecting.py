"""Which candidates belong in each part: an adaptive lasso on every completed data set, then a vote."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real

import numpy as np
import pandas as pd

from curecore.arrays import Flags, Floats
from curecore.errors import FitError, InputError, ModelError
from curecore.imputation.pooled_fit import PooledFit, fit_imputed_with
from curecore.imputation.settings import METROPOLIS_STEPS, FitSettings
from curecore.model.specification import PARTS, CureModel, Term, names_in
from curecore.notices import Notice
from curecore.progress import Progress, silent, stage
from curecore.review.selection.penalised import PenalisedModels, TermKey, tune, with_main_effects
from curecore.review.sensitivity.models import full_model

Forced = Sequence[Term] | Mapping[str, Sequence[Term]]

OPTIMISM = Notice(
    "selection-optimistic",
    "Intervals and p-values of a model chosen on these same data are optimistic: they ignore the search, so "
    "effects look larger and more certain than they are. Report the model as exploratory.",
    "warning",
)
# The completed data sets are fitted in batches of about this many cells of design matrix.
_BATCH_CELLS = 1_000_000


@dataclass(frozen=True, eq=False)
class Selection:
    """`full_fit` is the unpenalised fit with every candidate in both parts.

    `kept` has a row for each completed data set and a column for each of `terms`. `penalties` holds each data
    set's chosen penalties for incidence and latency.
    """

    threshold: float
    notices: tuple[Notice, ...]
    terms: tuple[TermKey, ...] = field(repr=False)
    forced: Flags = field(repr=False)
    kept: Flags = field(repr=False)
    penalties: Floats = field(repr=False)
    full_fit: PooledFit = field(repr=False)

    @property
    def frequency(self) -> Floats:
        return self.kept.sum(axis=0) / len(self.kept)

    @property
    def selected(self) -> Flags:
        return self.frequency >= self.threshold

    @property
    def model(self) -> CureModel:
        """The selected terms, with the coding and auxiliary variables of the model that was given."""
        chosen = [term for term, selected in zip(self.terms, self.selected, strict=True) if selected]
        incidence, latency = ([names for own, names in chosen if own == part] for part in PARTS)
        return replace(self.full_fit.model, incidence=incidence, latency=latency)

    def summary(self) -> pd.DataFrame:
        """A row per part and candidate.

        Columns: `part`, `variable`, `frequency` (the share of data sets that kept it), `selected`, `forced`.
        """
        return pd.DataFrame(
            {
                "part": [part for part, _ in self.terms],
                "variable": [":".join(names) for _, names in self.terms],
                "frequency": self.frequency,
                "selected": self.selected,
                "forced": self.forced,
            }
        )

    def at(self, threshold: float) -> "Selection":
        """The same fits under another threshold."""
        return replace(self, threshold=_threshold(threshold))


def select_variables(
    data: pd.DataFrame,
    model: CureModel,
    threshold: float = 0.5,
    seed: int | None = None,
    *,
    forced: Forced = (),
    method: str = "exact",
    imputations: int | None = None,
    iterations: int | None = None,
    draws: Mapping[str, str] | None = None,
    matching: Sequence[str] = (),
    metropolis_steps: int = METROPOLIS_STEPS,
    jobs: int | None = None,
    progress: Progress = silent,
) -> Selection:
    """Treat every term of a model as a candidate for both parts, and select among them by adaptive lasso.

    Args:
        data: One row per patient.
        model: Its terms are the candidates.
        threshold: A term is selected if it is kept in at least this share of the completed data sets.
        seed: Repeats a run exactly. Without one, a seed is drawn and recorded on the result.
        forced: Terms that stay in both parts, or a mapping from "incidence" and "latency" to such terms.
        method: "exact" or "approximate".
        imputations: Completed data sets; by default the percentage of incomplete patients, at least 20.
        iterations: Rounds of each chain; by default 10 to 100, rising with that percentage.
        draws: "normal" or "recorded" for any number, as {"nodes": "recorded"}. By default a count, or a
            skewed or bounded number, is filled with recorded values only.
        matching: Numbers to fill by predictive mean matching, under the approximate method.
        metropolis_steps: Steps for each exact draw of a normal number.
        jobs: Processes to use; by default up to 8, if the work is long. It changes no result.
        progress: Called with the share done and a text. Raising from it cancels the work.

    Returns:
        The selection. `model` has the selected terms, and `summary()` how often each was kept.
    """
    options = FitSettings.among(locals())
    return select_with(data, model, threshold, forced, method, options, progress)


def select_with(
    data: pd.DataFrame,
    model: CureModel,
    threshold: float,
    forced: Forced,
    method: str,
    options: FitSettings,
    progress: Progress,
) -> Selection:
    threshold, full = _threshold(threshold), full_model(model)
    if not full.incidence:
        raise ModelError("There is nothing to select from. Name the candidates in either part of the model.")
    if full.cluster is not None:
        raise ModelError(
            "Variable selection cannot allow for centres: its criterion counts every patient as independent. "
            "Choose the covariates beforehand."
        )
    held = _forced_terms(forced, full)
    fit = fit_imputed_with(data, full, method, options, stage(progress, 0, 0.3))
    terms = tuple(fit.layout.terms())
    held_flags = with_main_effects(np.array([term in held for term in terms]), terms)
    kept, penalties = _fit_all(fit, held_flags, stage(progress, 0.3, 1))
    notices = (*_about_the_full_fit(fit), *_failures(len(kept), len(fit.solutions)), OPTIMISM)
    return Selection(threshold, notices, terms, held_flags, kept, penalties, fit)


def _fit_all(fit: PooledFit, forced: Flags, progress: Progress) -> tuple[Flags, Floats]:
    """The kept terms and the penalties of each data set that could be fitted."""
    sets = len(fit.solutions)
    count = min(sets, -(-sets * fit.patients * len(fit.layout) // _BATCH_CELLS))
    found = []
    for done, batch in enumerate(np.array_split(np.arange(sets), count)):
        members = [fit.values_of(member) for member in batch.tolist()]
        values = {name: np.stack([one[name] for one in members]) for name in fit.model.covariates}
        models = PenalisedModels.of(fit.cohort, fit.layout, values, len(batch), forced)
        found.append(tune(models, stage(progress, done / count, (done + 1) / count)))
    usable = np.concatenate([np.isfinite(tuned.bic) for tuned in found])
    return (
        np.concatenate([tuned.kept for tuned in found])[usable],
        np.concatenate([tuned.penalties for tuned in found])[usable],
    )


def _about_the_full_fit(fit: PooledFit) -> list[Notice]:
    """Its notices, worded so that a report's reader does not take them for the main model's."""
    return [
        notice
        if notice in fit.cohort.notices
        else replace(notice, text=f"With all candidates: {notice.text}")
        for notice in fit.notices
        if notice.code != "nothing-missing"
    ]


def _failures(fitted: int, sets: int) -> list[Notice]:
    if fitted == sets:
        return []
    text = f"The penalised model could not be fitted to {sets - fitted} of {sets} completed data sets."
    if 2 * fitted <= sets:
        raise FitError(f"{text} Use fewer candidates, or merge rare levels.")
    return [Notice("selection-failures", f"{text} The frequencies rest on the others.", "warning")]


def _threshold(given: object) -> float:
    if isinstance(given, bool) or not isinstance(given, Real) or not 0 < float(given) <= 1:
        raise InputError(f"The threshold must be a share above 0 and at most 1, such as 0.5; got {given!r}.")
    return float(given)


def _forced_terms(forced: Forced, full: CureModel) -> set[TermKey]:
    by_part = forced if isinstance(forced, Mapping) else dict.fromkeys(PARTS, forced)
    if unknown := [part for part in by_part if part not in PARTS]:
        raise InputError(f"`forced` names the part {unknown[0]!r}. Use 'incidence' or 'latency'.")
    wanted = CureModel(full.time, full.event, by_part.get("incidence", ()), by_part.get("latency", ()))
    candidates = {frozenset(names_in(term)): names_in(term) for term in full.incidence}
    held = set()
    for part in PARTS:
        for names in map(names_in, wanted.terms(part)):
            if frozenset(names) not in candidates:
                raise ModelError(
                    f"'{':'.join(names)}' is forced in, but it is not a candidate. Add it to the "
                    "candidates, or do not force it."
                )
            held.add((part, candidates[frozenset(names)]))
    return held
