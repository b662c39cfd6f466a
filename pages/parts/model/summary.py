"""The main model in words."""

import streamlit as st

from curecore.analysis.choices import ModelChoice
from curecore.analysis.edits import covariates, with_role
from curecore.model.specification import names_in
from curecore.render import numbers
from curecore.report.vocabulary import PART_WORDS, Vocabulary
from curecore.wording import counted
from pages.parts.model.baseline import baseline_lines
from pages.parts.model.candidates import candidate, incomplete_patients
from pages.parts.model.grid import chosen, save
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import plain
from pages.parts.ui.main_run import request_run


def describe_model(choice: ModelChoice) -> None:
    words = Vocabulary(workspace().trial.labels)
    roles = {part.title: getattr(choice, key) for key, part in PART_WORDS.items()}
    if choice.auxiliary:
        roles["Only to impute (auxiliary)"] = choice.auxiliary
    if choice.strata:
        roles["Strata"] = choice.strata
    if centre := workspace().analysis.endpoint.cluster:
        roles["Centre"] = (centre,)
    lines = [
        f":gray[{title}:] {plain(', '.join(map(words.heading, map(names_in, terms))) or 'no covariates')}"
        for title, terms in roles.items()
    ]
    st.markdown("  \n".join([*lines, *baseline_lines()]))


def describe_loss(choice: ModelChoice) -> None:
    patients = len(workspace().endpoint.rows)
    if lost := incomplete_patients(covariates(choice)):
        st.markdown(
            f"A complete-case fit would lose **{numbers.count(lost)} of {numbers.count(patients)} patients** "
            f"({numbers.percent(lost / patients)}). Imputation keeps them all."
        )
    else:
        st.markdown(
            f"A complete-case fit would lose none of the {counted(patients, 'patient')}, "
            "so there is nothing to impute."
        )


def offer_arm() -> None:
    """Cure fractions by arm need the arm in the incidence part: offer to put it there."""
    space, choice = workspace(), chosen()
    arm = space.analysis.arm
    if arm is None or arm in covariates(choice, ["incidence"]) or candidate(arm).problem:
        return
    if st.button(f"Add {plain(space.trial.label(arm))} to the chance of cure", icon=":material/add:"):
        save(
            with_role(
                choice, arm, "both" if arm in covariates(choice) and arm not in choice.strata else "incidence"
            )
        )
        request_run()
        st.rerun()
