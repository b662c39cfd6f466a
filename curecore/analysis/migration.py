"""Bring an analysis of an earlier format up to date, so that it gives the numbers it gave.

A damaged part is passed on as it is, for validation to name.
"""

from collections.abc import Callable
from typing import Any

FORMAT_VERSION = 3
Fields = dict[str, Any]


def migrated(fields: Fields) -> Fields:
    version = fields.get("version", 1 if _from_first_script(fields) else FORMAT_VERSION)
    if type(version) is not int or not 1 <= version < FORMAT_VERSION:
        return fields
    for upgrade in _UPGRADES[version - 1 :]:
        fields = upgrade(fields)
    return fields | {"upgraded_from": fields.get("upgraded_from") or version, "version": FORMAT_VERSION}


def _from_first_script(fields: Fields) -> bool:
    """The scripts that 1.0.0 exported name no version. They spell out the data's hashes and the settings."""
    return bool(fields.get("data_hashes")) and isinstance(fields.get("settings"), dict)


def _to_version_2(fields: Fields) -> Fields:
    """Spell out what format 1 did without being asked."""
    models, breslow = fields.get("models", {}), {"ties": "breslow"}
    if isinstance(models, dict):
        models = {name: _unless_set(model, breslow) for name, model in models.items()}
    settings = {"default_draws": "normal", "run_on": False, "impute_with_arm": False}
    selection = _unless_set(fields.get("selection"), {"keep_arm": False})
    if isinstance(selection, dict):
        selection["adopted"] = _unless_set(selection.get("adopted"), breslow)
    settings = _unless_set(fields.get("settings", {}), settings)
    return fields | {"models": models, "settings": settings, "selection": selection}


def _to_version_3(fields: Fields) -> Fields:
    """Spell out what format 2 did without being asked."""
    baseline = fields.get("baseline")
    if (
        isinstance(baseline, dict)
        and isinstance(table := baseline.get("background"), dict)
        and isinstance(table.get("year"), str)
    ):
        fields = fields | {"baseline": baseline | {"background": {"day_zero": "excel"} | table}}
    return {"impute_arm": True} | fields


def _unless_set(part: Any, values: Fields) -> Any:
    return values | part if isinstance(part, dict) else part


_UPGRADES: tuple[Callable[[Fields], Fields], ...] = (_to_version_2, _to_version_3)
