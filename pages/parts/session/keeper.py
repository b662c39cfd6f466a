"""The server's one store, and the thread that frees what closed tabs and closed analyses leave behind."""

import logging
import math
import threading
import time
from dataclasses import dataclass
from functools import partial

import streamlit as st

from curecore.retention import OWN_COMPUTER, Retention, is_from_elsewhere
from pages.parts.session.memory import release_memory
from pages.parts.session.server import Sessions, stay_offline
from pages.parts.session.store import Store, Tab

_POLL_SECONDS = 0.5
# Once its time is up, Streamlit can no longer find a session to close, yet holds on to it.
_SHARE_OF_SESSION_LIFE = 0.75
# Streamlit lets go of the page that last showed the data a little later, and much later on a busy server.
_TIDY_AFTER_SECONDS = (0.5, 3, 10, 60)

_log = logging.getLogger(__name__)


@dataclass(eq=False)
class _Watched:
    tab: Tab
    # From when the absence was noticed, so that the hours for which a laptop slept do not count.
    away_since: float = math.inf


class Keeper:
    """Streamlit's sessions hold data too, in uploads, downloads and callbacks, so it closes those."""

    def __init__(self) -> None:
        stay_offline()
        addresses = (st.get_option("browser.serverAddress"), st.get_option("server.address") or "0.0.0.0")
        hosted = not all(address in OWN_COMPUTER for address in addresses)
        self.store = Store(Retention.from_environment(hosted), time.monotonic)
        self._server = Sessions.find()
        self._sessions: dict[str, _Watched] = {}
        self._closed: list[str] = []
        self._untidy = threading.Event()
        if self._server is not None:
            threading.Thread(
                target=self._watch, args=(self._server,), name="curecore-keeper", daemon=True
            ).start()

    def new_tab(self) -> Tab:
        """One visitor from another computer shows that the server is hosted, whatever its settings say."""
        if is_from_elsewhere(st.context.headers):
            self.store.retention = Retention.from_environment(hosted=True)
        if self._server is None:
            return Tab(lambda: True, can_keep=False)
        session = self._server.current()
        tab = Tab(partial(self._server.is_connected, session))
        self._sessions[session] = _Watched(tab)
        return tab

    def drop_uploads(self) -> None:
        if self._server is not None:
            self._server.drop_uploads(self._server.current())

    def tidy_soon(self) -> None:
        self._untidy.set()

    def _watch(self, server: Sessions) -> None:
        tidy_at: list[float] = []
        while True:
            if self._untidy.is_set():
                self._untidy.clear()
                tidy_at = [time.monotonic() + wait for wait in _TIDY_AFTER_SECONDS]
            time.sleep(_POLL_SECONDS)
            try:
                self._close_sessions(server)
                if self.store.prune():
                    self.tidy_soon()
                if tidy_at and tidy_at[0] <= time.monotonic():
                    del tidy_at[0]
                    # A page that was still running when its session closed has offered downloads since.
                    server.drop_downloads(self._closed)
                    if not tidy_at and not self._untidy.is_set():
                        self._closed.clear()
                    release_memory()
            except Exception:
                _log.exception("Memory could not be freed")

    def _close_sessions(self, server: Sessions) -> None:
        session_life = _SHARE_OF_SESSION_LIFE * st.get_option("server.disconnectedSessionTTL")
        seconds = min(session_life, self.store.retention.seconds)
        for session, watched in list(self._sessions.items()):
            tab, now = watched.tab, time.monotonic()
            watched.away_since = math.inf if tab.is_connected() else min(watched.away_since, now)
            if now - watched.away_since >= (0 if tab.displaced else seconds) and server.close_if_away(
                session
            ):
                del self._sessions[session]
                self._closed.append(session)
                self.store.leave(tab, watched.away_since)
                self.tidy_soon()


_starting = threading.Lock()
_keeper: Keeper | None = None


def keeper() -> Keeper:
    global _keeper
    with _starting:
        _keeper = _keeper or Keeper()
    return _keeper
