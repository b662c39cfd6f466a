"""Change the preparation from the Data page."""

from typing import Any

import streamlit as st

from curecore.data.prepare.preparation import Preparation
from curecore.errors import CureError
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import show_error


def preparation() -> Preparation:
    return workspace().analysis.preparation


def change(**fields: Any) -> None:
    """Replace fields of the preparation, whether or not the data can then be prepared."""
    workspace().update(preparation=Preparation.checked(**dict(preparation()) | fields))


def attempt(**fields: Any) -> None:
    """Replace fields of the preparation and redraw the page; or say why not, and change nothing."""
    space, before = workspace(), preparation()
    try:
        change(**fields)
        _ = space.trial
    except CureError as error:
        space.update(preparation=before)
        show_error(f"Nothing was changed. {error}")
    else:
        st.rerun()
