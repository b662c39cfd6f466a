"""The main warnings: a line each, which opens to the rest and to the button that mends it."""

from collections.abc import Callable, Sequence
from functools import partial

import streamlit as st

from curecore.analysis.cautions.borderline import more_draws
from curecore.analysis.edits import with_strata
from curecore.notices import Notice
from curecore.report.document.readers import sentences, without_flags
from curecore.report.glossary import GLOSSARY
from pages.parts.model.baseline import offer_background
from pages.parts.model.shape import centre_proposal, use_centre
from pages.parts.session.workspace import MAIN_RUN, workspace
from pages.parts.ui.display import plain
from pages.parts.ui.frame import link
from pages.parts.ui.main_run import request_run


def show_warnings(warnings: Sequence[Notice], stale: bool) -> None:
    last = {notice.code: notice for notice in warnings}
    for place, notice in enumerate(warnings):
        finding, *rest = sentences(without_flags(notice.text))
        with st.container(key=f"warning-{place}"), st.expander(f":material/warning: {plain(finding)}"):
            st.markdown(plain(" ".join(rest)))
            if not stale and notice is last[notice.code] and notice.code in _REMEDIES:
                _REMEDIES[notice.code]()


def _rerun_with(label: str, purpose: str | None = None, **fields: object) -> None:
    if st.button(label, icon=":material/play_arrow:", help=purpose):
        workspace().update(**fields)
        request_run()
        st.rerun()


def _offer_weak_prior() -> None:
    analysis = workspace().analysis
    main = analysis.models[analysis.main_model]
    if main.penalty == "none":
        purpose = f"{GLOSSARY['Weak prior']} Results are labelled with it."
        _rerun_with(
            "Use a weak prior", purpose, models=analysis.with_model(main.changed(penalty="weak")).models
        )


def _offer_more_draws() -> None:
    space = workspace()
    draws, _, advised = more_draws(space.analysis, space.result(MAIN_RUN, space.run_key).comparison)
    _rerun_with(f"Run {advised:,} {draws}", settings=space.analysis.settings.changed(**{draws: advised}))


def _offer_own_baselines() -> None:
    analysis = workspace().analysis
    main = analysis.models[analysis.main_model]
    stratified = with_strata(main, [str(analysis.arm), *main.strata])
    _rerun_with(
        "Give each arm its own baseline", GLOSSARY["Stratum"], models=analysis.with_model(stratified).models
    )


def _offer_centre() -> None:
    if (name := centre_proposal()) and st.button(
        plain(f"Use {name} as the centre"), icon=":material/play_arrow:"
    ):
        use_centre(name)
        request_run()
        st.rerun()


_REMEDIES: dict[str, Callable[[], None]] = {
    "not-estimable": _offer_weak_prior,
    "arm-hazards-change": _offer_own_baselines,
    "centres-undeclared": _offer_centre,
    "other-deaths": offer_background,
    "monte-carlo-borderline": _offer_more_draws,
    "too-few-draws": _offer_more_draws,
    "no-arm": partial(_rerun_with, "Impute their arm", impute_arm=True),
    "arm-imputed": partial(_rerun_with, "Leave them out", impute_arm=False),
    "competing-undeclared": partial(link, "data", "Say what it is, on Data"),
    "nothing-adjusted": partial(link, "model", "Add risk factors to the model"),
}
