"""Report: everything that can be sent to someone, and everything needed to repeat the analysis."""

import streamlit as st

from curecore.report.export.script import to_script
from pages.parts.report.downloads import analysis_download, completed_downloads, document_downloads
from pages.parts.report.topics import choose_sections
from pages.parts.session.workspace import MAIN_RUN, workspace
from pages.parts.start.restore import restore_form
from pages.parts.ui.frame import begin
from pages.parts.ui.main_run import current_outcome, require_results
from pages.parts.ui.widgets import bound

begin("Report", "Send the results to someone, and keep what it takes to repeat them.")
space = workspace()

if space.result(MAIN_RUN, space.run_key) is None:
    guidance = st.container()
    if space.sources:
        analysis_download(None)
    with st.expander("Continue a saved analysis"):
        restore_form()
    with guidance:
        require_results()  # says what is missing and stops, unless a run has just ended
        st.rerun()
comparison = require_results()

title = bound(
    st.text_input,
    "Title",
    key="report-title",
    value=space.analysis.title,
    placeholder="Cure model analysis",
    live=True,
)
space.update(title=title)
downloads = st.container()
ready = choose_sections(comparison)
outcome = current_outcome(comparison)
with downloads:
    document_downloads(outcome, ready)

st.subheader("Repeat it", anchor=False)
analysis_download(outcome)
script = to_script(outcome.analysis)
with st.expander("Show the code"):
    st.caption("Put this script beside the data. It prints the estimates behind the forest plots.")
    st.download_button(
        "Python script", script, "analysis.py", "text/x-python", on_click="ignore", icon=":material/code:"
    )
    st.code(script, language="python")
completed_downloads(outcome)
