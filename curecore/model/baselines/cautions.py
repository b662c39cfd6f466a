"""What the baselines have to say of tied times and of a missing plateau."""

import numpy as np

from curecore.arrays import Floats
from curecore.model.engine.risk_sets import RiskSets
from curecore.notices import Notice

# Past this chance that two events tie, Breslow's rule lowers the cure fraction by a point or more.
_MOST_TIED = 0.04
_HEAVY_TIE = 5


def is_coarse(counts: Floats) -> bool:
    """Whether times with this many events each should count as grouped."""
    tied, events = counts @ (counts - 1), counts.sum()
    return bool(counts.max(initial=0) >= _HEAVY_TIE and tied > _MOST_TIED * events * (events - 1))


def _counts(risk_sets: RiskSets) -> Floats:
    """The events at each time, over all strata."""
    return np.bincount(
        np.unique_inverse(risk_sets.event_times).inverse_indices, risk_sets.event_counts
    ).astype(float)


def heaviest_tie(risk_sets: RiskSets) -> str:
    counts = _counts(risk_sets)
    return f"{counts.max():,.0f} of the {counts.sum():,.0f} events share one time"


def coarse_times(risk_sets: RiskSets, harm: str) -> list[Notice]:
    text = f"The times are coarse: {heaviest_tie(risk_sets)}. With so many ties {harm}"
    return [Notice("coarse-times", text, "warning")] if is_coarse(_counts(risk_sets)) else []


def grouped_times(risk_sets: RiskSets) -> list[Notice]:
    text = (
        f"The times are treated as grouped ({heaviest_tie(risk_sets)}): each event happened at some point "
        "since the time before."
    )
    return [Notice("grouped-times", text)]


def no_plateau(risk_sets: RiskSets, assumption: str) -> list[Notice]:
    text = (
        "Nobody was followed past the last event, so the data show no plateau. The cure fraction rests "
        f"on the assumption {assumption}; do not quote it without saying so."
    )
    followed = np.bincount(risk_sets.stratum, 1 - risk_sets.exposed) > 0
    if followed.any() and not followed.all():
        text = (
            f"In {(~followed).sum()} of the {len(followed)} strata, nobody was followed past the stratum's "
            f"last event. Their cure fractions rest on the assumption {assumption}."
        )
    return [] if followed.all() else [Notice("no-plateau", text, "warning")]
