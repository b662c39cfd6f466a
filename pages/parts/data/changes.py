"""Change the preparation from the Data page."""

from typing import Any

import streamlit as st

from curecore.analysis.choices import EndpointChoice
from curecore.data.prepare.preparation import Preparation
from curecore.data.prepare.steps import FromDates, with_dates_late
from curecore.errors import CureError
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
    if "steps" in fields:
        fields["steps"] = with_dates_late(fields["steps"])
    workspace().update(preparation=Preparation.checked(**dict(preparation()) | fields))


def attempt(endpoint: EndpointChoice | None = None, /, **fields: Any) -> None:
    """Replace fields of the preparation, and the endpoint if given; or say why not, and change nothing."""
    space, before = workspace(), preparation()
    try:
        change(**fields)
        _ = space.trial
    except CureError as error:
        space.update(preparation=before)
        show_error(f"Nothing was changed. {error}")
    else:
        space.update(endpoint=endpoint or space.analysis.endpoint)
        st.rerun()
