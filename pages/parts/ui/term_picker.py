"""Pick covariates and interactions from one list."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import combinations

import streamlit as st

from curecore.model.specification import Term, names_in
from pages.parts.session.workspace import workspace
from pages.parts.ui.widgets import bound


def pick_terms(
    label: str,
    key: str,
    value: Sequence[Term],
    options: Sequence[Term] | None = None,
    hint: str | None = None,
) -> tuple[Term, ...]:
    """By default every column is on offer, and every pair of the main model's covariates."""
    offered, titles = _distinct(_all_terms() if options is None else options, value), _titles()
    picked = bound(
        st.multiselect,
        label,
        offered,
        key=key,
        value=list(value),
        format_func=lambda term: " × ".join(titles.get(name, name) for name in names_in(term)),
        placeholder="None",
        help=hint,
    )
    return tuple(picked)


def with_main_effects(terms: Iterable[Term]) -> tuple[Term, ...]:
    """An interaction never stands without its main effects."""
    return tuple(dict.fromkeys(own for term in terms for own in (*names_in(term), term)))


def _all_terms() -> list[Term]:
    space = workspace()
    main = space.analysis.cure_model()
    columns = [name for name in space.trial.frame.columns if name not in (main.time, main.event)]
    return [*columns, *combinations(main.covariates, 2), *main.incidence, *main.latency]


def _distinct(options: Sequence[Term], chosen: Sequence[Term]) -> list[Term]:
    """Each term once, written as it is in `chosen`."""
    return list({frozenset(names_in(term)): term for term in (*options, *chosen)}.values())


def _titles() -> dict[str, str]:
    """Each column's label, and its name too if another column shares that label."""
    trial = workspace().trial
    labels = {name: trial.label(name) for name in trial.frame.columns}
    uses = Counter(labels.values())
    return {name: label if uses[label] == 1 else f"{label} ({name})" for name, label in labels.items()}
