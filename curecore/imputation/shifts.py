"""Missing not at random: shift the final draw, with the same random numbers."""

import math
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from curecore.arrays import Flags, Floats
from curecore.data.columns import encode_column
from curecore.errors import InputError, ModelError
from curecore.imputation.imputed_cells import ImputedCells
from curecore.imputation.links import nearest
from curecore.imputation.settings import Shift
from curecore.model.cohort import Variable
from curecore.notices import Notice
from curecore.wording import level_name, listed_values


def shifted_cells(
    completed: ImputedCells, shift: Shift, where: Mapping[str, Any]
) -> tuple[dict[str, Floats], list[Notice]]:
    if not isinstance(shift, Mapping) or not isinstance(where, Mapping):
        raise InputError(
            "Give a shift as {'nodes': 2.0} or {'differ': {3: 1.0}}, and its group as {'rx': 'Obs'}."
        )
    cells, changes = dict(completed.cells), []
    for name, amount in shift.items():
        _require_imputed_covariate(completed, name)
        variable, members = completed.cohort.variables[name], _members(completed, name, where)
        if variable.support is None:
            units = _finite(name, amount)
            cells[name] = cells[name] + units * members
            if any(
                name in link.sources for link in completed.links
            ):  # what follows is known at recorded values
                recorded = np.unique(completed.cohort.recorded(name))
                cells[name] = recorded[nearest(recorded, cells[name])]
            changes += [f"'{name}' by {units:+g}"] if units else []
        else:
            log_odds, draw = _level_shifts(variable, amount), completed.categorical_draws[name]
            tilted = replace(draw, log_weights=draw.log_weights + log_odds[:, None] * members[:, None])
            cells[name] = variable.support[tilted.categories_drawn()]
            changes += [
                f"the log odds that '{name}' is '{level}' by {change:+g}"
                for level, change in zip(variable.categories, log_odds, strict=True)
                if change
            ]
    if completed.links:
        values = replace(completed, cells=cells).values_of(slice(None))
        for link in completed.links:
            cells[link.name] = link.compute(
                {name: values[name][..., completed.gaps[link.name]] for name in link.sources}
            )
    group = "".join(f", where '{column}' is '{level_name(level)}'" for column, level in where.items())
    text = f"The imputed values assume data missing not at random. Shifted: {' and '.join(changes)}{group}."
    return cells, [Notice("shifted", text)] if changes else []


def _require_imputed_covariate(completed: ImputedCells, name: str) -> None:
    shiftable = completed.shiftable
    for link in completed.links:
        if link.name == name:
            raise ModelError(f"'{name}' follows from {listed_values(link.sources)}. Shift that instead.")
    if name not in shiftable:
        cause = (
            "has no missing values"
            if name in completed.model.covariates
            else "is not a covariate of the model"
        )
        remedy = (
            "Choose " + " or ".join(f"'{other}'" for other in shiftable) if shiftable else "Drop the shift"
        )
        raise ModelError(f"'{name}' {cause}, so shifting it would change nothing. {remedy}.")


def _finite(name: str, amount: object) -> float:
    if isinstance(amount, bool) or not isinstance(amount, Real) or not math.isfinite(amount):
        raise InputError(f"The shift of '{name}' must be a finite number; got {amount!r}.")
    return float(amount)


def _level_shifts(variable: Variable, amounts: object) -> Floats:
    if not isinstance(amounts, Mapping):
        raise InputError(
            f"'{variable.name}' has levels, so its shift must name one and give the change in its log odds, "
            f"as {{'{variable.name}': {{'{variable.categories[-1]}': 1.0}}}}."
        )
    log_odds = np.zeros(len(variable.categories))
    for level, amount in amounts.items():
        log_odds[variable.position(level)] += _finite(variable.name, amount)
    return log_odds


def _members(completed: ImputedCells, name: str, where: Mapping[str, Any]) -> Flags:
    """Which imputed cells of `name` are in the group. An imputed group counts as it was drawn."""
    gaps = completed.gaps[name]
    members = np.ones((len(completed), len(gaps)), dtype=bool)
    for column, level in where.items():
        if column == name:
            raise ModelError(f"'{name}' cannot be shifted within its own levels. Choose another group.")
        variable = completed.cohort.variables.get(column)
        if variable is not None and variable.support is not None:
            values = (
                completed.values_of(slice(None))[column]
                if column in completed.gaps
                else completed.cohort.values[column]
            )
            members &= values[..., gaps] == variable.support[variable.position(level)]
        else:
            coded = encode_column(completed.data, column, categorical=True, rows=completed.cohort.rows)
            members &= coded.values[gaps] == Variable(column, coded.levels, (), 0, None).position(level)
    if not members.any():
        raise ModelError(
            f"Nobody in that group lacks '{name}', so there is nothing to shift. Choose another."
        )
    return members
