"""What the values of the event column mean: the event, a competing event, or the end of follow-up."""

import streamlit as st

from curecore.analysis.endpoint_doubts import chosen_levels
from curecore.data.endpoint import event_levels, obvious_event_values, other_outcomes
from curecore.data.limits import MOST_LEVELS
from curecore.data.prepare.preparation import Trial
from curecore.notices import Notice
from curecore.report.glossary import GLOSSARY
from curecore.settings import as_several
from curecore.wording import level_name, listed_values, quoted
from pages.parts.data.changes import dates_step
from pages.parts.data.editing import ASKED
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import plain, show_error
from pages.parts.ui.widgets import bound

_MEANINGS = {True: "It rules the event out (competing)", False: "Follow-up just ended (censored)"}
_MOST_ASKED = 6


def ask_what_it_means(outcome: str, competing: bool | None) -> bool | None:
    """Whether another outcome is a competing event. Until the user says, it counts as censored."""
    return bound(
        st.radio,
        plain(f"What does {quoted(outcome)} mean for the event?"),
        list(_MEANINGS),
        key=f"data-competes-{outcome}",
        value=competing,
        index=None,
        format_func=_MEANINGS.get,
        horizontal=True,
        help="A patient who dies without relapse can never relapse. Counted as censored, such patients pass "
        "for cured. As a competing event, their share is shown beside the share alive and event-free.",
    )


def ask_about_other_outcomes(trial: Trial) -> None:
    """Only where the event column has more than the event and one value for its absence."""
    space = workspace()
    chosen = space.analysis.endpoint
    competing = [level_name(value) for value in chosen.competing or ()]
    outcomes = list(dict.fromkeys([*_other_outcomes(trial)[:_MOST_ASKED], *competing]))
    before = [None if chosen.competing is None else outcome in competing for outcome in outcomes]
    answers = [ask_what_it_means(*pair) for pair in zip(outcomes, before, strict=True)]
    if answers != before:
        competes = tuple(outcome for outcome, answer in zip(outcomes, answers, strict=True) if answer)
        space.update(endpoint=chosen.changed(competing=competes))
        st.rerun()


def has_open_question(trial: Trial) -> bool:
    """Whether another outcome counts as censored only because nobody has said what it means."""
    space = workspace()
    if (step := dates_step()) is not None:
        return not set(step.censors) <= space.choices.get(ASKED, frozenset())
    return space.analysis.endpoint.competing is None and bool(_other_outcomes(trial))


def _other_outcomes(trial: Trial) -> list[str]:
    space = workspace()
    chosen = space.analysis.endpoint
    return space.memo(
        "other-outcomes",
        (space.data_key, chosen.event, chosen.event_value),
        lambda: other_outcomes(trial.frame, str(chosen.event), chosen_levels(chosen, trial.frame) or []),
    )


def offer_switch(trial: Trial, notices: list[Notice]) -> None:
    """Beside the assumption that 1 or yes is the event."""
    if not any(notice.code == "event-assumed" for notice in notices):
        return
    space = workspace()
    chosen = space.analysis.endpoint
    events = chosen_levels(chosen, trial.frame) or []
    others = tuple(level for level in event_levels(trial.frame, str(chosen.event)) if level not in events)
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        text = f"{listed_values(events)} in {quoted(chosen.event)} means that the event happened."
        st.markdown(f"**Assumed:** {plain(text)} The heading does not say.", width="stretch")
        if others and st.button(
            plain(f"Switch: {listed_values(others)} is the event"), icon=":material/swap_horiz:"
        ):
            space.update(endpoint=chosen.changed(event_value=others))
            st.rerun()


def choose_event_values(trial: Trial, event: str) -> bool:
    space, frame = workspace(), trial.frame
    levels, obvious = space.memo(
        "event-levels",
        (space.data_key, event),
        lambda: (event_levels(frame, event), obvious_event_values(frame, event)),
    )
    if len(levels) > MOST_LEVELS:
        show_error(
            f"'{event}' has {len(levels):,} different values, so it is no event status. Choose another."
        )
        return False
    saved = space.analysis.endpoint.event_value
    shown = (obvious or []) if saved is None else [level_name(value) for value in as_several(saved)]
    picked = bound(
        st.multiselect,
        "Values that mean an event",
        list(dict.fromkeys([*levels, *shown])),
        key=f"data-event-values-{event}",
        value=shown,
        placeholder="Choose",
        help=f"Every other value counts as censored. {GLOSSARY['Censored']}",
    )
    if picked != shown:
        values = None if picked == obvious else tuple(picked)
        space.update(endpoint=space.analysis.endpoint.changed(event_value=values, competing=None))
    if not picked:
        st.info(f"Which values of **{plain(event)}** mean that the event happened? Curecore does not guess.")
    return bool(picked)
