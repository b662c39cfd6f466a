"""Work that goes on in a thread, because any widget input ends the running page script."""

import logging
import threading
from collections.abc import Callable
from typing import Any

from curecore.errors import CureError
from curecore.progress import Progress
from pages.parts.session.memory import release_memory

Work = Callable[[Progress], Any]

_log = logging.getLogger(__name__)


class _Cancelled(BaseException):
    """Not an Exception, so that code which counts failed fits cannot swallow it."""


class Job:
    """One computation. It stops at its next progress report once cancelled."""

    def __init__(self, work: Work, fingerprint: object) -> None:
        self.fingerprint = fingerprint
        self.share = 0.0
        self.text = "Starting"
        self.value: Any = None
        self.error: CureError | None = None
        self.cancelled = False
        self.watched = False
        self._thread = threading.Thread(target=self._run, args=(work,), name="curecore-job", daemon=True)
        self._thread.start()

    @property
    def running(self) -> bool:
        return self._thread.is_alive() and not self.cancelled

    def cancel(self) -> None:
        if self._thread.is_alive():
            self.cancelled = True

    def wait(self, seconds: float) -> None:
        self._thread.join(seconds)

    def _report(self, share: float, text: str) -> None:
        if self.cancelled:
            raise _Cancelled
        self.share, self.text = min(max(share, 0.0), 1.0), text

    def _run(self, work: Work) -> None:
        try:
            value = work(self._report)
            self.value = None if self.cancelled else value
        except _Cancelled:
            pass
        except CureError as error:
            self.error = detached(error)
        except MemoryError:
            self.error = CureError("This computer ran out of memory. Try fewer imputations or covariates.")
        except Exception as error:
            _log.exception("A background job failed")
            self.error = CureError(
                f"Curecore met a fault of its own ({type(error).__name__}). Your data and choices are "
                "unchanged. The details are in the terminal that started the dashboard."
            )
        if self.cancelled:
            release_memory()


def detached(error: CureError) -> CureError:
    """The same refusal without its traceback, whose frames would keep the data alive."""
    error.__cause__ = error.__context__ = None
    return error.with_traceback(None)
