"""What the baselines have to say of tied times and of a missing plateau."""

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


def heaviest_tie(risk_sets: RiskSets) -> str:
    counts = risk_sets.event_counts
    return f"{counts.max():,.0f} of the {counts.sum():,.0f} events share one time"


def coarse_times(risk_sets: RiskSets, harm: str) -> list[Notice]:
    text = f"The times are coarse: {heaviest_tie(risk_sets)}. With so many ties {harm}"
    return [Notice("coarse-times", text, "warning")] if is_coarse(risk_sets.event_counts) else []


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
    return [] if risk_sets.tail_size else [Notice("no-plateau", text, "warning")]
