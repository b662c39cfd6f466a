"""Who gets which workspace, and what is kept of those that no tab has open."""

import numpy as np
import pandas as pd
import pytest

from curecore.data.table import Source
from curecore.errors import InputError
from curecore.retention import HOURS_VARIABLE, MEGABYTES_VARIABLE, Retention
from pages.parts.session.memory import megabytes_held
from pages.parts.session.store import Store, Tab

HOUR = 3600


class Clock:
    now = 0.0

    def __call__(self):
        return self.now


def arrive(store, own=None, keys=()):
    tab = Tab(lambda: True, keys=frozenset(keys))
    store.admit(tab, own)
    return tab


def work(store, megabytes=0):
    tab = arrive(store)
    tab.entry.space.open_sources([Source("trial.csv", bytes(megabytes * 2**20 + 1))])
    return tab


def still_kept(store, tabs):
    store.prune()
    kept = [not store.unknown([tab.entry.key]) for tab in tabs]
    assert kept == [bool(tab.entry.space.sources) for tab in tabs]
    return kept


def test_work_lasts_eight_hours_from_when_it_was_last_left():
    store = Store(Retention(), clock := Clock())
    first, open_all_along = work(store), work(store)
    store.leave(first)
    clock.now = 7.9 * HOUR
    store.prune()
    back = arrive(store, keys=[first.entry.key])
    assert back.entry is first.entry
    store.leave(back)
    clock.now = 15.8 * HOUR
    assert still_kept(store, [back, open_all_along]) == [True, True]
    clock.now = 16 * HOUR
    assert still_kept(store, [back, open_all_along]) == [False, True]


def test_only_a_key_that_the_server_gave_out_opens_anything():
    store = Store(Retention(), Clock())
    store.leave(left := work(store))
    for stranger in (arrive(store), arrive(store, "made-up", ["made-up"])):
        assert stranger.entry.key not in ("made-up", left.entry.key)
        assert not stranger.entry.space.sources
        assert not store.others(stranger)


def test_a_new_tab_takes_what_was_left_last_and_never_what_is_in_use():
    store = Store(Retention(), clock := Clock())
    tabs = [work(store) for _ in range(3)]
    keys = [tab.entry.key for tab in tabs]
    for clock.now, tab in enumerate(tabs[:2]):
        store.leave(tab)
    taken = [arrive(store, keys=keys).entry.key for _ in range(3)]
    assert taken[:2] == [keys[1], keys[0]]
    assert taken[2] not in keys


@pytest.mark.parametrize(
    ("limits", "expected"),
    [
        (Retention(), [True, True, True]),
        (Retention(analyses=2), [False, True, True]),
        (Retention(megabytes=5), [False, True, True]),
        (Retention(megabytes=1), [False, False, True]),
    ],
)
def test_beyond_the_bounds_the_oldest_goes(limits, expected):
    store = Store(limits, clock := Clock())
    tabs = [work(store, megabytes=2) for _ in range(3)]
    for clock.now, tab in enumerate(tabs):
        store.leave(tab)
    assert still_kept(store, tabs) == expected


def test_arrays_tables_and_bytes_are_measured_once_each():
    numbers = np.zeros(2**17)
    held = {
        "view": numbers[:5],
        "twice": [numbers[5:], pd.DataFrame({"x": np.ones(2**18)})],
        "file": bytes(2**22),
    }
    assert megabytes_held(held) == pytest.approx(1 + 2 + 4, abs=0.01)


def test_a_host_sets_its_own_limits(monkeypatch):
    monkeypatch.delenv(HOURS_VARIABLE, raising=False)
    assert [Retention.from_environment(hosted).duration for hosted in (False, True)] == [
        "8 hours",
        "2 minutes",
    ]
    monkeypatch.setenv(HOURS_VARIABLE, "1.5")
    monkeypatch.setenv(MEGABYTES_VARIABLE, "300")
    limits = Retention.from_environment(hosted=True)
    assert (limits.duration, limits.megabytes) == ("90 minutes", 300)
    for bad in ("8h", "-1", "nan", "inf"):
        monkeypatch.setenv(HOURS_VARIABLE, bad)
        with pytest.raises(InputError, match=f"{HOURS_VARIABLE} is '{bad}'"):
            Retention.from_environment()
