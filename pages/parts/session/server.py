"""All that the dashboard uses of Streamlit's insides, which any release may change."""

import asyncio
import logging
import sys
from collections.abc import Sequence
from contextlib import suppress
from operator import attrgetter
from typing import Any, Self

_NEEDED = (
    "is_active_session",
    "close_session",
    "stopped",
    "uploaded_file_mgr.remove_session_files",
    "media_file_mgr.clear_session_refs",
    "media_file_mgr.remove_orphaned_files",
)

_log = logging.getLogger(__name__)


class Sessions:
    """The running server's sessions, and the uploads and downloads that they hold."""

    def __init__(self, runtime: Any, context: Any) -> None:
        self._runtime, self._context = runtime, context

    @classmethod
    def find(cls) -> Self | None:
        """None if this Streamlit is built otherwise. The dashboard then works, but keeps no work."""
        try:
            from streamlit.runtime import get_instance
            from streamlit.runtime.scriptrunner import get_script_run_ctx

            attrgetter(*_NEEDED)(get_instance())
            sessions = cls(get_instance(), get_script_run_ctx)
            sessions.current()
        except (ImportError, AttributeError, RuntimeError, TypeError):
            _log.warning("Work is not kept after a refresh: this version of Streamlit has not been tested.")
            return None
        return sessions

    def current(self) -> str:
        return str(self._context().session_id)

    def is_connected(self, session: str) -> bool:
        return bool(self._runtime.is_active_session(session))

    def drop_uploads(self, session: str) -> None:
        self._runtime.uploaded_file_mgr.remove_session_files(session)

    def drop_downloads(self, sessions: Sequence[str]) -> None:
        for session in sessions:
            self._runtime.media_file_mgr.clear_session_refs(session)
        self._runtime.media_file_mgr.remove_orphaned_files()

    def close_if_away(self, session: str) -> bool:
        """On the server's own loop, where the tab cannot come back between the check and the closing."""

        async def close() -> bool:
            if away := not self.is_connected(session):
                self._runtime.close_session(session)
            return away

        loop = asyncio.ensure_future(self._runtime.stopped).get_loop()
        return asyncio.run_coroutine_threadsafe(close(), loop).result()


def stay_offline() -> None:
    """Before it refuses a foreign origin, Streamlit would ask the internet for this computer's address."""
    with suppress(ImportError):
        from streamlit import net_util

        net_util.get_external_ip = net_util.get_internal_ip = lambda: None  # type: ignore[assignment]


if __name__ == "__main__":  # as `python -m streamlit`, but offline from the first request
    import runpy

    stay_offline()
    sys.argv[0] = "streamlit"
    runpy.run_module("streamlit", run_name="__main__")
