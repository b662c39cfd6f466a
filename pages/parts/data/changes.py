"""Change the preparation from the Data page."""

from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from curecore.analysis.choices import EndpointChoice
from curecore.data.prepare.preparation import Preparation
from curecore.data.prepare.steps import FromDates
from curecore.errors import CureError
from pages.parts.data import editing
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import show_error


def preparation() -> Preparation:
    return workspace().analysis.preparation


def dates_step() -> FromDates | None:
    """The step that builds the chosen endpoint from dates, if one does."""
    endpoint = workspace().analysis.endpoint
    steps = (step for step in preparation().steps if isinstance(step, FromDates))
    return next((step for step in steps if step.sets == (endpoint.time, endpoint.event)), None)


def change(**fields: Any) -> None:
    """Replace fields of the preparation, whether or not the data can then be prepared."""
    editing.force(workspace(), **fields)


def attempt(endpoint: EndpointChoice | None = None, /, **fields: Any) -> None:
    """Replace fields of the preparation, and the endpoint if given; or say why not, and change nothing."""
    try:
        editing.apply(workspace(), endpoint, **fields)
    except CureError as error:
        show_error(f"Nothing was changed. {error}")
    else:
        st.rerun()


def offer_undo(place: DeltaGenerator) -> None:
    """Call this once the page is drawn. A second click on the same button finds it gone."""
    space = workspace()
    editing.settle(space)
    past = editing.history(space)
    if past.changes:
        place.button(
            "Undo",
            key=f"undo-{space.generation}-{past.edition}",
            icon=":material/undo:",
            help="Take back the last change to the data, the endpoint or the arm.",
            on_click=_undo,
        )


def _undo() -> None:
    if editing.history(space := workspace()).changes:
        editing.undo(space)
