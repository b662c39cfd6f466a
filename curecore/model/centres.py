"""Variances that allow for centres: a sandwich of each centre's summed scores.

A centre pulls the fit towards itself, which shrinks its own score. Kauermann and Carroll's (2001) correction
undoes that by (I - H)^(-1/2), where H is the centre's share of the patients' score products.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from curecore.arrays import Floats, Ints
from curecore.errors import ModelError
from curecore.model.baselines.protocol import PatientScores
from curecore.model.engine.blocks import LEAST_CURVATURE
from curecore.model.engine.profiling import ProfileDerivatives
from curecore.model.inference import LARGEST_VARIANCE
from curecore.notices import Notice
from curecore.wording import counted, quoted

if TYPE_CHECKING:
    from scipy.sparse import csr_array

FEWEST_CENTRES, ENOUGH_CENTRES = 5, 15
# With more centres than this, the correction is by each one's share of the patients.
_MOST_CORRECTED = 500
_LARGEST_SHARE, _DOMINANT_SHARE = 0.75, 0.9


@dataclass(frozen=True)
class Centres:
    """`of_patient` runs from 0 to below their number."""

    of_patient: Ints

    @classmethod
    def of(cls, codes: Ints) -> Self:
        return cls(np.unique_inverse(codes).inverse_indices)

    def __len__(self) -> int:
        return len(self.shares)

    @cached_property
    def shares(self) -> Floats:
        return np.bincount(self.of_patient) / len(self.of_patient)

    @property
    def df(self) -> int:
        return len(self) - 1

    @cached_property
    def _membership(self) -> "csr_array":
        from scipy.sparse import csr_array

        count = len(self.of_patient)
        return csr_array((np.ones(count), (self.of_patient, np.arange(count))))

    @property
    def _correction(self) -> Floats:
        return (1 - np.minimum(self.shares, _LARGEST_SHARE)) ** -0.5

    def sums(self, influences: Floats) -> Floats:
        """(figures, patients) -> (figures, centres), corrected by each centre's share of the patients."""
        return (self._membership @ influences.T).T * self._correction

    def score_sums(self, scores: Floats) -> tuple[Floats, float]:
        """As `sums`, with the full correction; and the largest share that a centre has of any contrast."""
        scores = scores - scores.mean(axis=1, keepdims=True)
        sizes, axes = np.linalg.eigh(scores @ scores.T)
        kept = sizes > 1 / LARGEST_VARIANCE
        if len(self) > _MOST_CORRECTED or not kept.any():
            return self.sums(scores), float(self.shares.max())
        root = axes[:, kept] * np.sqrt(sizes[kept])
        white = scores.T @ (root / sizes[kept])
        products = np.stack([self._membership @ (white * column[:, None]) for column in white.T], axis=1)
        shares, own_axes = np.linalg.eigh(products)
        along = (self._membership @ white)[:, None] @ own_axes
        along /= np.sqrt(1 - np.minimum(shares, _LARGEST_SHARE))[:, None]
        return root @ (along @ own_axes.mT)[:, 0].T, float(shares.max())

    def influence_sums(self, influence: Floats) -> Floats:
        """Each centre's influence on one figure, with the full correction."""
        size = float(np.linalg.norm(influence)) or 1.0
        return size * self.score_sums(influence[None] / size)[0][0]

    def baseline_sums(self, scores: PatientScores, size: int) -> "csr_array":
        """(centres, the baseline's parameters)"""
        from scipy.sparse import csr_array

        centre = self.of_patient.repeat(scores.places.shape[1])
        corrected = scores.by_baseline.ravel() * self._correction[centre]
        return csr_array((corrected, (centre, scores.places.ravel())), shape=(len(self), size))

    def require_enough(self, column: str) -> None:
        if len(self) < FEWEST_CENTRES:
            raise ModelError(
                f"{quoted(column)} gives only {counted(len(self), 'centre')}, and allowing for centres takes "
                f"at least {FEWEST_CENTRES}. If each has every arm, make it a stratum or a covariate instead."
            )

    def notices(self, column: str, largest_share: float) -> list[Notice]:
        text = f"Intervals and tests allow for the {len(self):,} centres in {quoted(column)}."
        notices = [Notice("centres", text)]
        effective = 1 / (self.shares @ self.shares)
        if len(self) < ENOUGH_CENTRES or effective < ENOUGH_CENTRES / 2:
            uneven = "" if len(self) < ENOUGH_CENTRES else f", so uneven that they count as {effective:.0f}"
            text = (
                f"There are only {len(self):,} centres{uneven}. So few give a rough measure of how centres "
                "differ, and the intervals may be too narrow."
            )
            notices.append(Notice("few-centres", text, "warning"))
        elif largest_share > _DOMINANT_SHARE:
            text = (
                "One centre holds nearly all that is known of some coefficient, whose interval may therefore "
                "be too narrow. Merge or remove any level that is found in only one centre."
            )
            notices.append(Notice("few-centres", text, "warning"))
        return notices


@dataclass(frozen=True)
class Sandwich:
    """Of one model in one data set. `influence` is how far each centre (last axis) moves each coefficient.

    What the data leave free has no scores, and keeps its huge variance in `undetermined`.
    """

    influence: Floats
    undetermined: Floats
    baseline_scores: "csr_array"
    largest_share: float

    @classmethod
    def of(
        cls, centres: Centres, x: Floats, z: Floats, scores: PatientScores, reduced: ProfileDerivatives
    ) -> Self:
        response = reduced.response[0]
        efficient = np.vstack((x * scores.by_log_odds, z * scores.by_predictor))
        for places, by_baseline in zip(scores.places.T, scores.by_baseline.T, strict=True):
            efficient -= response[:, places] * by_baseline
        curvatures, axes = np.linalg.eigh(reduced.information[0])
        variances = 1 / np.maximum(np.abs(curvatures), LEAST_CURVATURE)
        free = variances > LARGEST_VARIANCE
        sums, largest_share = centres.score_sums(efficient)
        return cls(
            (axes * (variances * ~free)) @ axes.T @ sums,
            (axes * (variances * free)) @ axes.T,
            centres.baseline_sums(scores, response.shape[1]),
            largest_share,
        )

    @property
    def covariance(self) -> Floats:
        return self.influence @ self.influence.T + self.undetermined
