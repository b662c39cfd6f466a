"""A table and a model turned into arrays, sorted by time."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from curecore.arrays import Flags, Floats, Ints
from curecore.data.columns import Column, encode_column
from curecore.data.endpoint import Endpoint, code_endpoint
from curecore.errors import InputError, ModelError
from curecore.model.background import Background, background_of
from curecore.model.baselines.protocol import Baseline
from curecore.model.baselines.table import BaselineRule, competing_baseline
from curecore.model.centres import Centres
from curecore.model.engine.risk_sets import RiskSets
from curecore.model.specification import CureModel
from curecore.model.strata import Strata, cells
from curecore.notices import Notice
from curecore.wording import counted, level_name

# Each variable's values, with patients on the last axis. A factor holds its level codes.
Values = Mapping[str, Floats]


@dataclass(frozen=True)
class Variable:
    """How one column is coded.

    `support` lists the values of a factor or of a two-valued number, and is None for a continuous
    variable. `levels` and `originals` are a factor's names and cell values, by code.
    """

    name: str
    levels: tuple[str, ...]
    originals: tuple[Any, ...]
    reference: int
    support: Floats | None

    @property
    def categories(self) -> tuple[str, ...]:
        """A name for each value in `support`."""
        if self.levels or self.support is None:
            return self.levels
        return tuple(level_name(value) for value in self.support.tolist())

    @property
    def reference_first(self) -> dict[str, float]:
        """Each category's value in `support`."""
        assert self.support is not None
        values = dict(zip(self.categories, self.support.tolist(), strict=True))
        reference = self.categories[self.reference]
        return {reference: values[reference], **values}

    def position(self, level: Any) -> int:
        """Where a level, as the user writes it, stands in `support`."""
        name = level_name(int(level) if isinstance(level, bool | np.bool_) and not self.levels else level)
        if name not in self.categories:
            known = ", ".join(f"'{category}'" for category in self.categories)
            raise ModelError(f"'{self.name}' has no level '{name}'. Choose one of {known}.")
        return self.categories.index(name)


@dataclass(frozen=True)
class Cohort:
    """The analysed patients, in order of time. `headings` are all the table's."""

    endpoint: Endpoint
    variables: Mapping[str, Variable]
    values: Values
    notices: tuple[Notice, ...]
    rule: BaselineRule
    background: Background | None = None
    stratified_by: tuple[str, ...] = ()
    headings: frozenset[str] = frozenset()

    def __len__(self) -> int:
        return len(self.time)

    @property
    def time(self) -> Floats:
        return self.endpoint.time

    @property
    def event(self) -> Flags:
        return self.endpoint.event

    @property
    def rows(self) -> Ints:
        """Their positions in the input table."""
        return self.endpoint.rows

    @cached_property
    def risk_sets(self) -> RiskSets:
        """Of everyone together, whatever the strata."""
        return RiskSets.of(self.time, self.event) if self.stratified_by else self.baseline.risk_sets

    @cached_property
    def strata(self) -> Strata | None:
        supports = self._supports(self.stratified_by)
        return Strata.of(supports, self.values, self.event) if supports else None

    def cells_apart_from(self, arm: str | None) -> Ints | None:
        """Each patient's stratum for a comparison of arms: with none pooled, and not by the arm itself."""
        supports = self._supports([name for name in self.stratified_by if name != arm])
        return np.unique_inverse(cells(supports, self.values)).inverse_indices if supports else None

    def _supports(self, names: Sequence[str]) -> dict[str, Floats]:
        return {name: support for name in names if (support := self.variables[name].support) is not None}

    @property
    def _stratum(self) -> Ints | None:
        return None if self.strata is None else self.strata.of_patients(self.values, len(self))

    @cached_property
    def centres(self) -> Centres | None:
        return None if self.endpoint.cluster is None else Centres.of(self.endpoint.cluster)

    @cached_property
    def competing_baseline(self) -> Baseline | None:
        return competing_baseline(self.endpoint, self._stratum)

    @cached_property
    def baseline(self) -> Baseline:
        expected = None if self.background is None else self.background.hazards[self.rows]
        return self.rule.build(self.endpoint, expected, self._stratum)

    @property
    def is_relative(self) -> bool:
        """Whether other causes of death are allowed for, but their course is unknown."""
        return self.background is not None and self.background.population is None

    def with_endpoint(self, endpoint: Endpoint) -> "Cohort":
        return replace(self, endpoint=endpoint)

    def of_competing_event(self) -> "Cohort":
        assert self.endpoint.competing is not None
        return self.with_endpoint(replace(self.endpoint, event=self.endpoint.competing, competing=self.event))

    def under(self, baseline: str) -> "Cohort":
        return replace(self, rule=replace(self.rule, name=baseline))

    def groups(self, name: str) -> dict[str, Ints]:
        """Who is recorded with each of a variable's levels, the reference first. An empty one is left out."""
        levels = self.variables[name].reference_first.items()
        return {
            level: rows for level, code in levels if len(rows := np.flatnonzero(self.values[name] == code))
        }

    def complete(self, names: Sequence[str]) -> Flags:
        """Who has a value for every one of `names`."""
        missing = np.zeros(len(self), dtype=bool)
        for name in names:
            missing |= np.isnan(self.values[name])
        return ~missing

    def recorded(self, name: str) -> Floats:
        """A variable's values without its gaps."""
        return self.values[name][~np.isnan(self.values[name])]

    @property
    def incomplete_share(self) -> float:
        """The share of patients who lack any variable."""
        return 1 - float(self.complete(list(self.values)).mean())

    def take(self, chosen: Flags | Ints) -> "Cohort":
        """Keep some patients, which must stay in order of time. The coding does not change."""
        values = {name: column[chosen] for name, column in self.values.items()}
        return replace(self, endpoint=self.endpoint.take(chosen), values=values)

    def with_ties_ordered(self) -> "Cohort":
        """Order equal times by content, so that random draws do not depend on the file's row order."""
        same = self.time[1:] == self.time[:-1]
        tied = np.flatnonzero(np.append(same, False) | np.append(False, same))
        others = (one for one in (self.endpoint.cluster, self.endpoint.competing) if one is not None)
        keys = [column[tied] for column in (*others, *self.values.values(), self.event, self.time)]
        order = np.arange(len(self))
        order[tied] = tied[np.lexsort(keys)]
        return self.take(order)


def encode(data: pd.DataFrame, model: CureModel, *, auxiliary: bool) -> Cohort:
    """Code the endpoint, the covariates and, if asked, the auxiliary variables; or refuse them."""
    if not isinstance(data, pd.DataFrame):
        raise InputError(f"The data must be a pandas DataFrame, not {type(data).__name__}. Use read_table.")
    if not isinstance(model, CureModel):
        raise InputError(f"The model must be a CureModel, not {type(model).__name__}.")
    for name in (*model.categorical, *model.reference):
        if name not in model.variables and name not in data.columns:
            raise ModelError(
                f"'{name}' is named as categorical or given a reference level, but the data have no such "
                "column. Check its spelling."
            )
    endpoint = code_endpoint(data, model.response)
    order = np.argsort(endpoint.time)
    notices = list(endpoint.notices)
    variables, values = {}, {}
    for name in model.variables if auxiliary else model.predictors:
        factor = name in model.categorical or (name in model.strata and name not in model.covariates)
        column = encode_column(data, name, categorical=factor, rows=endpoint.rows)
        variables[name] = _describe(column, model)
        if name in model.strata:
            _check_stratum(column, variables[name])
        values[name] = column.values[order]
        notices += column.notices
    endpoint = endpoint.take(order)
    background = background_of(data, model, endpoint)
    notices += background.notices if background else ()
    rule = BaselineRule.settle(model.baseline, model.ties, endpoint)
    return Cohort(
        endpoint,
        variables,
        values,
        tuple(notices),
        rule,
        background,
        tuple(model.strata),
        frozenset(data.columns),
    )


def _check_stratum(column: Column, variable: Variable) -> None:
    if gaps := int(np.isnan(column.values).sum()):
        raise ModelError(
            f"The stratum '{column.name}' is missing for {counted(gaps, 'patient')}, and cannot be imputed: "
            "each stratum's baseline has steps only at its own events. Make it a covariate instead."
        )
    if variable.support is None:
        raise ModelError(
            f"'{column.name}' is a number with many values, so it cannot define strata. List it as "
            "categorical, or cut it into groups."
        )


def _describe(column: Column, model: CureModel) -> Variable:
    name = column.name
    seen = column.values[~np.isnan(column.values)]
    if not len(seen):
        raise ModelError(f"'{name}' is missing for every patient, so nothing can be learnt of it. Remove it.")
    low, high = seen.min(), seen.max()
    if low == high:
        only = column.levels[int(low)] if column.levels else level_name(float(low))
        remedy = "Remove it from the model."
        if len(seen) < len(column.values):
            remedy = (
                f"If a blank means no, make it a level with the step recode({name},NA=N). Otherwise remove "
                "it."
            )
        raise ModelError(
            f"'{name}' is constant: every recorded value is '{only}', so it has no effect to estimate. "
            f"{remedy}"
        )
    support: Floats | None = None
    if column.levels:
        support = np.arange(len(column.levels), dtype=float)
    elif ((seen == low) | (seen == high)).all():
        support = np.array([low, high])
    variable = Variable(name, column.levels, column.originals, 0, support)
    if name not in model.reference:
        return variable
    if not column.levels:
        raise ModelError(
            f"'{name}' has a reference level but is a number. List it as categorical, or drop the reference."
        )
    return replace(variable, reference=variable.position(model.reference[name]))
