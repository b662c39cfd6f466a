"""Widgets whose choices survive a change of page. Streamlit forgets a widget that is not drawn."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from pages.parts.session.workspace import Workspace, workspace


def bound(widget: Callable[..., Any], label: str, *args: Any, key: str, value: Any, **options: Any) -> Any:
    """Draw a widget that shows `value`, which the caller keeps, and return the user's choice.

    Pass no default of the widget's own, except `index=None` to let a selectbox be empty.
    """
    space = workspace()
    key = f"{key}@{space.generation}"
    offered, touched = space.widget_values, space.touched_widgets
    changed_elsewhere = key not in offered or offered[key] != value
    outdated = key not in st.session_state or (changed_elsewhere and key not in touched)
    # Set on every run. A browser that draws the widget late, in a popover or on a slow line, sees only the
    # last run, and would otherwise show the widget's own default and send that back as the user's choice.
    st.session_state[key] = value if outdated else st.session_state[key]
    offered[key] = value
    touched.discard(key)
    if "format_func" in options:
        # Streamlit keeps this function for good, and with it any data that it refers to. We can let go.
        space.widget_formats[key] = options["format_func"]
        options["format_func"] = partial(_formatted, space, key)
    return widget(label, *args, key=key, on_change=touched.add, args=(key,), **options)


def remembered(
    widget: Callable[..., Any], label: str, *args: Any, key: str, default: Any, **options: Any
) -> Any:
    """Draw a widget whose choice is no part of the analysis, and keep it until other data are opened."""
    choices = workspace().choices
    choices[key] = bound(widget, label, *args, key=key, value=choices.get(key, default), **options)
    return choices[key]


def _formatted(space: Workspace, key: str, option: object) -> str:
    return space.widget_formats.get(key, str)(option)
