"""What reading and preparing the files has to say. A wide export says the same of dozens of columns."""

from collections import defaultdict
from collections.abc import Iterable

import streamlit as st

from curecore.notices import Notice
from curecore.wording import counted, listed_values
from pages.parts.ui.display import plain, show

_MOST_UNFOLDED = 3
_SUMMARIES = {
    "collapse-conflict": "A patient's rows disagree, and the value is now missing, in {}",
    "codes-for-all": "The codes for all columns made cells missing in {}",
    "levels-merged": "Spellings were merged in {}",
    "partly-labelled": "Only some values have a label in {}",
}


def show_notices(notices: Iterable[Notice]) -> None:
    kinds: dict[str, list[Notice]] = defaultdict(list)
    for notice in notices:
        kinds[notice.code].append(notice)
    folded = {code: kinds.pop(code) for code in _SUMMARIES if len(kinds[code]) > _MOST_UNFOLDED}
    single = [notice for alike in kinds.values() for notice in alike]
    show(notice for notice in single if notice.level == "warning")
    if notes := [notice for notice in single if notice.level == "info"]:
        st.info(_bullets(notes))
    for code, alike in folded.items():
        names = [name for notice in alike for name in notice.columns]
        title = _SUMMARIES[code].format(f"{counted(len(names), 'column')}: {listed_values(names, 2)}")
        warns = alike[0].level == "warning"
        icon = ":orange[:material/warning:]" if warns else ":blue[:material/info:]"
        with st.expander(f"{icon} {plain(title)}"):
            st.caption("This matters only for the columns that you analyse, and is repeated with the result.")
            st.markdown(_bullets(alike))


def _bullets(notices: list[Notice]) -> str:
    return "\n".join(f"- {plain(notice.text)}" for notice in notices)
