"""Everything that changes the data, in the order in which it is done, each with its Remove button."""

from collections.abc import Iterator
from typing import Any

import streamlit as st

from curecore.data.prepare.preparation import EVERY_COLUMN, Preparation
from curecore.data.prepare.steps import Step
from curecore.wording import listed, listed_values
from pages.parts.data.changes import attempt, change, dates_step, preparation
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import plain

_REMOVED = "change-removed"
# A change in words, its step if it is one, and the fields of the preparation without it.
_Change = tuple[str, Step | None, dict[str, Any]]


def count_changes() -> int:
    return len(list(_changes(preparation())))


def list_changes(*, broken: bool = False) -> None:
    """While the data cannot be prepared, any may be removed; otherwise none that a later step needs.

    A removed one keeps its line for now, so that a double click cannot land on the next one's button.
    """
    now, choices = preparation(), workspace().choices
    changes: list[_Change | str] = list(_changes(now))
    left, gap, removed = choices.get(_REMOVED, (None, 0, ""))
    if left == sorted(one[0] for one in changes):
        changes.insert(gap, removed)
    texts = [one[0] for one in changes if not isinstance(one, str)]
    number = 0
    for one in changes:
        with st.container(
            horizontal=True,
            vertical_alignment="center",
            height=42 if isinstance(one, str) else "content",
            border=False,
        ):
            if isinstance(one, str):
                st.caption(f"Removed: {plain(one)}")
                continue
            (text, step, without), number = one, number + 1
            st.markdown(f"**{number}.** {plain(text)}", width="content")
            if step is not None and step == dates_step() and not broken:
                st.caption("Change it under Endpoint.", width="content")
                continue
            key = f"remove-{number}-{hash(tuple(texts))}"
            remove = st.button("Remove", key=key, type="tertiary", icon=":material/close:")
        if remove:
            choices[_REMOVED] = sorted(texts[: number - 1] + texts[number:]), number - 1, text
            if broken:
                change(**without)
                st.rerun()
            attempt(**without)


def _changes(now: Preparation) -> Iterator[_Change]:
    alike: dict[tuple[tuple[str, ...], bool], list[str]] = {}
    for name, codes in now.missing_codes.items():
        alike.setdefault((codes, name == EVERY_COLUMN), []).append(name)
    for (codes, everywhere), names in alike.items():
        where = "every column" if everywhere else listed(names, 12)
        text = (
            f"In {where}, {listed_values(codes, 20)} means missing" if codes else f"Take {where} as recorded"
        )
        others = {name: own for name, own in now.missing_codes.items() if name not in names}
        yield text, None, {"missing_codes": others}
    for place, step in enumerate(now.steps):
        yield str(step), step, {"steps": now.steps[:place] + now.steps[place + 1 :]}
    for name, kind in now.column_types.items():
        types = {other: own for other, own in now.column_types.items() if other != name}
        yield f"Treat {name} as a {kind}", None, {"column_types": types}
