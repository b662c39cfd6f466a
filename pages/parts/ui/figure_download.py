"""Save one figure for a journal or a slide. Nothing is drawn until its download is pressed."""

from functools import partial

import streamlit as st

from curecore.analysis.claims import Claims
from curecore.render.charts.chart import Chart
from curecore.render.charts.static import COLUMN_MILLIMETRES, SMALLEST_POINTS, for_journal
from curecore.report.export.files import file_stem
from curecore.report.notes import noted
from pages.parts.session.browser import current_tab
from pages.parts.session.workspace import workspace
from pages.parts.ui.widgets import bound, remembered

_KINDS = {"pdf": "application/pdf", "svg": "image/svg+xml", "png": "image/png"}
_LONGEST_TITLE = 300


@st.fragment
def figure_download(chart: Chart, claims: Claims, key: str) -> None:
    menu = st.popover("Save figure", icon=":material/download:", type="tertiary", key=key, on_change="rerun")
    if not menu.open:
        return
    space, usual = workspace(), _usual_title(chart)
    with menu, st.container(width=340):
        title = remembered(
            st.text_input,
            "Title",
            key=f"{key}-title",
            default=usual,
            placeholder="No title",
            max_chars=_LONGEST_TITLE,
            live=True,
        )
        # One choice of width serves every figure, as they go to one journal.
        column = space.choices["figure-width"] = bound(
            st.radio,
            "Width",
            list(COLUMN_MILLIMETRES),
            key=f"{key}-width",
            value=space.choices.get("figure-width", "double"),
            format_func=lambda name: f"{name.capitalize()} column ({COLUMN_MILLIMETRES[name]} mm)",
        )
        with st.container(horizontal=True):
            for kind, media_type in _KINDS.items():
                st.download_button(
                    kind.upper(),
                    partial(for_journal, noted(chart, claims), kind, COLUMN_MILLIMETRES[column], title),
                    f"{file_stem(title.strip() or usual)}-{column}-column.{kind}",
                    media_type,
                    key=f"{key}-{kind}",
                    on_click="ignore",
                    width="stretch",
                )
        st.caption(f"Text is at least {SMALLEST_POINTS:g} pt. The file has any caveat, but not the caption.")


def _usual_title(chart: Chart) -> str:
    """A figure on its own must say what its page said: which endpoint it shows."""
    if not current_tab().shows_own_data:
        return chart.title
    space, title = workspace(), chart.title
    if (endpoint := space.endpoint_name).casefold() not in title.casefold():
        title = f"{endpoint}: {title}"
    return title
