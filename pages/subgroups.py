"""Subgroups: is the arm's effect the same in every kind of patient?"""

from functools import partial

import streamlit as st

from curecore.analysis.choices import SubgroupsChoice
from curecore.analysis.topics.subgroups import run_subgroups
from curecore.data.subjects import subject_column
from curecore.report.subgroups import subgroup_charts, subgroups_section
from pages.parts.model.candidates import candidate
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import show
from pages.parts.ui.frame import begin, next_step
from pages.parts.ui.guards import point_to
from pages.parts.ui.jobs import automatic, mark_stale
from pages.parts.ui.main_run import current_words, require_results
from pages.parts.ui.term_picker import pick_terms

TOPIC = "subgroups"

begin("Subgroups", "Is the treatment's effect the same in every kind of patient?")
comparison = require_results()
space, words = workspace(), current_words()
arm = space.analysis.arm
if arm is None:
    point_to("data", "Go to Data", "Subgroups compare the arms. Choose the arm on the Data page first.")

frame = space.trial.frame
unfit = arm, space.memo("identifier", space.data_key, partial(subject_column, frame))
offered = [name for name in frame.columns if name not in unfit and not candidate(name).problem]
usual = [name for name in comparison.primary.model.covariates if name != arm]
earlier = space.analysis.subgroups
hint = "Choose only what was known before treatment. A number is cut at its median."
with st.container(border=True):
    before = space.choices.get(TOPIC, earlier.by if earlier else usual)
    by = pick_terms(
        "Subgroups by", "subgroups-by", [name for name in before if name in offered], offered, hint
    )
    space.choices[TOPIC] = by
    wanted = SubgroupsChoice(by=tuple(map(str, by))) if by else None
    with st.container(horizontal=True):
        waiting = wanted is not None and wanted != earlier
        if st.button("Run the subgroups", type="primary", icon=":material/play_arrow:", disabled=not waiting):
            space.update(subgroups=wanted)
            st.rerun()
        if earlier is not None and st.button("Remove"):
            space.update(subgroups=None)
            st.rerun()
if earlier is None:
    st.stop()

result = automatic(
    TOPIC, space.topic_key(TOPIC), partial(run_subgroups, space.analysis, space.trial, comparison)
)
if result is None:
    st.stop()
if wanted != earlier:
    mark_stale()

section, charts = space.memo(
    TOPIC, (result, words), lambda: (subgroups_section(result, words), subgroup_charts(result, words))
)
show([section.lead, *result.notices])
for tab, chart in zip(st.tabs(list(charts)), charts.values(), strict=True):
    with tab:
        show([chart])
show(section.details)
next_step("report", "Go to Report", "You can add these subgroups to it there.")
