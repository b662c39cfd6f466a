"""The Report page's files. Each is made only when its button is pressed, away from the page script."""

import time
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import streamlit as st

from curecore.analysis.data_record import with_data_record
from curecore.analysis.file import to_json
from curecore.analysis.outcome import Outcome
from curecore.errors import CureError
from curecore.methods import METHOD_NAMES
from curecore.progress import Progress
from curecore.report.document.contents import build_report
from curecore.report.export.completed import check_completable, completed_csv
from curecore.report.export.files import file_stem, render
from pages.parts.session.background import Work
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import show_error
from pages.parts.ui.jobs import watch

_PRESS = Path(__file__).with_name("press.js").read_text(encoding="utf-8")
# Ending: the button's label and icon, the file's name, and what it is for.
_DOCUMENTS = {
    ".html": ("Report (HTML)", "article", "report", "One file that opens offline and prints well."),
    ".docx": ("Report (Word)", "description", "report", "The same report, with text and tables to edit."),
    ".xlsx": ("Tables (Excel)", "table", "tables", "Every table, ticked or not, with numbers as numbers."),
    ".zip": ("Figures (ZIP)", "image", "figures", "Every figure as SVG, and as PNG for print."),
}


def document_downloads(outcome: Outcome, ready: bool) -> None:
    document = workspace().memo("report", outcome, lambda: cache(partial(build_report, outcome)))

    def make(ending: str, progress: Progress) -> bytes:
        progress(0.0, "Writing the report")
        return render(outcome, document(), ending, progress)

    buttons = st.container(key="documents")
    for ending, (label, icon, name, purpose) in _DOCUMENTS.items():
        job = f"export-{ending[1:]}"
        watch(job, outcome)
        look = _look(icon, primary=ending == ".html") | {"disabled": not ready}
        with buttons.container(gap="xsmall"):
            _export_button(label, name + ending, job, outcome, partial(make, ending), look)
            st.caption(purpose)


def _export_button(
    label: str, name: str, job: str, outcome: Outcome, work: Work, look: dict[str, Any]
) -> None:
    """Every press goes to the server, which has any title typed just before, and makes the file there."""
    space, asked = workspace(), f"asked-{job}"
    if st.button(label, key=f"make-{job}", **look):
        space.choices[asked] = time.time()
    if asked not in space.choices:
        return
    content, running = space.result(job, outcome), space.jobs.get(job)
    if content is None:
        if running is None or running.fingerprint != outcome or st.session_state[f"make-{job}"]:
            space.start(job, outcome, work)
            st.rerun()
        elif not running.running:  # it was cancelled or refused
            del space.choices[asked]
        return
    again = f"{label}: save again"
    st.download_button(again, lambda: content, _file_name(name), key=job, on_click="ignore", type="tertiary")
    press = st.components.v2.component("curecore_press", js=_PRESS)
    press(key=f"press-{job}", data={"button": job, "request": space.choices.pop(asked)})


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


def _button(label: str, icon: str, content: Callable[[], bytes], name: str) -> None:
    st.download_button(label, content, _file_name(name), on_click="ignore", **_look(icon))


def _look(icon: str, primary: bool = False) -> dict[str, Any]:
    return {"type": "primary" if primary else "secondary", "icon": f":material/{icon}:", "width": "stretch"}


def _file_name(name: str) -> str:
    return f"{file_stem(workspace().analysis.title)}-{name}"
