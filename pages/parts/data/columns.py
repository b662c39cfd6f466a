"""A preview of the rows, and the grid in which a column's label, type and missing codes are changed."""

import pandas as pd
import streamlit as st

from curecore.data.prepare.preparation import Trial
from curecore.data.prepare.step_syntax import join_items, split_items
from curecore.wording import counted, level_name, listed
from pages.parts.data.changes import attempt, preparation
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import plain

_ROWS_SHOWN = 1000
_CELLS_SHOWN = 30_000
_KINDS = {"b": "number", "i": "number", "u": "number", "f": "number", "M": "date"}


def preview(trial: Trial) -> None:
    space = workspace()
    shown = space.memo("preview", space.data_key, lambda: _first_rows(trial.frame))
    hints = {name: st.column_config.Column(help=plain(label)) for name, label in trial.labels.items()}
    st.dataframe(shown, height=min(388, 38 + 35 * len(shown)), placeholder="", column_config=hints)
    if len(shown) < len(trial.frame):
        st.caption(f"The first {len(shown):,} of {counted(len(trial.frame), 'row')}.")


def edit_columns(trial: Trial) -> None:
    space, now = workspace(), preparation()
    before = space.memo("column-grid", (space.data_key, now.labels), lambda: _grid(trial))
    st.caption(
        "Double-click a label, a type or missing codes (such as 999, Unknown) to change it. "
        "Labels are the names in tables and plots."
    )
    with st.form("columns", border=False):
        after = st.data_editor(
            before,
            key=f"columns-{space.generation}-{hash(now.model_dump_json())}",
            hide_index=True,
            height="content" if len(before) <= 20 else 600,
            placeholder="",
            disabled=["Column", "Missing", "Values"],
            column_config={
                "Type": st.column_config.SelectboxColumn(
                    options=["number", "category", "date", "mixed"], required=True, width=90
                ),
                "Label": st.column_config.TextColumn(width=220),
                "Missing": st.column_config.NumberColumn(width=70),
                "Missing codes": st.column_config.TextColumn(width=130),
                "Values": st.column_config.TextColumn(width=230),
            },
        ).fillna("")
        if not st.form_submit_button("Apply the changes", type="primary"):
            return

    def edits(field: str) -> dict[str, str]:
        changed = after[after[field] != before[field]]
        return dict(zip(changed["Column"], changed[field].str.strip(), strict=True))

    if {"date", "mixed"} & set(edits("Type").values()):
        st.info("Choose number or category. Two columns of dates become a duration under **Prepare**.")
        return
    codes = now.missing_codes | {
        name: tuple(split_items(text)) for name, text in edits("Missing codes").items()
    }
    attempt(
        labels=now.labels | {name: label or name for name, label in edits("Label").items()},
        column_types=now.column_types | edits("Type"),
        missing_codes={
            name: found for name, found in codes.items() if found or name not in edits("Missing codes")
        },
    )


def _first_rows(frame: pd.DataFrame) -> pd.DataFrame:
    shown = frame.head(min(_ROWS_SHOWN, max(10, _CELLS_SHOWN // frame.shape[1]))).copy()
    shown.attrs = {}
    for name, kind in shown.dtypes.items():
        if kind.kind == "O":
            shown[name] = shown[name].astype(object).map(level_name, na_action="ignore").astype("string")
        elif kind.kind == "M" and (shown[name].dropna() == shown[name].dropna().dt.normalize()).all():
            shown[name] = shown[name].dt.strftime("%Y-%m-%d")
    return shown.set_axis(pd.Index(shown.index + 1, name="Row"))


def _grid(trial: Trial) -> pd.DataFrame:
    codes = preparation().missing_codes
    return pd.DataFrame(
        {
            "Column": name,
            "Label": "" if trial.label(name) == name else trial.label(name),
            "Type": _kind(column),
            "Missing codes": join_items(codes.get(name, ())),
            "Missing": int(column.isna().sum()),
            "Values": _values(column),
        }
        for name, column in trial.frame.items()
    )


def _kind(column: pd.Series) -> str:
    if column.dtype != object:
        return _KINDS.get(column.dtype.kind, "category")
    return "category" if pd.api.types.infer_dtype(column) == "string" else "mixed"


def _values(column: pd.Series) -> str:
    distinct = column.dropna().unique()
    if column.dtype.kind in "iufM" and len(distinct) > 5:
        ends = (distinct.min(), distinct.max())
        return " to ".join(f"{end:%Y-%m-%d}" if column.dtype.kind == "M" else f"{end:.10g}" for end in ends)
    return listed(sorted(map(level_name, distinct[:5])), 5, len(distinct))
