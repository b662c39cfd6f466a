"""Take up a saved analysis again, on the same data or on a newer cut."""

import streamlit as st

from curecore.analysis.data_record import in_saved_order
from curecore.analysis.file import from_json
from curecore.analysis.plan import Analysis
from curecore.analysis.samples import sample_with
from curecore.data.prepare.preparation import Source
from curecore.errors import CureError
from curecore.wording import listed_values
from pages.parts.session.workspace import workspace
from pages.parts.start.opening import rebuilt_sources
from pages.parts.ui.display import plain, show_error
from pages.parts.ui.frame import go
from pages.parts.ui.main_run import request_run
from pages.parts.ui.open_work import warn_of_closing


def restore_form() -> None:
    space = workspace()
    first, second = st.columns(2)
    saved = first.file_uploader("Analysis file", type="json", key=f"restore-analysis-{space.generation}")
    uploads = second.file_uploader(
        "Its data, or a newer cut", accept_multiple_files=True, key=f"restore-data-{space.generation}"
    )
    if saved is None:
        st.caption("The Report page gives you the analysis file. It holds your choices, and no patient data.")
        return
    try:
        analysis = from_json(saved.getvalue(), saved.name)
        sample = sample_with(analysis.data_hashes)
        sources = [Source(upload.name, upload.getvalue()) for upload in uploads]
        sources = sources or (sample.sources() if sample else rebuilt_sources(analysis))
        if len(sources) < max(len(analysis.data_hashes), 1):
            st.info(plain(f"Now add the data: {listed_values(analysis.data_hashes) or 'the trial file'}."))
            return
        ordered = in_saved_order(analysis, sources)
    except CureError as error:
        show_error(error)
        return
    st.markdown(plain(f"Ready to continue on {listed_values(source.name for source in ordered)}."))
    warn_of_closing()
    if st.button("Restore the analysis", type="primary", icon=":material/history:"):
        space.open_sources(ordered, analysis)
        space.sample = sample_with({source.name: source.sha256 for source in ordered})
        go(_resume(analysis))


def _resume(analysis: Analysis) -> str:
    """Start whatever can be started, and name the page where the work goes on."""
    if not analysis.has_model:
        return "model" if analysis.has_endpoint else "data"
    try:
        request_run()
    except CureError:
        return "data"
    return "results"
