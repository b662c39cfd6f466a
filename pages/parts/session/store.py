"""Every workspace in the server's memory, and the one tab that has each open. It knows no Streamlit."""

import math
import secrets
import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from curecore.retention import Retention
from pages.parts.session.memory import megabytes_held
from pages.parts.session.workspace import Workspace


@dataclass(eq=False)
class StoreEntry:
    """Whoever knows `key` may open the workspace, so only the browser that began it is ever told."""

    key: str = field(default_factory=lambda: secrets.token_urlsafe(32), repr=False)
    space: Workspace = field(default_factory=Workspace)
    tab: "Tab | None" = None
    left_at: float = math.inf
    megabytes: float | None = None  # measured when it is left, and again when its jobs have ended
    was_busy: bool = False

    @property
    def in_use(self) -> bool:
        return self.tab is not None and self.tab.is_connected()


@dataclass(eq=False)
class Tab:
    """One browser tab, for as long as its Streamlit session lasts."""

    is_connected: Callable[[], bool]
    entry: StoreEntry | None = None  # None until the browser has said which keys it has
    keys: frozenset[str] = frozenset()
    width: int | None = None  # of the page's text column, in pixels
    shows_own_data: bool = False  # as every page does but Start and Learn
    lost_work: bool = False  # the browser came with a key whose time had ended
    can_keep: bool = True  # the server can tell when the tab has gone
    displaced: bool = False  # another tab took over what this one had open


class Store:
    def __init__(self, retention: Retention, clock: Callable[[], float]) -> None:
        self.retention = retention
        self._clock = clock
        self._entries: dict[str, StoreEntry] = {}
        self._lock = threading.RLock()

    def admit(self, tab: Tab, own_key: str | None) -> None:
        """Give a reloaded tab its own workspace, and a new tab the one that its browser left last."""
        with self._lock:
            tab.lost_work = bool(self.unknown(tab.keys))
            if tab.entry is not None and not tab.entry.space.is_empty:  # begun before the browser answered
                self.open(tab, tab.entry)
                return
            left = (entry for entry in self.others(tab) if not entry.in_use)
            self.open(tab, self._entries.get(own_key or "") or next(left, None) or StoreEntry())

    def holds(self, tab: Tab) -> bool:
        """Whether the tab's work outlives it. Otherwise it goes with the tab's session."""
        return tab.entry is not None and tab.entry.key in self._entries

    def open(self, tab: Tab, entry: StoreEntry) -> None:
        """A workspace is open in one tab at a time, so that no tab acts on a page that another outdated."""
        with self._lock:
            self.leave(tab)
            tab.keys |= {tab.entry.key} if tab.entry and self.holds(tab) else set()
            if (other := entry.tab) is not None:
                self.open(other, StoreEntry())
                other.displaced = True
            entry.space.renew_widgets()
            entry.tab, entry.left_at, entry.megabytes = tab, math.inf, None
            tab.entry = self._entries[entry.key] = entry

    def leave(self, tab: Tab, since: float | None = None) -> None:
        with self._lock:
            if (entry := tab.entry) is not None and entry.tab is tab:
                entry.tab, entry.left_at = None, self._clock() if since is None else since

    def others(self, tab: Tab) -> list[StoreEntry]:
        """The browser's analyses that this tab does not have open, the last to be left first."""
        with self._lock:
            known = [self._entries[key] for key in sorted(tab.keys & self._entries.keys())]
            found = [entry for entry in known if entry.space.sources and entry.tab is not tab]
            return sorted(found, key=lambda entry: entry.left_at, reverse=True)

    def unknown(self, keys: Iterable[str]) -> list[str]:
        return sorted(key for key in keys if key not in self._entries)

    def prune(self) -> bool:
        """Drop what is past its time, and then the oldest beyond the bounds. Say whether anything went."""
        with self._lock:
            left = [(entry, entry.left_at) for entry in self._entries.values() if entry.tab is None]
        left.sort(key=lambda pair: (bool(pair[0].space.sources), pair[1]), reverse=True)
        limits, count, total, dropped = self.retention, 0, 0.0, False
        for entry, since in left:
            if not entry.space.is_empty and self._clock() - since < limits.seconds:
                size = _megabytes(entry)
                # The latest stays whatever its size: it fitted in memory a moment ago.
                if count == 0 or (count < limits.analyses and total + size <= limits.megabytes):
                    count, total = count + 1, total + size
                    continue
            with self._lock:
                if entry.left_at == since:  # not opened again meanwhile
                    self._entries.pop(entry.key).space.clear()
                    dropped = True
        return dropped


def _megabytes(entry: StoreEntry) -> float:
    """A job's working memory is not counted, because it ends with the job."""
    space = entry.space
    busy = any(job.running for job in list(space.jobs.values()))
    if entry.megabytes is None or entry.was_busy != busy:
        entry.megabytes, entry.was_busy = megabytes_held(space), busy
    return entry.megabytes
