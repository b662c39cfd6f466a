"""A share of patients in each arm, and the differences between arms, in words and as a picture."""

import math

from curecore.render import numbers
from curecore.report.vocabulary import Vocabulary
from curecore.wording import listed

MOST_ARMS_IN_A_SENTENCE = 4

# A label, an estimate and its limits. A difference is in percentage points.
Share = tuple[str, float, float, float]


def by_arm(arms: list[Share]) -> str:
    """ "is 41.0% with Placebo and 57.2% with Drug", or the range of many arms."""
    few = len(arms) <= MOST_ARMS_IN_A_SENTENCE
    quoted = arms if few else [extreme(arms, key=lambda row: row[1]) for extreme in (min, max)]
    shares = [f"{numbers.percent(share, 1)} with {name}" for name, share, *_ in quoted]
    return f"is {listed(shares)}" if few else f"ranges from {shares[0]} to {shares[1]}"


def gap_in_words(value: float, low: float, high: float, words: Vocabulary) -> str:
    return f"{signed(value)} percentage points ({words.ci} {signed(low)} to {signed(high)})"


def signed(value: float, places: int = 1) -> str:
    """With up to two more decimals, if it takes them for a limit not to be rounded onto 0."""
    places = next((more for more in range(places, places + 3) if round(value, more)), places)
    return ("+" if round(value, places) > 0 else "") + numbers.decimal(value, places)


def signed_interval(value: float, low: float, high: float, places: int = 1) -> str:
    if math.isnan(value):
        return "not estimable"
    return "{} ({} to {})".format(*(signed(one, places) for one in (value, low, high)))


def share_interval(value: float, low: float, high: float) -> str:
    return "not estimable" if math.isnan(value) else numbers.percent_interval(value, low, high, 1)
