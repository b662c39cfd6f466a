"""Take the visitor's uploads into the workspace. A refused file leaves their earlier work as it was."""

from collections.abc import Sequence

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from curecore.analysis.data_record import in_saved_order
from curecore.analysis.file import from_json
from curecore.analysis.plan import Analysis
from curecore.analysis.rebuilt import rebuilt_source
from curecore.data.files.reader import read_source
from curecore.data.proposals import endpoint_rank
from curecore.data.table import ReadOptions, Source
from curecore.data.unreadable import FORMATS_IN_WORDS, UnreadableError
from curecore.errors import CureError, InputError
from curecore.published.tracing.picture import is_picture
from pages.parts.session.workspace import workspace
from pages.parts.start.figure.flow import open_figure
from pages.parts.ui.display import plain, show_error
from pages.parts.ui.frame import go
from pages.parts.ui.open_work import warn_of_closing


def upload_form() -> None:
    space = workspace()
    uploads = st.file_uploader(
        "Trial data",
        accept_multiple_files=True,
        key=f"upload-{space.generation}",
        label_visibility="collapsed",
    )
    st.caption(
        f"One row per patient, as {FORMATS_IN_WORDS}. For CDISC ADaM, give "
        "ADTTE and ADSL together. The data are held in memory only."
    )
    if not uploads:
        return
    try:
        _open(uploads)
    except CureError as error:
        show_error(error)
        if space.sources:
            st.caption(plain(f"Your work on {space.title} is unchanged."))


def load_uploads(uploads: Sequence[UploadedFile]) -> list[Source]:
    """The same objects on every rerun, so that no file is read twice."""

    def load() -> list[Source]:
        return [Source(upload.name, upload.getvalue()) for upload in uploads]

    return workspace().memo("uploads", [upload.file_id for upload in uploads], load)


def endpoint_first(sources: Sequence[Source], options: Sequence[ReadOptions]) -> list[int]:
    """The order in which to take the files. Raises the refusal of one that cannot be read."""
    frames = [read_source(*pair).frame for pair in zip(sources, options, strict=True)]
    return sorted(range(len(frames)), key=lambda place: endpoint_rank(frames[place]), reverse=True)


def rebuilt_sources(analysis: Analysis) -> list[Source]:
    """An analysis of a published figure needs no data file."""
    figure = analysis.figure
    return (
        [] if figure is None else [workspace().memo("rebuilt-source", figure, lambda: rebuilt_source(figure))]
    )


def _open(uploads: Sequence[UploadedFile]) -> None:
    space, files = workspace(), load_uploads(uploads)
    if len(files) == 1 and is_picture(files[0]):
        open_figure(files[0])
        return
    plans = [file for file in files if file.name.lower().endswith(".json")]
    sources = [file for file in files if file not in plans]
    if plans:
        analysis = from_json(plans[-1].content, plans[-1].name)
        sources = sources or rebuilt_sources(analysis)
        if len(sources) < max(len(analysis.data_hashes), 1):
            st.info("That is a saved analysis. Now add its data.")
            return
        _replace_work(in_saved_order(analysis, sources), analysis)
        return
    try:
        with st.spinner("Reading…"):
            order = space.memo(
                "upload-order",
                [upload.file_id for upload in uploads],
                lambda: endpoint_first(sources, [ReadOptions()] * len(sources)),
            )
        sources = [sources[place] for place in order]
    except UnreadableError:
        raise
    except InputError as error:
        # The Data page has the controls that may mend this.
        if space.sources:
            show_error(error)
        _replace_work(sources, purpose="choose how to read this")
    else:
        _replace_work(sources)


def _replace_work(
    sources: Sequence[Source], analysis: Analysis | None = None, purpose: str = "open this"
) -> None:
    space = workspace()
    if space.sources:
        warn_of_closing()
        with st.container(horizontal=True):
            agreed = st.button(
                plain(f"Close {space.title}, and {purpose}"), key="replace-upload", type="primary"
            )
            if st.button("Keep my work"):
                space.renew_widgets()  # which empties the uploader
                st.rerun()
        if not agreed:
            return
    space.open_sources(sources, analysis)
    go("data")
