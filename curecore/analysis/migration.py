"""Bring an analysis file of an earlier format up to date, so that it gives the numbers it gave."""

from collections.abc import Callable
from typing import Any

Fields = dict[str, Any]


def migrated(fields: Fields, version: int) -> Fields:
    for upgrade in _UPGRADES[version - 1 :]:
        fields = upgrade(fields)
    return fields


def _to_version_2(fields: Fields) -> Fields:
    return fields | {"version": 2}


_UPGRADES: tuple[Callable[[Fields], Fields], ...] = (_to_version_2,)
