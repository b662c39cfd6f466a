"""The picture of what a cure model separates. Its curves are a drawing, not data."""

import numpy as np

from curecore.render.charts.chart import (
    GREEN,
    INK,
    MUTED,
    PURPLE,
    Axis,
    Band,
    Chart,
    Line,
    Mark,
    Panel,
    Points,
    Rule,
    Texts,
)

_CURED = 0.45


def cure_model_picture() -> Chart:
    years = np.linspace(0, 10, 80)
    event_free = _CURED + (1 - _CURED) * np.exp(-((years / 2.2) ** 1.5))
    marks: list[Mark] = [
        Band(years, 0, _CURED, colour=GREEN, opacity=0.13),
        Band(years, _CURED, event_free, colour=PURPLE, opacity=0.16),
        Rule(y=_CURED, colour=MUTED),
        Line(years, event_free, colour=INK, width=2.5),
        Points(9.6, _CURED / 2, y_interval=(0.01, _CURED - 0.01), colour=GREEN, size=0.1),
        Texts(9.3, 0.26, ["How many are cured?"], align="right", colour=GREEN, bold=True, size=14),
        Texts(9.3, 0.16, ["Chance of cure (incidence)"], align="right"),
        Texts(
            2.4, 0.89, ["How soon do the others relapse?"], align="left", colour=PURPLE, bold=True, size=14
        ),
        Texts(2.4, 0.79, ["Time to event if not cured (latency)"], align="left"),
    ]
    x = Axis("Years since treatment", limits=(0, 10), grid=False)
    y = Axis("Event-free", limits=(0, 1.02), ticks=(0, 0.5, 1), tick_text=("0%", "50%", "100%"), grid=False)
    return Chart(
        "What a cure model separates",
        [Panel(marks, x, y)],
        alt="A survival curve falls and then levels off. The height of the plateau is the share who are "
        "cured, and the fall is the time to event of those who are not.",
        height=250,
        legend=False,
    )
