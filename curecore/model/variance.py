"""The one place where a figure that follows from a fit gets its variance, by the delta method."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import starmap
from typing import Self

import numpy as np

from curecore.arrays import Flags, Floats, Ints
from curecore.model.centres import Centres, Sandwich
from curecore.model.engine.profiling import ProfileDerivatives
from curecore.model.inference import contrast_variances


@dataclass(frozen=True)
class Mean:
    """Each patient's value, and the gradient of their mean.

    That is by the coefficients and then the baseline, and after them by those of any competing event.
    """

    values: Floats
    gradient: Floats

    def __add__(self, other: "Mean") -> "Mean":
        return Mean(self.values + other.values, self.gradient + other.gradient)

    def __sub__(self, other: "Mean") -> "Mean":
        return Mean(self.values - other.values, self.gradient - other.gradient)


@dataclass(frozen=True)
class Estimand:
    """Figures in one data set, with their gradients on a further axis.

    `by_baseline` is by all of the baseline's parameters or, where each figure rests on few, by those in
    `places`. A figure that is a mean over patients has each one's value on the last axis of `by_patient`;
    `among` marks them, if they are not everyone. `competing` has the gradients by that event's model.
    """

    estimates: Floats
    by_coefficients: Floats
    by_baseline: Floats | None = None
    places: Ints | None = None
    by_patient: Floats | None = None
    among: Flags | None = None
    competing: "Estimand | None" = None

    @classmethod
    def of_means(cls, means: Sequence[Mean], *sizes: int) -> Self:
        """`sizes` are a fit's. The number of coefficients will do, unless a competing event has a say."""
        values = np.array([mean.values for mean in means])
        gradients = np.split(np.array([mean.gradient for mean in means]), np.cumsum(sizes[:3]), axis=1)
        own, *others = (
            cls(values.mean(axis=1), by_coefficients, by_baseline if by_baseline.any() else None)
            for by_coefficients, by_baseline in zip(gradients[::2], gradients[1::2], strict=False)
        )
        return replace(own, by_patient=values, competing=others[0] if others else None)

    @property
    def by_model(self) -> list["Estimand"]:
        return [self] if self.competing is None else [self, self.competing]

    def pair_sums(self) -> "Estimand":
        """Of a row of figures, each added to each: their variances give the covariances."""

        def summed(rows: Floats) -> Floats:
            return (rows[:, None] + rows).reshape(len(rows) ** 2, *rows.shape[1:])

        assert self.places is None
        return replace(
            self,
            estimates=summed(self.estimates),
            by_coefficients=summed(self.by_coefficients),
            by_baseline=None if self.by_baseline is None else summed(self.by_baseline),
            by_patient=None if self.by_patient is None else summed(self.by_patient),
            competing=self.competing and self.competing.pair_sums(),
        )


@dataclass(frozen=True)
class Uncertainty:
    """Of one model in one data set. A figure that rests on the baseline needs `reduced`."""

    covariance: Floats
    reduced: ProfileDerivatives | None = None
    sandwich: Sandwich | None = None


def variances(estimand: Estimand, models: Sequence[Uncertainty], centres: Centres | None = None) -> Floats:
    """The likelihood factorises, so without centres the models and the trial's case mix are independent."""
    pairs, values = list(zip(estimand.by_model, models, strict=True)), estimand.by_patient
    if centres is None:
        case_mix = 0.0 if values is None else values.var(axis=-1, ddof=1) / values.shape[-1]
        return sum((_within_model(*pair) for pair in pairs), np.asarray(case_mix))
    influence, undetermined = (np.sum(part, axis=0) for part in zip(*starmap(_by_centre, pairs), strict=True))
    if values is not None:
        deviations = np.zeros((len(values), len(centres.of_patient)))
        among = slice(None) if estimand.among is None else estimand.among
        deviations[:, among] = (values - values.mean(axis=1, keepdims=True)) / values.shape[1]
        influence = influence + centres.sums(deviations)
    return np.vecdot(influence, influence) + undetermined


def _net_of_baseline(estimand: Estimand, model: Uncertainty) -> Floats:
    """The gradient by the coefficients, with the baseline following them."""
    gradient, by_baseline = estimand.by_coefficients, estimand.by_baseline
    if by_baseline is None or model.reduced is None:
        return gradient
    if estimand.places is None:
        return gradient - by_baseline @ model.reduced.response[0].T
    return gradient - np.einsum(
        "...tm,ctm->...tc", by_baseline, model.reduced.response[0][:, estimand.places]
    )


def _solved(reduced: ProfileDerivatives, rows: Floats) -> Floats:
    return reduced.block.solve(rows[:, None].copy())[0][:, 0]


def _within_model(estimand: Estimand, model: Uncertainty) -> Floats:
    found = contrast_variances(_net_of_baseline(estimand, model), model.covariance)
    if (by_baseline := estimand.by_baseline) is None or model.reduced is None:
        return found
    if estimand.places is None:  # the baseline has a variance of its own besides
        return found + np.vecdot(_solved(model.reduced, by_baseline), by_baseline)
    return found + model.reduced.block.variances(estimand.places, by_baseline)


def _by_centre(estimand: Estimand, model: Uncertainty) -> tuple[Floats, Floats]:
    """Each centre's influence, on a last axis; and the variance from what the data leave free."""
    sandwich, reduced, by_baseline = model.sandwich, model.reduced, estimand.by_baseline
    assert sandwich is not None and reduced is not None
    gradient = _net_of_baseline(estimand, model)
    influence = gradient @ sandwich.influence
    if by_baseline is not None and estimand.places is None:
        influence += (sandwich.baseline_scores @ _solved(reduced, by_baseline).T).T
    elif by_baseline is not None and estimand.places is not None:
        used, position = np.unique_inverse(estimand.places)
        units = (used[:, None] == np.arange(reduced.response.shape[2])).astype(float)
        on_used = (sandwich.baseline_scores @ _solved(reduced, units).T).T
        influence += np.einsum("...tm,tmg->...tg", by_baseline, on_used[position])
    return influence, contrast_variances(gradient, sandwich.undetermined)
