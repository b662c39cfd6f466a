"""A share of patients in each arm, and the differences between arms, in words and as a picture."""

import math

from curecore.render import numbers
from curecore.render.charts.chart import INK, Axis, Chart, Colour, Marker, Panel, Points, Rule, Texts
from curecore.render.charts.panels import shortened
from curecore.report.vocabulary import Vocabulary
from curecore.wording import listed

MOST_ARMS_IN_A_SENTENCE = 4
_LABEL_CHARACTERS = 20

# A label, an estimate and its 95% limits. A difference is in percentage points.
Row = tuple[str, float, float, float]


def arm_name(column: str | None, level: str, words: Vocabulary) -> str:
    """A level that is a bare number means nothing without its column."""
    is_number = level.lstrip("-").replace(".", "", 1).isdigit()
    return f"{words.label(column or '')} {level}" if is_number else level


def by_arm(arms: list[Row], column: str | None, words: Vocabulary) -> str:
    """ "is 41.0% with Treatment A and 57.2% with B", or the range of many arms."""
    label, few = words.label(column or ""), len(arms) <= MOST_ARMS_IN_A_SENTENCE
    quoted = arms if few else [extreme(arms, key=lambda row: row[1]) for extreme in (min, max)]
    # The first group also says what kind of group it is.
    names = [
        name if place or name.startswith(label) else f"{label} {name}"
        for place, (name, *_) in enumerate(quoted)
    ]
    shares = [f"{numbers.percent(row[1], 1)} with {name}" for row, name in zip(quoted, names, strict=True)]
    return f"is {listed(shares)}" if few else f"ranges from {shares[0]} to {shares[1]}"


def gap_in_words(value: float, low: float, high: float) -> str:
    return f"{_points(value)} percentage points (95% CI {_points(low)} to {_points(high)})"


def _points(value: float) -> str:
    """One decimal, or as many as it takes for a limit not to be rounded onto 0."""
    places = next((places for places in (1, 2, 3) if round(value, places)), 1)
    return ("+" if round(value, places) > 0 else "") + numbers.decimal(value, places)


def points_interval(value: float, low: float, high: float) -> str:
    return "not estimable" if math.isnan(value) else f"{_points(value)} ({_points(low)} to {_points(high)})"


def share_interval(value: float, low: float, high: float) -> str:
    return "not estimable" if math.isnan(value) else numbers.percent_interval(value, low, high, 1)


def arms_chart(
    arms: list[Row],
    differences: list[Row],
    *,
    title: str,
    axis: str,
    state: str,
    alt: str,
    caption: str,
    colour: Colour = INK,
    marker: Marker = "circle",
) -> Chart:
    """The reference comes first. `state` is what the patients in the share are, as "cured"."""
    y = Axis(limits=(len(arms) - 0.5, -0.5), visible=False)
    reach = 1.15 * max([1.0, *(abs(end) for row in differences for end in row[2:] if math.isfinite(end))])
    names = [shortened(name, _LABEL_CHARACTERS) for name, *_ in arms]

    def points(rows: list[Row]) -> Points:
        _, value, low, high = zip(*rows, strict=True)
        places = range(len(arms) - len(rows), len(arms))
        return Points(value, places, x_interval=(low, high), colour=colour, marker=marker, size=10)

    def column(title: str, texts: list[str]) -> Panel:
        marks = [Texts(0.02, range(len(arms)), texts, align="left")]
        return Panel(marks, Axis(limits=(0, 1), visible=False), y, title=title, size=0.95)

    panels = [
        Panel(
            [points(arms)],
            Axis(axis, limits=(0, 1), percent=True, ticks=(0, 0.5, 1)),
            Axis(limits=y.limits, ticks=range(len(arms)), tick_text=names, grid=False),
        ),
        column(f"{state.capitalize()} (95% CI)", [share_interval(*row[1:]) for row in arms]),
        Panel(
            [Rule(x=0.0), points(differences)],
            Axis(f"← fewer | more {state} →", limits=(-reach, reach), grid=False),
            y,
        ),
        column("Difference, points", ["reference", *(points_interval(*row[1:]) for row in differences)]),
    ]
    return Chart(
        title,
        panels,
        alt=alt,
        caption=caption,
        columns=4,
        share_y=True,
        height=85 + 32 * len(arms),
        legend=False,
    )
