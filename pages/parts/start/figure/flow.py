"""From a published figure to an open trial: the way in on Start, and the three steps."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from curecore.analysis.published import REBUILT_FILE, FigureClicks, PublishedFigure
from curecore.analysis.rebuilt import RebuiltTrial
from curecore.data.prepare.steps import DAYS_IN
from curecore.data.roles.units import unit_named
from curecore.data.table import Source
from curecore.errors import CureError, InputError
from curecore.locations import SAMPLE_DATA
from curecore.notices import Notice
from curecore.published.coordinates import read_points
from curecore.published.curves import Points, tidy_curves
from curecore.published.reconstruction import bare
from curecore.published.risk_table import AtRisk, parse_risk_table, printed, read_risk_table
from curecore.published.tracing.picture import MOST_MEGABYTES, MOST_MEGAPIXELS, is_picture
from curecore.render.formats.csv_file import to_csv
from curecore.report.rebuilt import rebuilt_section
from curecore.wording import counted, listed, listed_values, quoted
from pages.parts.session.workspace import workspace
from pages.parts.start.figure.draft import Draft, keep_draft, kept_draft
from pages.parts.start.figure.fields import field
from pages.parts.start.figure.tracing import number_field, picture_of, trace_picture
from pages.parts.ui.display import plain, show, show_error
from pages.parts.ui.frame import go
from pages.parts.ui.main_run import request_run
from pages.parts.ui.open_work import replacing_button

_EXAMPLE = "Months   0   12   24   36\nPlacebo   213   122   80   51\nTreated   211   143   101   66"
_SAMPLE = {
    "citation": "Curecore's sample figure of the colon trial (Moertel et al.)",
    "endpoint": "Time to recurrence",
    "unit": "years",
    "tick-value-1": 8.0,
}


def figure_form() -> None:
    space, draft = workspace(), kept_draft()
    upload = st.file_uploader(
        "A figure, or its coordinates",
        key=f"figure-{space.generation}-{draft and draft.number}",
        label_visibility="collapsed",
        max_upload_size=MOST_MEGABYTES,
    )
    st.caption(
        f"A Kaplan-Meier figure as PNG, JPEG or PDF, up to {MOST_MEGAPIXELS} million pixels; or its "
        "coordinates from WebPlotDigitizer or Engauge. The patients are rebuilt from the curves."
    )
    with st.container(horizontal=True):
        if st.button("Try the sample figure", icon=":material/image:"):
            table = printed(read_risk_table(SAMPLE_DATA / "colon_figure_at_risk.csv"))
            _begin(Draft(Source.load(SAMPLE_DATA / "colon_figure.png"), typed=_SAMPLE | {"at-risk": table}))
        if draft is not None and st.button(plain(f"Go back to {draft.source.name}"), icon=":material/edit:"):
            _begin(draft)
    if upload is not None:
        open_figure(Source(upload.name, upload.getvalue()))


def open_figure(source: Source) -> None:
    """A file that is refused leaves any earlier figure as it was."""
    draft, saved = Draft(source), workspace().analysis.figure
    if saved is not None and saved.clicks is not None and saved.clicks.sha256 == source.sha256:
        draft.take_up(saved.clicks)
        table = {name: AtRisk(arm.risk_times, arm.at_risk) for name, arm in saved.arms.items()}
        draft.typed |= {"at-risk": printed(table), "citation": saved.citation}
        draft.typed |= _typed_from_the_paper(saved)
    try:
        picture_of(draft) if is_picture(source) else _coordinates(draft)
    except CureError as error:
        show_error(error)
    else:
        _begin(draft)


def _typed_from_the_paper(saved: PublishedFigure) -> dict[str, float | None]:
    """By the keys of the fields in `_paper`."""
    typed = {f"medians-{name}": arm.median for name, arm in saved.arms.items()} | {
        "ratio": saved.hazard_ratio
    }
    if isinstance(saved.events, dict):
        typed |= {f"events-{name}": float(total) for name, total in saved.events.items()}
    elif saved.events is not None:
        typed["events" if len(saved.arms) > 1 else f"events-{next(iter(saved.arms))}"] = float(saved.events)
    return typed


def _begin(draft: Draft) -> None:
    draft.shown = True
    keep_draft(draft)
    st.rerun()


def figure_steps(draft: Draft) -> None:
    if st.button("Back to Start", icon=":material/arrow_back:", type="tertiary"):
        draft.shown = False
        st.rerun()
    st.subheader("1. The curves", anchor=False)
    curves = st.container()
    st.subheader("2. What the paper says", anchor=False)
    table, points, clicks = _risk_table(draft), None, None
    notices: tuple[Notice, ...] = ()
    with curves:
        try:
            if not is_picture(draft.source):
                points = _coordinates(draft)
                st.markdown(
                    plain(
                        f"{quoted(draft.source.name)} has {counted(len(points), 'curve')}: "
                        f"{listed_values(points)}."
                    )
                )
            elif traced := trace_picture(draft, list(table)):
                clicks, points, notices = traced[0], traced[1].points, traced[1].notices
        except CureError as error:
            show_error(error)
    if points and len(points) == len(table) > 1 and set(map(bare, points)).isdisjoint(map(bare, table)):
        pairs = (f"{quoted(curve)} is {quoted(row)}" for curve, row in zip(points, table, strict=True))
        st.info(plain(f"Matched in order: {listed(pairs)}."))
        points = dict(zip(table, points.values(), strict=True))
    paper = _paper(draft, list(table))
    st.subheader("3. Check, and open", anchor=False)
    if not points or not table:
        st.caption(
            "The rebuilt patients appear here once you have given the "
            f"{'numbers at risk' if points else 'curves'}."
        )
        return
    try:
        _check_and_open(draft, _rebuilt(draft, points, table, paper, clicks, notices), paper)
    except CureError as error:
        show_error(error)


def _coordinates(draft: Draft) -> Points:
    def read() -> Points:
        tidy_curves(points := read_points(draft.source))  # so that what is no curve is refused at once
        return points

    return workspace().memo("figure-points", draft.number, read)


def _risk_table(draft: Draft) -> dict[str, AtRisk]:
    place = st.container()
    with st.popover("Or take them from a file", icon=":material/upload:", type="tertiary"):
        upload = st.file_uploader("A table of the numbers at risk", key=f"figure-{draft.number}-table")
    with place:
        try:
            if upload is not None and draft.typed.get("table-file") != upload.file_id:
                draft.typed["at-risk"] = printed(read_risk_table(Source(upload.name, upload.getvalue())))
                draft.typed["table-file"] = upload.file_id
        except CureError as error:
            show_error(error)
        text = field(
            draft,
            st.text_area,
            "Numbers at risk",
            key="at-risk",
            default="",
            placeholder=_EXAMPLE,
            height=120,
        )
        st.caption(
            "Type or paste them as printed: the times first, then a line for each curve. With no such table, "
            "give each curve's name and its number of patients."
        )
        try:
            return parse_risk_table(text) if text.strip() else {}
        except CureError as error:
            show_error(error)
            return {}


def _paper(draft: Draft, names: list[str]) -> dict[str, Any]:
    cited, endpoint, unit = st.columns([3, 2, 1.2])
    paper: dict[str, Any] = {"events": {}, "medians": {}, "control": None, "hazard_ratio": None}
    if draft.typed.get("unit") is None:
        draft.typed["unit"] = unit_named(draft.typed["at-risk"].strip().partition("\n")[0])
    with cited:
        hint = "Author, journal and year, figure 2"
        paper["citation"] = field(
            draft, st.text_input, "Citation", key="citation", default="", placeholder=hint, max_chars=200
        )
    with endpoint:
        hint = "Such as overall survival"
        paper["endpoint"] = field(
            draft, st.text_input, "Endpoint", key="endpoint", default="", placeholder=hint
        )
    with unit:
        paper["unit"] = field(
            draft, st.selectbox, "Unit of time", list(DAYS_IN), key="unit", default=None, index=None
        )
    with st.expander("Events, medians and hazard ratio, if the paper gives them"):
        st.caption(
            "Totals of events make the rebuilding more exact. Medians and the hazard ratio only check it."
        )
        for name in names:
            for column, kind, label in zip(
                st.columns(2), ("events", "medians"), ("Events", "Median"), strict=True
            ):
                with column:
                    value = field(
                        draft, number_field, plain(f"{label}, {name}"), key=f"{kind}-{name}", default=None
                    )
                paper[kind] |= {} if value is None else {name: value}
        total, ratio = st.columns(2)
        if len(names) > 1 and not paper["events"]:
            with total:
                paper["events"] = field(
                    draft, number_field, "Or the events in all", key="events", default=None
                )
        if len(names) == 2:
            with ratio:
                paper["hazard_ratio"] = field(draft, number_field, "Hazard ratio", key="ratio", default=None)
    return paper


def _rebuilt(
    draft: Draft,
    points: Points,
    table: Mapping[str, AtRisk],
    paper: Mapping[str, Any],
    clicks: FigureClicks | None,
    notices: tuple[Notice, ...],
) -> RebuiltTrial:
    if len(points) != len(table):
        raise InputError(
            f"There {'is' if len(points) == 1 else 'are'} {counted(len(points), 'curve')}, and numbers at "
            f"risk for {len(table)}. Give one line of numbers for each curve."
        )
    space, events = workspace(), None if paper["events"] == {} else paper["events"]
    key = draft.number, clicks, list(table.items()), events
    trial = space.memo(
        "figure-patients", key, lambda: RebuiltTrial.of(points, table, events, clicks, notices)
    )
    names, control = list(trial.figure.arms), None
    if len(names) > 1:
        control = field(
            draft,
            st.selectbox,
            "Control arm",
            names,
            key=f"control-{hash(tuple(names))}",
            default=trial.control,
            width=320,
        )
    described = paper["citation"], control, paper["hazard_ratio"], paper["medians"]
    return space.memo("figure-trial", (key, described), lambda: trial.described(*described))


def _check_and_open(draft: Draft, trial: RebuiltTrial, paper: Mapping[str, Any]) -> None:
    space = workspace()
    section = space.memo(
        "figure-section", (trial, paper["unit"]), lambda: rebuilt_section(trial, paper["unit"])
    )
    show(block for block in section if block not in trial.tracing_notices)
    with st.container(horizontal=True):
        opened = replacing_button(
            "Analyse these patients", key="open-rebuilt", type="primary", icon=":material/play_arrow:"
        )
        st.download_button(
            "Download the rows",
            lambda: to_csv(trial.rows()),
            REBUILT_FILE,
            "text/csv",
            icon=":material/download:",
            on_click="ignore",
        )
    if opened:
        space.open_sources([trial.source], trial.analysis(paper["unit"], paper["endpoint"].strip()))
        draft.shown = False
        keep_draft(draft)
        request_run()
        go("results")
