"""A share of patients in each arm, and the differences between arms, in words and as a picture."""

import math

from curecore.render import numbers
from curecore.render.charts.chart import Axis, Chart, Panel, Points, Rule, Texts
from curecore.render.charts.panels import shortened
from curecore.report.method_styles import METHOD_STYLES
from curecore.report.vocabulary import Vocabulary
from curecore.wording import listed

MOST_ARMS_IN_A_SENTENCE = 4
_LABEL_CHARACTERS = 20

# A label, an estimate and its limits. A difference is in percentage points.
Row = tuple[str, float, float, float]


def arm_name(column: str | None, level: str, words: Vocabulary) -> str:
    """A level that is a bare number means nothing without its column."""
    is_number = level.lstrip("-").replace(".", "", 1).isdigit()
    return f"{words.label(column or '')} {level}" if is_number else level


def by_arm(arms: list[Row], column: str | None, words: Vocabulary) -> str:
    """ "is 41.0% with Treatment A and 57.2% with B", or the range of many arms."""
    label, few = words.label(column or ""), len(arms) <= MOST_ARMS_IN_A_SENTENCE
    quoted = arms if few else [extreme(arms, key=lambda row: row[1]) for extreme in (min, max)]
    names = [name for name, *_ in quoted]
    if names[0].casefold() in ("no", "yes", "false", "true") or len(names[0]) <= 2:
        names[0] = f"{label} {names[0]}"  # such a name says too little by itself
    shares = [f"{numbers.percent(row[1], 1)} with {name}" for row, name in zip(quoted, names, strict=True)]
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


def cure_chart(
    arms: list[Row],
    differences: list[Row],
    words: Vocabulary,
    *,
    method: str,
    title: str,
    alt: str,
    caption: str,
) -> Chart:
    """The reference comes first."""
    style = METHOD_STYLES[method]
    y = Axis(limits=(len(arms) - 0.5, -0.5), visible=False)
    reach = 1.15 * max([1.0, *(abs(end) for row in differences for end in row[2:] if math.isfinite(end))])
    names = [shortened(name, _LABEL_CHARACTERS) for name, *_ in arms]

    def points(rows: list[Row]) -> Points:
        _, value, low, high = zip(*rows, strict=True)
        places = range(len(arms) - len(rows), len(arms))
        return Points(
            value, places, x_interval=(low, high), colour=style.colour, marker=style.marker, size=10
        )

    def column(title: str, texts: list[str]) -> Panel:
        marks = [Texts(0.02, range(len(arms)), texts, align="left")]
        return Panel(marks, Axis(limits=(0, 1), visible=False), y, title=title, size=0.95)

    panels = [
        Panel(
            [points(arms)],
            Axis("Chance of cure", limits=(0, 1), percent=True, ticks=(0, 0.5, 1)),
            Axis(limits=y.limits, ticks=range(len(arms)), tick_text=names, grid=False),
        ),
        column(f"Cured ({words.ci})", [share_interval(*row[1:]) for row in arms]),
        Panel(
            [Rule(x=0.0), points(differences)],
            Axis("← fewer | more cured →", limits=(-reach, reach), grid=False),
            y,
        ),
        column("Difference, points", ["reference", *(signed_interval(*row[1:]) for row in differences)]),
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
