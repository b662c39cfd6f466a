"""Show blocks on a page. This is the one place where text is escaped for Streamlit."""

import html
import re
import zlib
from collections.abc import Iterable
from typing import Any
from weakref import WeakKeyDictionary

import streamlit as st
from streamlit.delta_generator import DeltaGenerator
from streamlit.errors import StreamlitDuplicateElementId, StreamlitDuplicateElementKey

from curecore.notices import Notice
from curecore.render.blocks import Block, Bullets, Code, Details, Heading, Paragraph, Table
from curecore.render.charts.chart import WIDTH, Chart
from curecore.render.charts.narrow import fitted
from curecore.render.charts.screen import to_plotly
from curecore.render.formats.table_html import TABLE_STYLE, table_html
from curecore.report.notes import is_about_cure
from pages.parts.session.browser import current_tab
from pages.parts.session.workspace import Kept
from pages.parts.ui.claims import page_claims
from pages.parts.ui.figure_download import figure_download

_MARKDOWN = re.compile(r"[\\`*_{}\[\]()<>#+\-.!|~$&:/=@]")
# Emoji codes, arrows and bare addresses are rewritten after escapes are read; an invisible joiner stops that.
_REWRITTEN = re.compile(
    r":(?=[\w+\-/]+:)|:(?=//)|(?<!\w)www(?=\.)|(?<=\w)@(?=\w)|(?<!\S)(?:<(?=->?(?!\S))|-(?=[->](?!\S))|[<>~](?==(?!\S)))",
    re.IGNORECASE,
)
_JOINER = "\u2060"
_SCROLLING_ROWS = 60
_INSET = 40  # pixels that a border, its padding and a scroll bar may take
_NARROWEST = 320
_CHART_OPTIONS = {"displayModeBar": False, "scrollZoom": False, "doubleClick": False}
# Building a figure is most of a redraw. Each is kept as long as its visitor keeps that very chart.
_figures: WeakKeyDictionary[Chart, Kept] = WeakKeyDictionary()


def plain(text: object) -> str:
    """Make text appear as typed in anything that Streamlit reads as Markdown: labels, help, messages."""
    joined = _REWRITTEN.sub(lambda found: found[0] + _JOINER, str(text))
    lines = [line.strip() for line in _MARKDOWN.sub(r"\\\g<0>", joined).splitlines()]
    return "  \n".join(lines)


def show_error(error: Exception | str) -> None:
    st.error(plain(error), icon=":material/error:")


def show(blocks: Iterable[Block]) -> None:
    for block in blocks:
        match block:
            case Heading(text, 1):
                st.subheader(plain(text), anchor=False)
            case Heading(text):
                st.markdown(f"##### {plain(text)}")
            case Paragraph(text, "lead"):
                st.html(f'<p style="font-size:1.2rem;line-height:1.4;margin:0">{html.escape(text)}</p>')
            case Paragraph(text, "caption"):
                st.caption(plain(text))
            case Paragraph(text, "author"):
                st.info(plain(f"For the author: {text}"), icon=":material/edit:")
            case Paragraph(text):
                st.markdown(plain(text))
            case Bullets():
                lines = (
                    (f"**{plain(bold)}** " if bold else "") + plain(rest) for bold, rest in block.parts()
                )
                st.markdown("\n".join(f"- {line}" for line in lines))
            case Notice(_, text, "warning"):
                st.warning(plain(text), icon=":material/warning:")
            case Notice(_, text):
                st.info(plain(text), icon=":material/info:")
            case Code(text, language):
                st.code(text, language=language)
            case Details(title, inner):
                with st.expander(plain(title)):
                    show(inner)
            case Table():
                _show_table(block)
            case Chart():
                _show_chart(block)


def _room() -> int:
    """The pixels that a table or chart can count on, also inside a border."""
    return max((current_tab().width or WIDTH + _INSET) - _INSET, _NARROWEST)


def _show_table(table: Table) -> None:
    title = "" if table.key_figures else table.title
    with st.container(height=600 if len(table.frame) > _SCROLLING_ROWS else "content", border=False):
        st.html(f"<style>{TABLE_STYLE}</style>{table_html(table, title, _room())}")
    if caption := _caption(table):
        st.caption(plain(caption))


def _caption(exhibit: Table | Chart) -> str:
    """The other caveats stand once on the page, and go into an exhibit when it is saved."""
    says_so = isinstance(exhibit, Table) and exhibit.key_figures
    caveats = [] if says_so else page_claims().cure_caveats
    return " ".join([exhibit.caption, *(caveats if caveats and is_about_cure(exhibit) else ())]).strip()


def _show_chart(chart: Chart) -> None:
    figure, (place, key) = _figure(chart), _place_for(chart)
    with place:
        height = int(figure.layout.height)
        st.plotly_chart(
            figure, theme=None, config=_CHART_OPTIONS, height=height, alt=chart.alt, key=f"plot-{key}"
        )
        with st.container(horizontal=True, horizontal_alignment="right"):
            if caption := _caption(chart):
                st.caption(plain(caption), width="stretch")
            if not (claims := page_claims()).stale:
                with st.container(width="content"):
                    figure_download(chart, claims, f"save-{key}")


def _figure(chart: Chart) -> Any:
    dark = st.context.theme.type == "dark"
    width = min(WIDTH, _room())
    kept = _figures.get(chart)
    if kept is None or kept.fingerprint != (dark, width):
        figure = to_plotly(chart if width == WIDTH else fitted(chart, width), dark)
        kept = _figures[chart] = Kept(figure, (dark, width))
    return kept.value


def _place_for(chart: Chart) -> tuple[DeltaGenerator, str]:
    """A container, and a key that is the same on the next run. Two charts on a page may share a title."""
    copy = 0
    while True:
        key = f"figure-{zlib.crc32(chart.title.encode(errors='replace'))}-{copy}"
        try:
            return st.container(key=key, gap="xxsmall"), key
        except (StreamlitDuplicateElementId, StreamlitDuplicateElementKey):
            copy += 1
