"""Draw Kaplan-Meier figures with R, Matplotlib and Plotly, and note where their axes are."""

import io
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from PIL import Image

from curecore.followup.tally import Tally, count_times

PALETTES = {
    "bright": ("#1f77b4", "#ff7f0e", "#2ca02c"),
    "journal": ("#00468b", "#ed0000", "#42b540"),
    "muted": ("#374e55", "#df8f44", "#00a1d5"),
    "pastel": ("#f8766d", "#00bfc4", "#c77cff"),
    "greys": ("#000000", "#999999", "#555555"),
    "black": ("#000000", "#000000", "#000000"),
}


@dataclass(frozen=True)
class Style:
    """`dashed` curves are solid, dashed and dotted in turn. `jpeg` is a quality, or 0 for PNG."""

    program: str
    width: int
    height: int
    palette: str
    line: float
    dashed: bool
    ticks: bool
    bands: bool
    grid: bool
    guides: bool
    labels: bool
    jpeg: int

    @property
    def zoom(self) -> float:
        return max(self.width / 700, 0.8)


@dataclass(frozen=True, eq=False)
class Drawn:
    """`x` has the pixels of time 0 and of the longest time, and `y` those of survival 0 and 1."""

    content: bytes
    x: tuple[float, float]
    y: tuple[float, float]


def tallies(rows: pd.DataFrame) -> dict[str, Tally]:
    return {
        str(arm): count_times(own["time"].to_numpy(), own["event"].to_numpy() == 1)
        for arm, own in rows.groupby("arm")
    }


def draw(rows: pd.DataFrame, style: Style, browser: Any = None) -> Drawn:
    """Plotly needs a Playwright `browser`."""
    if style.program == "Plotly":
        drawn = _with_plotly(rows, style, browser)
    else:
        drawn = _with_r(rows, style) if style.program == "R" else _with_matplotlib(rows, style)
    if not style.jpeg:
        return drawn
    Image.open(io.BytesIO(drawn.content)).convert("RGB").save(
        file := io.BytesIO(), "JPEG", quality=style.jpeg
    )
    return Drawn(file.getvalue(), drawn.x, drawn.y)


def _medians(arms: dict[str, Tally]) -> list[float]:
    return [float(one.times[one.survival <= 0.5][0]) for one in arms.values() if one.survival[-1] <= 0.5]


def _with_matplotlib(rows: pd.DataFrame, style: Style) -> Drawn:
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    arms, end, dpi = tallies(rows), rows["time"].max(), 100 * style.zoom
    figure = Figure((style.width / dpi, style.height / dpi), dpi)
    canvas, axes = FigureCanvasAgg(figure), figure.add_axes((0.12, 0.14, 0.84, 0.8))
    for place, (name, tally) in enumerate(arms.items()):
        colour, times = PALETTES[style.palette][place], np.append(0, tally.times)
        dash = ("-", "--", ":")[place * style.dashed]
        axes.step(
            times, np.append(1, tally.survival), where="post", c=colour, ls=dash, lw=style.line, label=name
        )
        if style.ticks:
            marked = tally.censored > 0
            axes.plot(tally.times[marked], tally.survival[marked], "|" if style.grid else "+", c=colour, ms=5)
        if style.bands:
            axes.fill_between(tally.times, *tally.limits(), step="post", color=colour, alpha=0.2, lw=0)
        if style.labels:
            axes.annotate(
                name,
                (tally.end, tally.survival[-1]),
                (0, 4),
                textcoords="offset points",
                ha="right",
                color=colour,
            )
    for median in _medians(arms) if style.guides else ():
        axes.plot([0, median, median], [0.5, 0.5, 0], "--", c="0.3", lw=0.8)
    axes.set(xlim=(0, 1.04 * end), ylim=(0, 1.03), xlabel="Years", ylabel="Survival")
    axes.grid(style.grid)
    if not style.labels:
        axes.legend()
    canvas.print_png(file := io.BytesIO())
    (left, bottom), (right, top) = axes.transData.transform([(0, 0), (end, 1)])
    height = canvas.get_width_height()[1]
    return Drawn(file.getvalue(), (left - 0.5, right - 0.5), (height - bottom - 0.5, height - top - 0.5))


_R_PLOT = """library(survival); rows <- read.csv("rows.csv"); colours <- c({colours})
png("figure.png", {s.width}, {s.height}, res = {res}, type = "cairo"); par(mar = c(4, 4, 1, 1))
fit <- survfit(Surv(time, event) ~ arm, rows)
arms <- seq_along(fit$strata); dashes <- if ({s.dashed:d}) arms else 1
plot(fit, col = colours[arms], lty = dashes, lwd = {s.line}, mark.time = {s.ticks:d} == 1, xlab = "Years",
     conf.int = {s.bands:d} && !{s.dashed:d} && {s.line} > 1, ylab = "Survival")
if ({s.grid:d}) grid()
if ({s.guides:d}) abline(h = 0.5, lty = 2, col = "grey40")
last <- cumsum(fit$strata)
if ({s.labels:d}) text(fit$time[last], fit$surv[last], names(last), adj = c(1, -0.6), col = colours[arms])
if (!{s.labels:d})
  legend("topright", names(last), col = colours[arms], lty = dashes, lwd = {s.line}, bty = "n")
cat(grconvertX(c(0, max(rows$time)), to = "device"), grconvertY(0:1, to = "device")); invisible(dev.off())"""


def _with_r(rows: pd.DataFrame, style: Style) -> Drawn:
    colours = ", ".join(f'"{colour}"' for colour in PALETTES[style.palette])
    with tempfile.TemporaryDirectory() as folder:
        rows.to_csv(Path(folder, "rows.csv"), index=False)
        script = _R_PLOT.format(s=style, colours=colours, res=round(90 * style.zoom))
        printed = subprocess.check_output(["Rscript", "-e", script], cwd=folder)
        left, right, bottom, top = (float(word) - 0.5 for word in printed.split())
        return Drawn(Path(folder, "figure.png").read_bytes(), (left, right), (bottom, top))


def _with_plotly(rows: pd.DataFrame, style: Style, browser: Any) -> Drawn:
    import plotly.graph_objects as go

    arms, end, figure = tallies(rows), rows["time"].max(), go.Figure()
    for place, (name, tally) in enumerate(arms.items()):
        colour, dash = PALETTES[style.palette][place], ("solid", "dash", "dot")[place * style.dashed]
        if style.bands:
            shade = f"rgba({', '.join(map(str, bytes.fromhex(colour[1:])))}, 0.2)"
            for limit, fill in zip(tally.limits(), (None, "tonexty"), strict=True):
                edge = {"shape": "hv", "width": 0}
                figure.add_scatter(
                    x=tally.times,
                    y=limit,
                    mode="lines",
                    line=edge,
                    fill=fill,
                    fillcolor=shade,
                    showlegend=False,
                )
        line = {"shape": "hv", "color": colour, "dash": dash, "width": 1.3 * style.line}
        figure.add_scatter(x=[0, *tally.times], y=[1, *tally.survival], mode="lines", line=line, name=name)
        if style.ticks:
            marked, marker = tally.censored > 0, {"symbol": "line-ns-open", "color": colour, "size": 6}
            figure.add_scatter(
                x=tally.times[marked],
                y=tally.survival[marked],
                mode="markers",
                marker=marker,
                showlegend=False,
            )
        if style.labels:
            figure.add_annotation(
                x=tally.end, y=tally.survival[-1], text=name, showarrow=False, xanchor="right", yshift=10
            )
    for median in _medians(arms) if style.guides else ():
        guide = {"dash": "dot", "color": "grey", "width": 1}
        figure.add_scatter(x=[0, median, median], y=[0.5, 0.5, 0], mode="lines", line=guide, showlegend=False)
    width, height = round(style.width / style.zoom), round(style.height / style.zoom)
    figure.update_layout(
        template="plotly" if style.grid else "simple_white",
        width=width,
        height=height,
        margin={"l": 60, "r": 20, "t": 20, "b": 50, "autoexpand": False},
        xaxis_range=(0, 1.04 * end),
        yaxis_range=(0, 1.03),
        showlegend=not style.labels,
        legend={"x": 1, "xanchor": "right"},
    )
    page = browser.new_page(viewport={"width": width, "height": height}, device_scale_factor=style.zoom)
    page.set_content(f"<body style='margin:0'>{figure.to_html(full_html=False, config={'staticPlot': True})}")
    page.wait_for_selector(".scatterlayer path", state="attached")
    content = page.screenshot()
    page.close()
    x = np.array([60, 60 + (width - 80) / 1.04]) * style.zoom - 0.5
    y = np.array([height - 50, height - 50 - (height - 70) / 1.03]) * style.zoom - 0.5
    return Drawn(content, (x[0], x[1]), (y[0], y[1]))
