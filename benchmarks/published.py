"""Tracing and rebuilding a figure of the colon trial, in processor time. `python -m benchmarks.published`"""

import io
import os
from functools import partial

import numpy as np
import pandas as pd
from PIL import Image

import curecore as cc
from benchmarks.timing import warm_seconds
from curecore.locations import SAMPLE_DATA
from validation.figures.drawing import Drawn, Style, draw, tallies

A4 = 2480, 3508  # at 300 pixels to the inch
CLICKED_YEAR = 4


def with_children() -> float:
    """A PDF is drawn in a process of its own."""
    return sum(os.times()[:4])


def trace_and_rebuild(rows: pd.DataFrame, drawn: Drawn) -> pd.DataFrame:
    arms, end = tallies(rows), rows["time"].max()
    pixels = {
        name: (
            np.interp(CLICKED_YEAR, (0, end), drawn.x),
            np.interp(one.estimate_at(CLICKED_YEAR)[0], (0, 1), drawn.y),
        )
        for name, one in arms.items()
    }
    x, y = [(drawn.x[0], 0), (drawn.x[1], end)], [(drawn.y[0], 0), (drawn.y[1], 1)]
    table = pd.DataFrame(
        [(name, year, one.followed_to(year)) for name, one in arms.items() for year in range(9)],
        columns=["arm", "time", "at_risk"],
    )
    return cc.reconstruct(cc.trace_figure(io.BytesIO(drawn.content), x, y, pixels), table)


def figure(rows: pd.DataFrame, width: int, height: int) -> Drawn:
    features = {"dashed": False, "ticks": True, "bands": True, "grid": True, "guides": False, "labels": False}
    return draw(rows, Style("Matplotlib", width, height, "bright", 1.5, **features, jpeg=0))


def as_pdf(drawn: Drawn) -> Drawn:
    Image.open(io.BytesIO(drawn.content)).convert("RGB").save(file := io.BytesIO(), "PDF", resolution=200)
    return Drawn(file.getvalue(), drawn.x, drawn.y)


def main() -> None:
    colon = pd.read_csv(SAMPLE_DATA / "colon.csv")
    three = pd.DataFrame({"arm": colon["rx"], "time": colon["time"] / 365.25, "event": colon["status"]})
    two = three[three["arm"] != "Lev"]
    cases = {
        "900 by 640, two curves": (two, figure(two, 900, 640)),
        "A4 upright, two curves": (two, figure(two, *A4)),
        "A4 on its side, two curves": (two, figure(two, *A4[::-1])),
        "A4 on its side, three curves": (three, figure(three, *A4[::-1])),
        "A4 page of a PDF, two curves": (two, as_pdf(figure(two, 2339, 1654))),
    }
    for name, (rows, drawn) in cases.items():
        seconds = warm_seconds(partial(trace_and_rebuild, rows, drawn), 3, with_children)
        events = trace_and_rebuild(rows, drawn)["event"].sum()
        print(f"{name}: {seconds:.2f} s; {events} events rebuilt, of {rows['event'].sum()}")


if __name__ == "__main__":
    main()
