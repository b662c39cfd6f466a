"""The picture that the visitor clicks on. `canvas.js` is the other half."""

import base64
import io
from collections.abc import Sequence
from pathlib import Path

import streamlit as st
from PIL import Image

from curecore.published.curves import MOST_CURVES
from curecore.published.tracing.axes import nearest_tick
from curecore.published.tracing.figure import Tracing
from pages.parts.session.workspace import workspace
from pages.parts.start.figure.draft import TICKS, Draft

_FILES = {kind: Path(__file__).with_suffix(f".{kind}").read_text("utf-8") for kind in ("html", "css", "js")}
# Unlike the colours that journals use, so that a tracing shows against its curve.
_COLOURS = ("#e0007a", "#009e3c", "#7a1fe0", "#d06000", "#0080e0", "#8a7a00", "#00918e", "#a03030")
_LONGEST_SIDE = 2400


def _key(draft: Draft) -> str:
    return f"figure-canvas-{draft.number}"


def take_clicks(draft: Draft, image: Image.Image) -> None:
    """Call this before anything is drawn from the marks."""
    for click in st.session_state.get(_key(draft), {}).get("clicks") or ():
        with draft.clicking:  # a quick click starts a new run before the last one has stopped
            if click["at"] > draft.last_click:
                _place(draft, image, round(click["x"], 1), round(click["y"], 1))
                draft.last_click = click["at"]


def _place(draft: Draft, image: Image.Image, x: float, y: float) -> None:
    curves = draft.marks.curves
    if (tick := draft.marks.next_tick) is not None:
        reach = max(2, min(image.size) / 400)
        draft.set_tick(tick, round(nearest_tick(image, x, y, TICKS[tick][0], reach), 1))
    elif draft.correcting is not None:
        draft.set_curve(draft.correcting, (*curves[draft.correcting], (x, y)))
    elif len(curves) < MOST_CURVES:
        draft.set_curve(len(curves), ((x, y),))


def show_canvas(
    draft: Draft,
    image: Image.Image,
    values: Sequence[float | None],
    names: Sequence[str],
    tracing: Tracing | None,
) -> None:
    curves = []
    for name, colour, points in zip(names, _COLOURS, draft.marks.curves, strict=False):
        curve = {"name": name, "colour": colour, "points": points, "x": [], "y": [], "unsure": []}
        if tracing is not None:
            traced = tracing.curves[name]
            curve |= {
                "x": traced.x.round(1).tolist(),
                "y": traced.y.round(1).tolist(),
                "unsure": traced.unsure,
            }
        curves.append(curve)
    data = {
        "picture": workspace().memo("figure-shown", (draft.number, draft.page), lambda: _as_address(image)),
        "width": image.width,
        "height": image.height,
        "taken": draft.last_click,
        "curves": curves,
        "ticks": [
            {"axis": axis, "pixel": pixel, "text": "?" if value is None else f"{value:g}"}
            for (axis, _), pixel, value in zip(TICKS, draft.marks.ticks, values, strict=True)
            if pixel is not None
        ],
    }
    component = st.components.v2.component(
        "curecore_figure", html=_FILES["html"], css=_FILES["css"], js=_FILES["js"]
    )
    component(key=_key(draft), data=data, on_clicks_change=lambda: None)


def _as_address(image: Image.Image) -> str:
    """The picture travels inside the page. Streamlit's media files have addresses that anyone could open."""
    shown, file = image.copy(), io.BytesIO()
    shown.thumbnail((_LONGEST_SIDE, _LONGEST_SIDE))
    shown.save(file, "JPEG", quality=85, subsampling=0)
    return f"data:image/jpeg;base64,{base64.b64encode(file.getvalue()).decode()}"
