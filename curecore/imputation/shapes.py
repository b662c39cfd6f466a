"""Whether a bell curve will do for a number's gaps, or only values that were recorded."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
from scipy.special import ndtr

from curecore.arrays import Floats
from curecore.errors import InputError, ModelError
from curecore.imputation.links import Link
from curecore.model.cohort import Cohort
from curecore.notices import Notice
from curecore.wording import quoted

DRAWS = ("normal", "recorded")
_FEW_VALUES = 12
_NOTABLE_SKEW = 0.6
_NOTABLY_OUTSIDE = 0.025


def unlike_normal(seen: Floats) -> str | None:
    """How recorded values depart from a bell curve, if they do by more than chance."""
    count, low, high, mean = len(seen), seen.min(), seen.max(), seen.mean()
    spread = (high - low) * ((seen - mean) / (high - low)).std()  # squares of the raw values could overflow
    near_zero = low >= 0 and mean < 3 * spread
    # Whole numbers far from zero are rounded measurements, such as an enzyme's level.
    counts = (near_zero and low < _FEW_VALUES) or high - low < _FEW_VALUES
    if low >= 0 and (seen == seen.round()).all() and counts:
        return "a count or score"
    if abs(np.mean(((seen - mean) / spread) ** 3)) > max(_NOTABLE_SKEW, 5 * np.sqrt(6 / count)):
        return "skewed"
    # A normal sample leaves about 2/n of its curve beyond its own extremes.
    outside = ndtr((low - mean) / spread) + ndtr((mean - high) / spread)
    return "bounded" if near_zero or outside > _NOTABLY_OUTSIDE + 12 / count else None


def checked_draws(draws: Mapping[str, str] | None) -> dict[str, str]:
    if draws is None:
        return {}
    if not isinstance(draws, Mapping) or any(kind not in DRAWS for kind in draws.values()):
        raise InputError(f"Give `draws` as a mapping from column to 'normal' or 'recorded'; got {draws!r}.")
    return dict(draws)


def recorded_only(
    cohort: Cohort, draws: Mapping[str, str], links: Sequence[Link], matching: Collection[str]
) -> tuple[set[str], list[Notice]]:
    """The numbers to fill with recorded values. One that other columns follow always is."""
    followers, sources = {link.name for link in links}, {name for link in links for name in link.sources}
    for name in draws:
        if name not in cohort.variables:
            raise ModelError(
                f"`draws` names {quoted(name)}, which the model does not use. Check its spelling."
            )
    chosen, notices = set(), []
    for name, variable in cohort.variables.items():
        seen = cohort.recorded(name)
        if variable.support is not None or len(seen) == len(cohort) or name in followers:
            continue
        shape = unlike_normal(seen)
        if name in sources or name in matching or draws.get(name) == "recorded":
            chosen.add(name)
        elif shape and name not in draws:
            chosen.add(name)
            text = (
                f"{quoted(name)} is {shape}, so its gaps were filled with recorded values, not from a bell "
                "curve."
            )
            notices.append(Notice("recorded-draws", text))
        elif shape:
            text = (
                f"{quoted(name)} is {shape}, but its gaps are set to be filled from a bell curve. That can "
                "give impossible values, and bias its effect. Set its draws to automatic or to recorded "
                "values."
            )
            notices.append(Notice("normal-draws", text, "warning"))
    return chosen, notices
