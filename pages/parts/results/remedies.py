"""The main warnings, each with the button that mends it, where there is one."""

from collections.abc import Callable, Sequence

import streamlit as st

from curecore.notices import Notice
from curecore.report.glossary import GLOSSARY
from pages.parts.model.baseline import offer_background
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import show
from pages.parts.ui.main_run import request_run


def show_warnings(warnings: Sequence[Notice], stale: bool) -> None:
    last = {notice.code: notice for notice in warnings}
    for notice in warnings:
        show([notice])
        if not stale and notice is last[notice.code] and notice.code in _REMEDIES:
            _REMEDIES[notice.code]()


def _offer_weak_prior() -> None:
    space = workspace()
    main = space.analysis.models[space.analysis.main_model]
    purpose = f"{GLOSSARY['Weak prior']} Results are labelled with it."
    if main.penalty == "none" and st.button("Use a weak prior", icon=":material/anchor:", help=purpose):
        space.analysis = space.analysis.with_model(main.changed(penalty="weak"))
        request_run()
        st.rerun()


_REMEDIES: dict[str, Callable[[], None]] = {
    "not-estimable": _offer_weak_prior,
    "other-deaths": offer_background,
}
