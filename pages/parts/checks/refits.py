"""Shifted imputations and earlier cuts, of the user's own choosing."""

from functools import partial
from typing import Any

import streamlit as st

from curecore.analysis.choices import CutsChoice, SensitivityChoice, ShiftChoice
from curecore.analysis.topics.sensitivity import Sensitivity, ShiftOutcome, run_sensitivity
from curecore.data.columns import encode_column
from curecore.imputation.comparison import Comparison
from curecore.model.estimates import Estimates
from curecore.notices import Notice
from curecore.render.blocks import Heading
from curecore.report.sensitivity.cuts import cuts_section
from curecore.report.sensitivity.shifts import effect_name, shift_section, shift_title
from curecore.report.time_scale import time_scale
from curecore.report.vocabulary import Vocabulary
from curecore.review.sensitivity.cuts import FollowupCuts
from curecore.review.sensitivity.shifts import default_shifts, even_shifts, shiftable
from pages.parts.model.candidates import candidate
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import plain, show, show_error
from pages.parts.ui.jobs import automatic
from pages.parts.ui.main_run import current_words
from pages.parts.ui.widgets import bound, remembered

TOPIC = "sensitivity"


def chosen() -> SensitivityChoice:
    return workspace().analysis.sensitivity or SensitivityChoice()


def change(**changes: Any) -> None:
    """The topic is in the plan, and so in the report, only while it holds something."""
    space, choice = workspace(), chosen().changed(**changes)
    wanted = choice.shifts or choice.cuts or len(space.analysis.models) > 1
    space.update(sensitivity=choice if wanted else None)
    if changes:
        st.rerun()


def own_sensitivity(comparison: Comparison) -> Sensitivity | None:
    """The other models, shifts and cuts that the user asked for; None without any, or while they run."""
    change()
    space = workspace()
    with st.container():
        if space.analysis.sensitivity is None:
            return None
        earlier = kept.value if (kept := space.kept(TOPIC)) else None
        work = partial(run_sensitivity, space.analysis, space.trial, comparison, earlier=earlier)
        result: Sensitivity | None = automatic(TOPIC, space.topic_key(TOPIC), work)
    return result


def show_shifts(fit: Estimates, result: Sensitivity | None) -> None:
    words, shifts = current_words(), chosen().shifts
    for place in reversed(range(len(shifts))):
        with st.container(border=True):
            _one_shift(place, None if result is None else result.shifts[place], words)
    if not shiftable(fit):
        st.info(
            "The main analysis has no imputed values, so there is nothing to shift.", icon=":material/info:"
        )
        return
    with st.expander("Add another shift") if shifts else st.container(border=True):
        st.markdown(
            "Imputation assumes that patients with a gap are like those without, given their covariates and "
            "outcome. What if their values were higher, or lower?"
        )
        _shift_form(fit, words)


def _one_shift(place: int, outcome: ShiftOutcome | None, words: Vocabulary) -> None:
    shifts = chosen().shifts
    title, button = st.columns([6, 1], vertical_alignment="center")
    with title:
        show([Heading(shift_title(shifts[place], words), 2)])
    if button.button("Remove", key=f"remove-shift-{place}", width="stretch"):
        change(shifts=shifts[:place] + shifts[place + 1 :])
    if outcome is None:
        return
    grid, effect = outcome.grid, outcome.effect
    if isinstance(grid, Notice):
        show([grid])
        return
    assert effect is not None
    names, section = workspace().memo(
        f"shift-blocks-{place}",
        (grid, effect, words),
        lambda: (
            {one: effect_name(grid, one, words) for one in grid.effects},
            shift_section(grid, effect, words),
        ),
    )
    show([section.lead])
    picked = bound(
        st.selectbox, "Effect", list(names), format_func=names.get, key=f"shift-effect-{place}", value=effect
    )
    if picked != effect:
        change(shifts=(*shifts[:place], shifts[place].changed(effect=picked), *shifts[place + 1 :]))
    show([*section.body, *section.details, *grid.notices])


def _shift_form(fit: Estimates, words: Vocabulary) -> None:
    space = workspace()
    arm, names = space.analysis.arm, shiftable(fit)
    which, whom, how_far = st.columns([3, 3, 2])
    with which:
        targets = [(name, level) for name in names for level in _levels(fit, name)]
        variable, level = remembered(
            st.selectbox,
            "Shift the imputed values of",
            targets,
            format_func=lambda target: shift_title(ShiftChoice(variable=target[0], level=target[1]), words),
            key=f"shift-target-{targets}",
            default=targets[0],
        )
    with whom:
        arms = _arms_lacking(arm, variable)
        offers: dict[str, list[Any]] = (
            {"Each arm in turn": [{arm: own} for own in arms]} if len(arms) > 1 else {}
        )
        offers |= {f"{words.label(arm or '')}: {own}": [{arm: own}] for own in arms}
        offers["Everyone at once"] = [{}]
        whose = remembered(
            st.selectbox,
            "Patients",
            list(offers),
            key=f"shift-group-{list(offers)}",
            default=next(iter(offers)),
            help="A shift in one arm is the harder test of a treatment effect. In everyone, it cancels.",
        )
    with how_far:
        usual = space.memo("usual-shift", (fit, variable), lambda: float(default_shifts(fit, variable)[-1]))
        reach = remembered(
            st.number_input,
            "Up to ±, in its units" if level is None else "Up to ±, in log odds",
            min_value=0.0,
            step=usual / 4,
            format="%g",
            key=f"shift-reach-{variable}",
            default=usual,
        )
    if st.button("Run the shifts", type="primary", icon=":material/play_arrow:", disabled=not reach):
        grid, groups = even_shifts(reach).tolist(), offers[whose]
        new = [ShiftChoice(variable=variable, level=level, where=where, shifts=grid) for where in groups]
        others = [
            one
            for one in chosen().shifts
            if (one.variable, one.level) != (variable, level) or one.where not in groups
        ]
        change(shifts=(*others, *reversed(new)))  # the page lists the latest first


def _arms_lacking(arm: str | None, variable: str) -> list[str]:
    """The arms in which somebody lacks the variable."""
    if arm is None or arm == variable:
        return []
    space = workspace()
    coded = encode_column(space.trial.frame, arm, categorical=True, rows=space.endpoint.rows)
    lacking = set(coded.values[candidate(variable).missing].tolist())
    return [level for place, level in enumerate(coded.levels) if place in lacking]


def _levels(fit: Estimates, name: str) -> list[str | None]:
    """With two levels, a shift of one is the opposite shift of the other."""
    variable = fit.variables[name]
    if len(variable.categories) == 2:
        return [variable.categories[1 - variable.reference]]
    return [*variable.categories] or [None]


def show_cuts(fit: Estimates, result: Sensitivity | None, usual: FollowupCuts | str | None = None) -> None:
    """The `usual` cuts stand in until the user asks for some."""
    space, words, choice = workspace(), current_words(), chosen().cuts
    unit, cuts = space.analysis.endpoint.unit, None if result is None else result.cuts
    if choice is None and isinstance(usual, FollowupCuts):
        cuts = usual
    if isinstance(cuts, Notice):
        show([cuts])
    elif cuts is not None:
        section = space.memo("cuts-section", (cuts, words, unit), partial(cuts_section, cuts, words, unit))
        show([*section, *cuts.notices])
    with st.container(border=True):
        if cuts is None and choice is None:
            st.markdown("Has the cure fraction settled? Refit the model as if follow-up had stopped earlier.")
        _cuts_form(fit, choice)


def _cuts_form(fit: Estimates, choice: CutsChoice | None) -> None:
    longest = fit.end
    scale = time_scale(workspace().analysis.endpoint.unit, None, longest)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        typed = remembered(
            st.text_input,
            f"Cut times ({plain(scale.unit)})" if scale.unit else "Cut times",
            key=f"cut-times-{scale.unit}",
            default=" ".join(f"{time / scale.size:g}" for time in (choice and choice.times) or ()),
            placeholder="Automatic: six, spread over the follow-up",
            help="Numbers with spaces between them, such as 2 3.5 5.",
        )
        kind: Any = "primary" if choice is None else "secondary"
        run = st.button("Refit at earlier cuts", type=kind, icon=":material/play_arrow:")
        if choice is not None and st.button("Remove", key="remove-cuts"):
            change(cuts=None)
    if run:
        try:
            times = [float(word.rstrip(",;")) * scale.size for word in typed.split()]
        except ValueError:
            times = [0.0]
        if all(0 < time <= longest for time in times):
            change(cuts=CutsChoice(times=tuple(times) or None))
        show_error(
            f"Cut times must be numbers above 0 and up to the longest follow-up, {scale.text(longest)}. Put "
            "spaces between them, and use a point for decimals."
        )
