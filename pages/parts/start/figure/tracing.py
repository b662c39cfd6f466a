"""The first step for a picture: its ticks and curves, by clicks or by typing, and their correction."""

import re
from collections.abc import Sequence

import streamlit as st

from curecore.analysis.published import FigureClicks
from curecore.errors import CureError
from curecore.published.curves import MOST_CURVES
from curecore.published.tracing.figure import Tracing, trace
from curecore.published.tracing.picture import Picture, open_picture
from pages.parts.session.workspace import workspace
from pages.parts.start.figure.canvas import show_canvas, take_clicks
from pages.parts.start.figure.draft import TICKS, Draft
from pages.parts.start.figure.fields import field, shown
from pages.parts.ui.display import plain, show, show_error

_TICK_NAMES = ("First time", "Last time", "Lowest survival (%)", "Highest survival (%)")
_USUAL_VALUES = (0.0, None, 0.0, 100.0)
_WAYS = {"trace": "Trace it", "stop": "Trace to my last point", "join": "Only join my points"}
_NUMBER = re.compile(r"\d+(?:\.\d+)?")


def trace_picture(draft: Draft, row_names: Sequence[str]) -> tuple[FigureClicks, Tracing] | None:
    """None until the curves are traced. They take the names of the risk table's rows, in order."""
    picture = _chosen_page(draft)
    take_clicks(draft, picture.image)
    prompt, canvas, doubts, tools = (st.container() for _ in range(4))
    with tools:
        values = [_tick_value(draft, column, place) for place, column in enumerate(st.columns(len(TICKS)))]
    with st.expander("Type the pixels instead"):
        _typed_pixels(draft, picture)
    with tools:
        _corrections(draft, row_names)
    names = _names(draft, row_names)
    prompt.info(_prompt(draft, values, row_names), icon=":material/ads_click:")
    traced = None
    if names and None not in (*values, *draft.marks.ticks):
        ticks = list(zip(draft.marks.ticks, values, strict=True))
        clicks = FigureClicks(
            sha256=draft.source.sha256,
            page=draft.page,
            x=ticks[:2],  # type: ignore[arg-type]
            y=ticks[2:],  # type: ignore[arg-type]
            curves=dict(zip(names, draft.marks.curves, strict=True)),
            how={names[place]: way for place, way in draft.ways.items() if way != "trace"},
        )
        with doubts:
            try:
                traced = clicks, _traced(picture, clicks)
                show(traced[1].notices)
            except CureError as error:
                show_error(error)
    with canvas:
        show_canvas(draft, picture.image, values, names, traced[1] if traced else None)
    return traced


def _traced(picture: Picture, clicks: FigureClicks) -> Tracing:
    return workspace().memo(
        "figure-tracing", clicks, lambda: trace(picture.image, clicks.x, clicks.y, clicks.curves, clicks.how)
    )


def picture_of(draft: Draft) -> Picture:
    key = draft.number, draft.page
    return workspace().memo("figure-picture", key, lambda: open_picture(draft.source, draft.page))


def _chosen_page(draft: Draft) -> Picture:
    if (pages := draft.typed.get("pages") or picture_of(draft).pages) > 1:
        draft.typed["pages"] = pages  # so that a page which cannot be drawn can be left again
        page = shown(
            draft, st.number_input, f"Page, of {pages}", 1, pages, key="page", value=draft.page, width=160
        )
        if page != draft.page:
            draft.turn_to(page)
    return picture_of(draft)


def _names(draft: Draft, row_names: Sequence[str]) -> list[str]:
    count = len(draft.marks.curves)
    spare = (
        name
        for place in range(len(row_names), 2 * MOST_CURVES)
        if (name := f"Curve {place + 1}") not in row_names
    )
    return [*row_names, *spare][:count]


def _tick_value(draft: Draft, column: st.delta_generator.DeltaGenerator, place: int) -> float | None:
    with column:
        return field(
            draft,
            number_field,
            _TICK_NAMES[place],
            key=f"tick-value-{place}",
            default=_USUAL_VALUES[place],
            help=f"The value printed at {TICKS[place][1]}.",
        )


def number_field(label: str, **options: object) -> float | None:
    """One that may be empty."""
    return st.number_input(label, min_value=0.0, value=None, step=1.0, format="%g", **options)  # type: ignore[call-overload]


def _prompt(draft: Draft, values: Sequence[float | None], row_names: Sequence[str]) -> str:
    count = len(draft.marks.curves)
    if (tick := draft.marks.next_tick) is not None:
        return f"Click **{TICKS[tick][1]}** ({tick + 1} of {len(TICKS)})."
    if draft.correcting is not None:
        return (
            f"Click on **{plain(_names(draft, row_names)[draft.correcting])}** wherever the tracing strays "
            f"from it. If it runs on too far, click the curve's end and choose **{_WAYS['stop']}** below."
        )
    if count < len(row_names):
        return f"Click the curve of **{plain(row_names[count])}**, where it is clear of the others."
    if not count:
        return (
            "Click **each curve** once, where it is clear of the others, in the order of the numbers at risk."
        )
    if None in values:
        return (
            f"Click any other curve. Then type the **{_TICK_NAMES[values.index(None)].lower()}** under the "
            "picture."
        )
    return (
        "Check that each line follows its curve to the end, and has the right name. To correct one, choose "
        "it under the picture. A click now adds a curve."
    )


def _corrections(draft: Draft, row_names: Sequence[str]) -> None:
    names = _names(draft, row_names)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if names:
            chosen = shown(
                draft,
                st.selectbox,
                "A click on the picture",
                range(-1, len(names)),
                key="correcting",
                value=-1 if draft.correcting is None else draft.correcting,
                format_func=lambda place: "Adds a curve" if place < 0 else f"Corrects {names[place]}",
            )
            draft.correcting = None if chosen < 0 else chosen
        if (place := draft.correcting) is not None:
            draft.ways[place] = shown(
                draft,
                st.selectbox,
                "How to follow it",
                list(_WAYS),
                key=f"way-{place}",
                value=draft.ways.get(place, "trace"),
                format_func=_WAYS.get,
                help="The line passes through all your points. If they are only joined, click along the "
                "whole curve, and at both corners of each large step.",
            )
        st.button(
            "Undo the last click",
            icon=":material/undo:",
            disabled=len(draft.history) < 2,
            on_click=draft.undo,
        )


def _typed_pixels(draft: Draft, picture: Picture) -> None:
    # New fields after each click. The browser may still hold the old ones, and would send them as typed.
    since, (width, height) = draft.last_click, picture.image.size
    st.caption(
        f"Pixels count from the top left, and the picture has {width:,} by {height:,}. On the picture "
        "itself, the arrow keys move a pointer and Enter clicks."
    )
    for place, column in enumerate(st.columns(len(TICKS))):
        label, before = (
            f"{_TICK_NAMES[place].removesuffix(' (%)')}: {TICKS[place][0]}",
            draft.marks.ticks[place],
        )
        with column:
            if (
                pixel := shown(draft, number_field, label, key=f"tick-{place}-{since}", value=before)
            ) != before:
                draft.set_tick(place, pixel)
    for place, points in enumerate([*draft.marks.curves, ()][:MOST_CURVES]):
        before_text = "; ".join(f"{x:g} {y:g}" for x, y in points)
        label = f"Points of curve {place + 1}"
        text = shown(
            draft,
            st.text_input,
            label,
            key=f"points-{place}-{since}",
            value=before_text,
            placeholder="x y; x y",
        )
        if text != before_text:
            found = list(map(float, _NUMBER.findall(text)))
            if len(found) % 2 or (text.strip() and not found):
                show_error(f"{label}: give an x and a y for each point, as in '260 160; 300 165'.")
                continue
            draft.set_curve(place, tuple(zip(found[::2], found[1::2], strict=True)))
            st.rerun()
