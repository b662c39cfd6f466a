"""The main analysis as a background job, and the guard of the pages that review it."""

from functools import partial

import streamlit as st

from curecore.analysis.claims import CURE_UNPROVEN
from curecore.analysis.outcome import Outcome
from curecore.analysis.run import run_answer
from curecore.analysis.topics.table import planned_topics
from curecore.imputation.comparison import Comparison
from curecore.report.vocabulary import Vocabulary
from pages.parts.session.workspace import MAIN_RUN, workspace
from pages.parts.ui.claims import open_claims
from pages.parts.ui.guards import point_to, require_model
from pages.parts.ui.jobs import watch

_NO_RESULTS = "No results yet. Run the analysis first."
_STALE = "The results are out of date: the data, model or settings have changed."


def request_run() -> None:
    """Start the main analysis, unless its result is up to date or on its way."""
    space = workspace()
    under_way = space.is_running(MAIN_RUN) and space.jobs[MAIN_RUN].fingerprint == space.run_key
    if not under_way and space.result(MAIN_RUN, space.run_key) is None:
        space.start(MAIN_RUN, space.run_key, partial(run_answer, space.analysis, space.trial))


def require_results(caution: bool = True) -> Comparison:
    """The main analysis, and only if it is up to date. A page that reviews an unproven cure says so."""
    require_model()
    space = workspace()
    if space.is_running(MAIN_RUN):
        watch(MAIN_RUN, space.run_key)
    answer: Outcome | None = space.result(MAIN_RUN, space.run_key)
    if answer is None:
        if space.is_running(MAIN_RUN):
            st.stop()
        point_to("results", "Go to Results", _NO_RESULTS if space.kept(MAIN_RUN) is None else _STALE)
    if caution and not answer.may_claim_cure:
        st.warning(CURE_UNPROVEN, icon=":material/warning:")
    return answer.comparison


def current_words() -> Vocabulary:
    """What the open data's columns and endpoint are called, and what the results may claim."""
    space = workspace()
    trial, analysis, claims = space.trial, space.analysis, open_claims()
    key = trial, analysis.variables, analysis.endpoint, analysis.presentation, space.run_key, claims
    return space.memo("words", key, lambda: Vocabulary.of(analysis, trial, claims))


def current_outcome(comparison: Comparison) -> Outcome:
    """The up-to-date `comparison` with the plan as it stands, and every topic that is up to date."""
    space = workspace()
    results = {topic: space.result(topic, space.topic_key(topic)) for topic in planned_topics(space.analysis)}
    topics = {topic: result for topic, result in results.items() if result is not None}
    supplementary = space.result(MAIN_RUN, space.run_key).supplementary
    return space.memo(
        "outcome",
        (space.data_key, space.analysis, comparison, [id(result) for result in topics.values()]),
        lambda: Outcome.of(space.analysis, space.trial, comparison, topics, (), supplementary),
    )
