"""Background jobs as a page shows them: a button, progress with Cancel, and the result or refusal.

`work(progress)` runs in another thread: it must not call Streamlit or read the workspace.
A `fingerprint` is any value that compares equal while the inputs are unchanged.
"""

from typing import Any

import streamlit as st

from curecore.analysis.claims import Claims
from pages.parts.session.background import Work
from pages.parts.session.workspace import workspace
from pages.parts.ui.claims import set_stale
from pages.parts.ui.display import plain, show_error

# Most jobs end within this, and then no progress bar flashes by.
_QUICK_SECONDS = 0.4
# Each look at a job costs the browser work, so they are few; near its end they linger, to see it at once.
_NEARLY_DONE, _LAST_WAIT_SECONDS = 0.8, 0.25


def on_request(name: str, fingerprint: object, work: Work, *, label: str = "Run") -> Any:
    """Offer a button that runs `work`. Return the latest result, marked on the page if stale, or None."""
    space = workspace()
    fresh = space.result(name, fingerprint) is not None
    if not space.is_running(name):
        slot = st.empty()
        kind: Any = "secondary" if fresh else "primary"
        if slot.button(label, key=f"run-{name}", type=kind, icon=":material/play_arrow:"):
            space.start(name, fingerprint, work)
            st.rerun()
    watch(name, fingerprint)
    kept = space.kept(name)
    if kept is None:
        return None
    set_stale(False)
    if kept.fingerprint != fingerprint:
        mark_stale()
    return kept.value


def automatic(name: str, fingerprint: object, work: Work) -> Any:
    """Run `work` unasked whenever the inputs change. Return the current result, or None meanwhile."""
    space = workspace()
    if space.result(name, fingerprint) is not None:
        space.drop_job(name)  # one for inputs that were changed and changed back
    else:
        job = space.jobs.get(name)
        if job is None or job.fingerprint != fingerprint:
            space.start(name, fingerprint, work)
        watch(name, fingerprint)
        job = space.jobs.get(name)
        if job is not None and job.cancelled and st.button("Run again", key=f"run-{name}"):
            space.start(name, fingerprint, work)
            st.rerun()
    return space.result(name, fingerprint)


def watch(name: str, fingerprint: object) -> None:
    """Show the named job's progress, or how it ended if it gave no result for these inputs."""
    job = workspace().jobs.get(name)
    if job is None:
        return
    if job.running and not job.watched:
        job.watched = True
        job.wait(_QUICK_SECONDS)
    if job.running:
        _progress(name)
    elif job.fingerprint != fingerprint:
        return
    elif job.cancelled:
        st.info("Cancelled. Your data and choices are unchanged.", icon=":material/cancel:")
    elif job.error is not None:
        show_error(job.error)


def mark_stale(claims: Claims | None = None) -> None:
    """No figure below this can be saved. `claims` are those of the earlier run, if they may differ."""
    set_stale(True, claims)
    st.warning(
        "**Out of date.** The data, model or settings have changed since the results below were computed. "
        "Run again before quoting them.",
        icon=":material/history:",
    )


@st.fragment(run_every=0.5)
def _progress(name: str) -> None:
    job = workspace().jobs.get(name)
    if job is not None and job.share >= _NEARLY_DONE:
        job.wait(_LAST_WAIT_SECONDS)
    if job is None or not job.running:
        st.rerun()
    bar, button = st.columns([6, 1], vertical_alignment="bottom")
    bar.progress(job.share, plain(job.text))
    button.button("Cancel", key=f"cancel-{name}", on_click=_cancel, args=(name,), width="stretch")


def _cancel(name: str) -> None:
    """By name, because Streamlit keeps a callback for good, and would keep a job's result with it."""
    if job := workspace().jobs.get(name):
        job.cancel()
