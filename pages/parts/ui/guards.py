"""What a page needs before it can draw. Each guard returns it, or points to the missing step and stops."""

from typing import NoReturn

import streamlit as st

from curecore import CureModel
from curecore.data.endpoint import Endpoint
from curecore.data.prepare.preparation import Trial
from curecore.errors import CureError
from curecore.wording import quoted
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import show_error
from pages.parts.ui.frame import link


def require_sources() -> None:
    if not workspace().sources:
        point_to("start", "Go to Start", "No data yet. Upload a file or open a sample first.")


def require_trial() -> Trial:
    require_sources()
    try:
        return workspace().trial
    except CureError as error:
        point_to("data", "Go to Data", error)


def require_endpoint() -> Endpoint:
    require_trial()
    if not workspace().analysis.has_endpoint:
        point_to("data", "Go to Data", "No endpoint yet. Choose the time and event columns first.")
    try:
        return workspace().endpoint
    except CureError as error:
        endpoint = workspace().analysis.endpoint
        if endpoint.cluster is not None and quoted(endpoint.cluster) in str(error):
            without = {"endpoint": endpoint.changed(cluster=None)}
            st.button("Stop allowing for centres", on_click=workspace().update, kwargs=without)
        point_to("data", "Go to Data", error)


def require_model() -> CureModel:
    require_endpoint()
    analysis = workspace().analysis
    if not analysis.has_model:
        point_to("model", "Go to Model", "No model yet. Choose the covariates first.")
    try:
        return analysis.cure_model()
    except CureError as error:
        point_to("model", "Go to Model", error)


def point_to(page: str, label: str, reason: str | CureError) -> NoReturn:
    """Say why this page cannot go on, offer the page that mends it, and stop."""
    if isinstance(reason, CureError):
        show_error(reason)
    else:
        st.info(reason, icon=":material/info:")
    link(page, label, primary=True)
    st.stop()
