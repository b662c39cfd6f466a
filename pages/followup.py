"""Follow-up: is it long enough for a cure model?"""

from functools import partial
from typing import cast

import streamlit as st

from curecore.analysis.topics.followup import followup_groups, run_followup
from curecore.errors import CureError
from curecore.report.followup.curves import curves_chart, plateau_table
from curecore.report.followup.overview import followup_section
from curecore.report.time_scale import time_scale
from pages.parts.followup import choose_followup, longest_followup
from pages.parts.planning.interim import show_how_much_longer
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import show, show_error
from pages.parts.ui.frame import begin, next_step
from pages.parts.ui.guards import require_endpoint
from pages.parts.ui.jobs import automatic
from pages.parts.ui.main_run import current_words

begin(
    "Follow-up", "A curve that levels off shows cure only if patients were followed until events died down."
)
require_endpoint()
space = workspace()
choice = choose_followup()
space.update(followup=choice)
key, unit, words = space.topic_key("followup"), space.analysis.endpoint.unit, current_words()

# A new epsilon, tau or axis is read from the bootstrap samples that are already there.
kept = space.kept("followup")
upstream, _, *reads = cast(tuple[object, ...], key)
same_data = kept is not None and kept.fingerprint == (upstream, kept.value.choice, *reads)
if kept is not None and same_data and (reread := kept.value.under(choice)):
    space.keep("followup", key, reread)

result = automatic("followup", key, partial(run_followup, space.analysis, space.trial))
if result is not None:
    show(space.memo("followup-blocks", (key, words, unit), lambda: followup_section(result, words, unit)))
elif space.is_running("followup"):
    try:
        grouping = space.memo(
            "followup-groups",
            (space.endpoint_key, space.analysis.baseline, unit, choice.by),
            lambda: followup_groups(space.analysis, space.trial, choice.by),
        )
    except CureError as error:
        show_error(error)
        st.stop()
    scale = time_scale(unit, choice.shown_unit, longest_followup())
    show([curves_chart(grouping, words, scale, choice.axis_step), plateau_table(grouping, words, scale)])

show_how_much_longer()
next_step("model", "Choose the model", "If follow-up is too short, Results leads with event-free survival.")
