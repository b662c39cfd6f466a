"""The roles that follow from how the trial was run: its strata and its centres."""

import streamlit as st

from curecore.analysis import edits
from curecore.analysis.cautions.centres import proposed_centre
from curecore.data.limits import MOST_LEVELS
from curecore.model.centres import FEWEST_CENTRES
from curecore.report.glossary import GLOSSARY
from pages.parts.model.candidates import candidate
from pages.parts.model.grid import chosen, column_title, save
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import plain
from pages.parts.ui.widgets import bound


def shape_controls() -> None:
    proposed = centre_proposal()
    in_use = chosen().strata or workspace().analysis.endpoint.cluster
    with st.expander("Strata and centres", expanded=bool(in_use or proposed)):
        strata, centres = st.columns(2)
        with strata:
            _strata()
        with centres:
            _centres(proposed)


def centre_proposal() -> str | None:
    space = workspace()
    key = space.endpoint_key, space.analysis.arm
    return space.memo(
        "proposed-centre",
        key,
        lambda: proposed_centre(space.analysis, space.trial.frame, space.endpoint.rows),
    )


def use_centre(name: str | None) -> None:
    """A centre cannot be a covariate too."""
    space, choice = workspace(), chosen()
    if name is not None and name in edits.covariates(choice):
        save(edits.with_role(choice, name, "neither"))
    space.update(endpoint=space.analysis.endpoint.changed(cluster=name))


def _distinct_counts() -> dict[str, int]:
    space = workspace()
    taken = space.analysis.endpoint.time, space.analysis.endpoint.event

    def count() -> dict[str, int]:
        frame = space.trial.frame.iloc[space.endpoint.rows]
        return {name: column.nunique() for name, column in frame.items() if name not in taken}

    return space.memo("distinct-counts", space.endpoint_key, count)


def _strata() -> None:
    choice = chosen()
    few = [name for name, count in _distinct_counts().items() if 2 <= count <= MOST_LEVELS]
    options = list(dict.fromkeys([*few, *choice.strata]))
    strata = bound(
        st.multiselect,
        "Stratify by",
        options,
        format_func=column_title,
        key=f"strata-{options}",
        value=list(choice.strata),
        placeholder="Nothing",
        help=GLOSSARY["Stratum"],
    )
    if tuple(strata) != choice.strata:
        save(edits.with_strata(choice, strata))
        st.rerun()
    st.caption("The protocol's stratification factors. Give one the role Cure too, if it may change that.")
    for name in strata:
        if not (column := candidate(name)).problem and column.missing.any():
            st.error(plain(f"'{name}' has gaps, and a stratum cannot be imputed."), icon=":material/error:")
            covariate = edits.with_role(choice, name, "both")
            st.button(
                "Make it a covariate instead", key=f"unstratify-{name}", on_click=save, args=(covariate,)
            )


def _centres(proposed: str | None) -> None:
    space = workspace()
    current, frame, rows = space.analysis.endpoint.cluster, space.trial.frame, space.endpoint.rows
    options = [
        name
        for name, count in _distinct_counts().items()
        if name == current or (FEWEST_CENTRES <= count < len(rows) and name != space.analysis.arm)
    ]
    centre = bound(
        st.selectbox,
        "Centre",
        options,
        index=None,
        format_func=column_title,
        key=f"centre-{options}",
        value=current,
        placeholder="None",
        help=GLOSSARY["Centre"],
    )
    if centre is not None and frame[centre].iloc[rows].isna().any():
        st.error(plain(f"'{centre}' has gaps. Fill them in, or leave those patients out on Data."))
    elif centre != current:
        use_centre(centre)
        st.rerun()
    st.caption("Needed when whole centres were randomised, or a covariate describes the centre.")
    if proposed is not None:
        st.warning(
            plain(f"Patients with the same '{proposed}' all have the same arm."), icon=":material/warning:"
        )
        st.button(plain(f"Use {proposed} as the centre"), on_click=use_centre, args=(proposed,))
