"""How much is missing, and in which patterns, in words, a table and a picture."""

from collections.abc import Sequence
from textwrap import shorten

import numpy as np
import pandas as pd

from curecore.data.describe.missingness import Missingness, find_missingness
from curecore.data.endpoint import Endpoint
from curecore.data.prepare.preparation import Trial
from curecore.render import numbers
from curecore.render.blocks import Block, Paragraph, Table
from curecore.render.charts.chart import AMBER, FAINT, MUTED, Axis, Bars, Chart, Mark, Panel, Texts
from curecore.wording import counted

_MOST_PATTERNS = 10
_MOST_VARIABLES = 12


def missing_blocks(trial: Trial, endpoint: Endpoint | None, variables: Sequence[str]) -> list[Block]:
    """Among the patients with an endpoint, or among all rows while none is chosen."""
    rows = np.arange(len(trial.frame)) if endpoint is None else endpoint.rows
    found = find_missingness(trial.frame, dict.fromkeys(variables), rows)
    patients = counted(found.patients, "patient")
    if not found.variables:
        return [Paragraph(f"Nothing is missing in these variables, for any of the {patients}.", "lead")]
    labels = [trial.label(name) for name in found.variables]
    lead = (
        "At least one value is missing for "
        f"{numbers.count_of(found.incomplete, found.patients)} of {patients}."
    )
    table = Table(
        "Missing values",
        pd.DataFrame({"Variable": labels, "Missing": found.missing, "Share": found.missing / found.patients}),
        formats={"Share": lambda share: numbers.percent(share, 1)},
        caption="The other variables are complete." if len(labels) < len(set(variables)) else "",
    )
    return [Paragraph(lead, "lead"), table, *([_patterns(found, labels)] if len(labels) > 1 else [])]


def _patterns(found: Missingness, labels: list[str]) -> Chart:
    gaps, counts = found.patterns[:_MOST_PATTERNS, :_MOST_VARIABLES], found.counts[:_MOST_PATTERNS]
    patterns, variables = gaps.shape
    cells = []
    for name, colour, marked in (("Recorded", FAINT, ~gaps), ("Missing", AMBER, gaps)):
        pattern, variable = np.nonzero(marked)
        length = np.full(len(pattern), 0.84)
        cells.append(Bars(pattern, length, base=variable - 0.42, thickness=0.9, colour=colour, name=name))
    places, across = np.arange(patterns), Axis(limits=(-0.6, max(patterns, 6) - 0.4), visible=False)
    heights: list[Mark] = [
        Bars(places, counts, thickness=0.9, colour=MUTED),
        Texts(places, counts + 0.14 * counts[0], [numbers.count(count) for count in counts]),
    ]
    names = [shorten(label, 36, placeholder="…") for label in labels[:variables]]
    down = Axis(
        limits=(variables - 0.5, -0.5), ticks=range(variables), tick_text=names, grid=False, line=False
    )
    caption = "Each column is one pattern, with its number of patients above it."
    if gaps.shape != found.patterns.shape:
        caption += (
            f" Shown are the commonest {patterns} of {counted(len(found.counts), 'pattern')}, "
            f"on {variables} of {len(labels)} incomplete variables."
        )
    return Chart(
        "Patterns of missing values",
        [
            Panel(heights, across, Axis(limits=(0, 1.3 * counts[0]), visible=False), size=3.5),
            Panel(cells, across, down, size=variables),
        ],
        alt="A grid with a row for each incomplete variable and a column for each pattern of missing values.",
        caption=caption,
        share_x=True,
        height=190 + 28 * variables,
    )
