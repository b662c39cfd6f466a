"""How much longer? The part of Follow-up for a trial that is still running."""

import datetime
from dataclasses import replace
from functools import partial

import streamlit as st

from curecore.analysis.endpoint import data_notices
from curecore.analysis.interim_choice import LONGEST_SILENCE, MOST_CONTINUATIONS, MOST_YEARS, InterimChoice
from curecore.data.dates import holds_date_numbers, holds_dates
from curecore.data.endpoint import event_levels
from curecore.followup.groups import MOST_GROUPS
from curecore.planning.interim.outlook import planned_outlook, usual_interim
from curecore.render.blocks import Heading
from curecore.report.export.files import document_file
from curecore.report.planning.outlook import outlook_blocks, outlook_document
from curecore.settings import LARGEST_SEED
from curecore.wording import level_name
from pages.parts.data.pickers import column_namer
from pages.parts.planning.settings import clearable_number
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import show
from pages.parts.ui.jobs import automatic
from pages.parts.ui.main_run import current_words
from pages.parts.ui.widgets import bound

_EVENTS, _READINGS = "interim-events", "interim-readings"
# Each field that can tell who is lost, as its list offers it.
_WAYS = {"contact_date": "Last contact", "entry_date": "Date of entry", "lost": "Marked as lost"}


def show_how_much_longer() -> None:
    space = workspace()
    analysis, trial = space.analysis, space.trial
    show([Heading("How much longer?")])
    label = "This trial is still running: forecast its further events, and when cure may be claimed"
    if not bound(st.toggle, label, key="interim-wanted", value=analysis.interim is not None):
        space.update(interim=None)
        space.drop_job(_EVENTS)
        space.drop_job(_READINGS)
        return
    choice = _choose(analysis.interim or space.choices.get("interim") or usual_interim(analysis, trial))
    space.choices["interim"] = choice
    space.update(interim=choice)

    # The events come at once. The readings take longer, and a new target does not change them.
    inputs = space.endpoint_key, analysis.arm, analysis.baseline, analysis.endpoint.unit
    quick, slow = choice.changed(trials=0), choice.changed(target=None)
    outlook = automatic(
        _EVENTS, (inputs, quick), partial(planned_outlook, analysis.changed(interim=quick), trial)
    )
    if outlook is None:
        return
    lead, read = st.container(), None
    if choice.trials:
        work = partial(planned_outlook, analysis.changed(interim=slow), trial)
        read = automatic(_READINGS, (inputs, slow), work)
    else:
        space.drop_job(_READINGS)
    whole = outlook if read is None else replace(outlook, readings=read.readings, notices=read.notices)
    words = current_words()
    first, *rest = space.memo("interim-blocks", (outlook, read, words), lambda: outlook_blocks(whole, words))
    with lead:
        show([first])
    show(rest)
    st.download_button(
        "This forecast (Word)",
        lambda: document_file(outlook_document(whole, words, data_notices(analysis, trial)), ".docx"),
        "how-much-longer.docx",
        on_click="ignore",
        icon=":material/description:",
        disabled=bool(choice.trials) and read is None,
        help="It gives no figure by arm.",
    )


def _choose(choice: InterimChoice) -> InterimChoice:
    who, target, more = st.columns([3, 2, 2], vertical_alignment="bottom")
    with who:
        choice = _choose_way(choice)
    with target:
        hint = "In all, with those so far."
        wanted = bound(
            clearable_number,
            "Target of events",
            1,
            key="interim-target",
            value=choice.target,
            placeholder="None",
            help=hint,
        )
    with more.popover("Cut-off and simulation", width="stretch"):
        choice = _choose_details(choice)
    if choice.lost in workspace().trial.frame:
        levels = event_levels(workspace().trial.frame, choice.lost or "")
        chosen = [level for level in map(level_name, choice.lost_value) if level in levels]
        values = bound(
            st.multiselect, "Values that mean lost", levels, key=f"interim-{choice.lost}", value=chosen
        )
        choice = choice.changed(lost_value=tuple(values))
    return choice.changed(target=wanted)


def _choose_way(choice: InterimChoice) -> InterimChoice:
    space = workspace()
    ways, name = [("", ""), *space.memo("interim-ways", space.endpoint_key, _ways)], column_namer(space.trial)
    current = next(
        (place for place, (field, column) in enumerate(ways) if dict(choice).get(field) == column), 0
    )
    place = bound(
        st.selectbox,
        "Tell who is lost by",
        range(len(ways)),
        key="interim-way",
        value=current,
        format_func=lambda at: (
            f"{_WAYS[ways[at][0]]}: {name(ways[at][1])}" if at else "Nothing: all are followed"
        ),
        help="With dates, a patient who has long been silent is lost, and the forecast has calendar dates.",
    )
    if place == current and place:
        return choice
    return choice.changed(**dict.fromkeys(_WAYS) | dict([ways[place]] if place else []), lost_value=())


def _ways() -> list[tuple[str, str]]:
    space = workspace()
    frame = space.trial.frame
    steps = [one.step for one in space.trial.dated]
    used = {name for step in steps for name in (step.start, step.last_seen)}
    dates = [
        name for name in frame if name in used or holds_dates(frame[name]) or holds_date_numbers(frame[name])
    ]
    marks = [name for name in frame if name not in dates and 1 <= frame[name].nunique() <= MOST_GROUPS]
    return [(field, name) for field in _WAYS for name in (marks if field == "lost" else dates)]


def _choose_details(choice: InterimChoice) -> InterimChoice:
    changes = {
        "cutoff": bound(
            lambda label, **options: st.date_input(label, None, **options),
            "Date of the data cut-off",
            key="interim-cutoff",
            value=choice.cutoff,
            min_value=datetime.date(1900, 1, 1),
            max_value=datetime.date(2200, 1, 1),
            help="Left empty, it is the latest date in the data, if there are dates.",
        )
    }
    numbers = {
        "lost_after": (
            "Months of silence that count as lost",
            min(1.0, choice.lost_after),
            float(LONGEST_SILENCE),
            1.0,
        ),
        "years": ("Years to look ahead", 1, MOST_YEARS, 1),
        "trials": ("Simulated continuations", 0, MOST_CONTINUATIONS, 100),
        "seed": ("Seed of the continuations", 0, LARGEST_SEED, 1),
    }
    for name, (label, low, high, step) in numbers.items():
        value = getattr(choice, name)
        changes[name] = bound(
            st.number_input, label, low, high, key=f"interim-{name}", value=value, step=step
        )
    return choice.changed(**changes)
