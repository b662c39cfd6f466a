"""The Report page's files. Each is made only when its button is pressed, away from the page script."""

from collections.abc import Callable
from functools import cache, partial

import streamlit as st

from curecore.analysis.data_record import with_data_record
from curecore.analysis.file import to_json
from curecore.analysis.outcome import Outcome
from curecore.errors import CureError
from curecore.methods import METHOD_NAMES
from curecore.report.document.contents import build_report
from curecore.report.export.completed import check_completable, completed_csv
from curecore.report.export.files import file_stem, render
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import show_error

# Ending: the button's label and icon, the file's name, and what it is for.
_DOCUMENTS = {
    ".html": ("Report (HTML)", "article", "report", "One file that opens offline and prints well."),
    ".docx": ("Report (Word)", "description", "report", "The same report, with text and tables to edit."),
    ".xlsx": ("Tables (Excel)", "table", "tables", "Every table, with numbers as numbers."),
    ".zip": ("Figures (ZIP)", "image", "figures", "Every figure as SVG, and as PNG for print."),
}


def document_downloads(outcome: Outcome, ready: bool) -> None:
    document = workspace().memo("report", outcome, lambda: cache(partial(build_report, outcome)))

    def make(ending: str) -> bytes:
        return render(outcome, document(), ending)

    for column, (ending, (label, icon, name, purpose)) in zip(st.columns(4), _DOCUMENTS.items(), strict=True):
        with column:
            _button(label, icon, partial(make, ending), name + ending, ready, primary=ending == ".html")
            st.caption(purpose)


def analysis_download(outcome: Outcome | None) -> None:
    """Work in progress can be saved too, even while its data cannot be prepared."""
    space = workspace()
    try:
        analysis = (
            outcome.analysis
            if outcome
            else space.memo(
                "saved",
                (space.data_key, space.analysis),
                lambda: with_data_record(space.analysis, space.trial),
            )
        )
    except CureError:
        analysis = space.analysis
    button, purpose = st.columns([1, 3], vertical_alignment="center")
    with button:
        _button("Analysis file", "save", partial(to_json, analysis), "analysis.json")
    purpose.caption(
        "Your choices, the seed and the data's fingerprint, without patient data. Open it on the Start page "
        "to go on, also with a newer data cut, or give it to `curecore run`."
    )


def completed_downloads(outcome: Outcome) -> None:
    if not outcome.imputed_fits:
        return
    with st.expander("Completed data sets, for R or another program"):
        st.markdown(
            "One CSV in long form: `.imp` numbers the imputations, with the original rows as 0, and `.id` "
            "the rows. In R: `mice::as.mids(read.csv(file, stringsAsFactors = TRUE))`. "
            "**Unlike the files above, it holds patient rows.**"
        )
        try:
            check_completable(outcome.trial.frame)
        except CureError as error:
            show_error(error)
            return
        for column, (method, fit) in zip(st.columns(3), outcome.imputed_fits.items(), strict=False):
            with column:
                content = partial(completed_csv, outcome.trial.frame, fit)
                _button(METHOD_NAMES[method], "download", content, f"completed-{method}.csv")


def _button(
    label: str, icon: str, content: Callable[[], bytes], name: str, ready: bool = True, primary: bool = False
) -> None:
    st.download_button(
        label,
        content,
        f"{file_stem(workspace().analysis.title)}-{name}",
        type="primary" if primary else "secondary",
        icon=f":material/{icon}:",
        on_click="ignore",
        disabled=not ready,
        width="stretch",
    )
