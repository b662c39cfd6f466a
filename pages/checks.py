"""Checks: one verdict on whether the conclusion can be trusted, and the detail behind each line of it."""

from functools import partial

import streamlit as st

from curecore.analysis.choices import ChecksChoice
from curecore.analysis.topics.checks import Checks, run_checks
from curecore.render.blocks import Heading, Paragraph
from curecore.report.checks.finding import CHECKS, Finding
from curecore.report.checks.of_assumptions import shifts_table
from curecore.report.checks.overview import checks_findings, overall_sentence
from curecore.report.followup.overview import reading_section
from pages.parts.checks.diagnostics import diagnosed, offer_remedies, show_in_tabs, written_checks
from pages.parts.checks.models import show_models
from pages.parts.checks.refits import own_sensitivity, show_cuts, show_shifts
from pages.parts.checks.tail import show_tail
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import plain, show
from pages.parts.ui.frame import begin, link, next_step
from pages.parts.ui.jobs import automatic
from pages.parts.ui.main_run import current_outcome, current_words, require_results

TOPIC = "checks"
# The word and the icon carry the status, so the colour never does alone.
_BADGES = {
    "holds": ":green-badge[:material/check: Holds]",
    "fragile": ":orange-badge[:material/warning: Fragile]",
    "not checked": ":gray-badge[:material/help: Not checked]",
    "not needed": ":gray-badge[:material/remove: Not needed]",
}


def started() -> Checks | None:
    """Once asked for, the checks follow the main analysis."""
    if space.analysis.checks is None:
        if not st.button("Run the checks", type="primary", icon=":material/play_arrow:"):
            return None
        space.update(checks=ChecksChoice())
        st.rerun()
    work = partial(run_checks, space.analysis, space.trial, comparison)
    result: Checks | None = automatic(TOPIC, space.topic_key(TOPIC), work)
    return result


def line(name: str, finding: Finding) -> None:
    """One detail is open at a time, since they share their jobs and would make a very long page."""
    is_open = space.choices.get(TOPIC) == name
    with st.container(border=True, key=f"check-{name}"):
        text, button = st.columns([9, 2.4], vertical_alignment="center")
        text.markdown(f"{_BADGES[finding.status]} **{CHECKS[name]}.** {plain(finding.sentence)}")
        button.button(
            "Close" if is_open else "Details",
            key=f"open-check-{name}",
            icon=f":material/expand_{'less' if is_open else 'more'}:",
            on_click=toggle,
            args=(name,),
            width="stretch",
        )
        if is_open:
            show_detail(name)


def toggle(name: str) -> None:
    choices = workspace().choices
    choices[TOPIC] = None if choices.get(TOPIC) == name else name


def show_detail(name: str) -> None:
    if name == "followup":
        section = space.memo("check-reading", (outcome, words), partial(reading_section, outcome, words))
        show([section.lead, *section.elaboration, *section.body, *section.details])
        link("followup", "Go to Follow-up")
    elif name == "tail":
        show_tail(comparison, checks.tail if checks else None)
    elif name == "cuts":
        show_cuts(comparison.primary, own_sensitivity(comparison), checks.cuts if checks else None)
    elif name == "shifts":
        if checks and checks.shifts and not isinstance(checks.shifts, str):
            show([shifts_table(checks.shifts, words)])
        show_shifts(comparison.primary, own_sensitivity(comparison))
    elif (result := diagnosed(comparison, checks.diagnostics if checks else None)) is not None:
        own = [check for check in written_checks(result) if check.of_the_model == (name == "fit")]
        if name == "fit":
            show_in_tabs(result, own)
            show([Heading("Other models", 2)])
            show_models(own_sensitivity(comparison))
        elif own:
            offer_remedies(result)
            show_in_tabs(result, own)
        else:
            show([Paragraph("Nothing was imputed, so there are no chains or imputed values to look at.")])


begin("Checks", "Would the conclusion survive other data, other assumptions or another model?")
comparison = require_results(caution=False)
space, words = workspace(), current_words()
verdict = st.container()
with st.container():
    checks = started()
outcome = current_outcome(comparison)
findings = space.memo("check-findings", (outcome, words), partial(checks_findings, outcome, words))
with verdict:
    sentence = overall_sentence(findings)
    show([Paragraph(words.about_endpoint(sentence[:1].lower() + sentence[1:]), "lead")])
with st.container(gap="xsmall"):
    for name, finding in findings.items():
        line(name, finding)
st.caption("The verdicts use standard settings. What you try under Details explores, and leaves them alone.")
next_step("report", "Go to Report", "This list is in the report.")
