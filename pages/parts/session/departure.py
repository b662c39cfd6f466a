"""Free a visitor's work and memory when their tab closes."""

import asyncio
import threading
import time
import weakref
from typing import Protocol

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from pages.parts.session.memory import release_memory

_POLL_SECONDS = 0.5
# A connection that drops and comes straight back should not cost a long computation.
_JOB_GRACE_SECONDS = 3
# Once its time is up, Streamlit can no longer find a session to close, yet holds on to it.
_SHARE_OF_SESSION_LIFE = 0.75


class Visit(Protocol):
    def cancel_jobs(self) -> None: ...

    def clear(self) -> None: ...


def free_on_departure(visit: Visit) -> None:
    """Streamlit drops a closed session only when a later one arrives, so watch for it ourselves."""
    context = get_script_run_ctx()
    if context is None or not runtime.exists():
        return
    keep_seconds = _SHARE_OF_SESSION_LIFE * st.get_option("server.disconnectedSessionTTL")
    arguments = (runtime.get_instance(), context.session_id, weakref.ref(visit), keep_seconds)
    threading.Thread(target=_watch, args=arguments, name="curecore-departure", daemon=True).start()


def _watch(server: runtime.Runtime, session: str, visit: weakref.ref[Visit], keep_seconds: float) -> None:
    last_seen = time.monotonic()
    while visit() is not None:
        time.sleep(_POLL_SECONDS)
        if server.is_active_session(session):
            last_seen = time.monotonic()
            continue
        away = time.monotonic() - last_seen
        if away > keep_seconds:
            break
        if away > _JOB_GRACE_SECONDS and (left := visit()):
            left.cancel_jobs()
            del left
    if left := visit():
        left.clear()
    loop = asyncio.ensure_future(server.stopped).get_loop()
    asyncio.run_coroutine_threadsafe(_close(server, session), loop).result()
    release_memory()


async def _close(server: runtime.Runtime, session: str) -> None:
    """This drops the uploads, the downloads and the widgets, whose callbacks hold data too."""
    server.close_session(session)
