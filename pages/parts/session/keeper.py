"""The server's one store, and the thread that frees what closed tabs and closed analyses leave behind."""

import asyncio
import logging
import math
import threading
import time
from dataclasses import dataclass
from functools import partial

import streamlit as st
from streamlit import runtime

from curecore.retention import Retention
from pages.parts.session.memory import release_memory
from pages.parts.session.store import Store, Tab

_POLL_SECONDS = 0.5
# Once its time is up, Streamlit can no longer find a session to close, yet holds on to it.
_SHARE_OF_SESSION_LIFE = 0.75
# Streamlit lets go of the page that last showed the data a little later, and much later on a busy server.
_TIDY_AFTER_SECONDS = (0.5, 3, 10, 60)
_OWN_COMPUTER = ("127.0.0.1", "localhost", "::1")

_log = logging.getLogger(__name__)


@dataclass(eq=False)
class _Watched:
    tab: Tab
    # From when the absence was noticed, so that the hours for which a laptop slept do not count.
    away_since: float = math.inf


class Keeper:
    """Streamlit's sessions hold data too, in uploads, downloads and callbacks, so it closes those."""

    def __init__(self) -> None:
        hosted = st.get_option("browser.serverAddress") not in _OWN_COMPUTER
        self.store = Store(Retention.from_environment(hosted), time.monotonic)
        self._server = runtime.get_instance()
        session_life = _SHARE_OF_SESSION_LIFE * st.get_option("server.disconnectedSessionTTL")
        self._session_seconds = min(session_life, self.store.retention.seconds)
        self._sessions: dict[str, _Watched] = {}
        self._closed: list[str] = []
        self._untidy = threading.Event()
        threading.Thread(target=self._watch, name="curecore-keeper", daemon=True).start()

    def new_tab(self, session: str) -> Tab:
        tab = Tab(partial(self._server.is_active_session, session))
        self._sessions[session] = _Watched(tab)
        return tab

    def drop_uploads(self, session: str) -> None:
        self._server.uploaded_file_mgr.remove_session_files(session)

    def tidy_soon(self) -> None:
        self._untidy.set()

    def _watch(self) -> None:
        tidy_at: list[float] = []
        while True:
            if self._untidy.is_set():
                self._untidy.clear()
                tidy_at = [time.monotonic() + wait for wait in _TIDY_AFTER_SECONDS]
            time.sleep(_POLL_SECONDS)
            try:
                self._close_sessions()
                if self.store.prune():
                    self.tidy_soon()
                if tidy_at and tidy_at[0] <= time.monotonic():
                    del tidy_at[0]
                    # A page that was still running when its session closed has offered downloads since.
                    for session in self._closed:
                        self._server.media_file_mgr.clear_session_refs(session)
                    if not tidy_at and not self._untidy.is_set():
                        self._closed.clear()
                    self._server.media_file_mgr.remove_orphaned_files()
                    release_memory()
            except Exception:
                _log.exception("Memory could not be freed")

    def _close_sessions(self) -> None:
        for session, watched in list(self._sessions.items()):
            tab, now = watched.tab, time.monotonic()
            watched.away_since = math.inf if tab.is_connected() else min(watched.away_since, now)
            if now - watched.away_since >= (0 if tab.displaced else self._session_seconds):
                loop = asyncio.ensure_future(self._server.stopped).get_loop()
                if asyncio.run_coroutine_threadsafe(self._close(session), loop).result():
                    del self._sessions[session]
                    self._closed.append(session)
                    self.store.leave(tab, watched.away_since)
                    self.tidy_soon()

    async def _close(self, session: str) -> bool:
        """On the server's own loop, where the tab cannot come back between the check and the closing."""
        away = not self._server.is_active_session(session)
        if away:
            self._server.close_session(session)
        return away


_starting = threading.Lock()
_keeper: Keeper | None = None


def keeper() -> Keeper:
    global _keeper
    with _starting:
        _keeper = _keeper or Keeper()
    return _keeper
