"""Show blocks on a page. This is the one place where text is escaped for Streamlit."""

import contextlib
import html
import itertools
import re
from collections.abc import Iterable
from typing import Any
from weakref import WeakKeyDictionary

import streamlit as st
from streamlit.errors import StreamlitDuplicateElementId, StreamlitDuplicateElementKey

from curecore.notices import Notice
from curecore.render.blocks import Block, Bullets, Code, Details, Heading, Paragraph, Table
from curecore.render.charts.chart import Chart
from curecore.render.charts.screen import to_plotly
from curecore.render.formats.table_html import TABLE_STYLE, table_html

_MARKDOWN = re.compile(r"[\\`*_{}\[\]()<>#+\-.!|~$&:/=@]")
# Emoji codes, arrows and bare addresses are rewritten after escapes are read; an invisible joiner stops that.
_REWRITTEN = re.compile(
    r":(?=[\w+\-/]+:)|:(?=//)|(?<!\w)www(?=\.)|(?<=\w)@(?=\w)|(?<!\S)(?:<(?=->?(?!\S))|-(?=[->](?!\S))|[<>~](?==(?!\S)))",
    re.IGNORECASE,
)
_JOINER = "\u2060"
_SCROLLING_ROWS = 60
_CHART_OPTIONS = {"displayModeBar": False, "scrollZoom": False, "doubleClick": False}
# Building a figure is most of a redraw. Each is kept as long as its visitor keeps that very chart.
_figures: WeakKeyDictionary[Chart, dict[bool, Any]] = WeakKeyDictionary()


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
                st.html(f'<p style="font-size:1.2rem;line-height:1.5;margin:0">{html.escape(text)}</p>')
            case Paragraph(text, "caption"):
                st.caption(plain(text))
            case Paragraph(text, "author"):
                st.info(plain(f"For the author: {text}"), icon=":material/edit:")
            case Paragraph(text):
                st.markdown(plain(text))
            case Bullets():
                lines = (f"**{plain(bold)}** " * bool(bold) + plain(rest) for bold, rest in block.parts())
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


def _show_table(table: Table) -> None:
    with st.container(height=600 if len(table.frame) > _SCROLLING_ROWS else "content", border=False):
        st.html(f"<style>{TABLE_STYLE}</style>{table_html(table, table.title)}")
    if table.caption:
        st.caption(plain(table.caption))


def _show_chart(chart: Chart) -> None:
    dark, drawn = st.context.theme.type == "dark", _figures.setdefault(chart, {})
    if dark not in drawn:
        drawn[dark] = to_plotly(chart, dark)
    figure = drawn[dark]
    height = int(figure.layout.height)
    for copy in itertools.count():
        # Streamlit refuses a second figure with the same content unless it has a key.
        key = f"{copy}-{hash(figure.to_json())}" if copy else None
        with contextlib.suppress(StreamlitDuplicateElementId, StreamlitDuplicateElementKey):
            st.plotly_chart(figure, theme=None, config=_CHART_OPTIONS, height=height, alt=chart.alt, key=key)
            break
    if chart.caption:
        st.caption(plain(chart.caption))
