"""Find the model's columns that follow from others: from the steps that made them, or from their values."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import gammaln

from curecore.arrays import Flags, Floats
from curecore.data.derivation import Derivation
from curecore.data.metadata import derivations
from curecore.errors import ModelError
from curecore.imputation.links import Link
from curecore.model.cohort import Cohort, Values, Variable, encode
from curecore.model.specification import CureModel
from curecore.notices import Notice
from curecore.wording import listed_values, quoted

# A relation counts if chance would give it less than once in e^15 tries.
_LEAST_EVIDENCE = 15.0
# Shares of variance left unexplained: by rounding alone, and little enough to stall a chain.
_ROUNDING, _NEARLY = 0.002, 0.04
_SPARE_PATIENTS = 20


@dataclass(frozen=True)
class Linked:
    """`cohort` also holds any source that the model uses only through what follows from it."""

    cohort: Cohort
    links: tuple[Link, ...]
    notices: tuple[Notice, ...]


def encode_linked(data: pd.DataFrame, model: CureModel) -> Linked:
    made = derivations(data)
    roots = _shared_roots(data, model, made)
    hidden = [
        root
        for own in roots.values()
        for root in own
        if root not in (*model.variables, model.time, model.event)
    ]
    cohort = encode(
        data, replace(model, auxiliary=(*model.auxiliary, *hidden)), auxiliary=True
    ).with_ties_ordered()
    links = [link for name, own in roots.items() if (link := _from_steps(name, own, made, cohort))]
    links += _single_sources(cohort, links)
    notices = []
    for name in reversed(list(cohort.variables)):
        if not any(name == link.name or name in link.sources for link in links):
            found = _several_sources(name, cohort, links)
            links += [found] if isinstance(found, Link) else []
            notices += [found] if isinstance(found, Notice) else []
    return Linked(cohort, tuple(links), (*map(_notice, links), *notices[:1]))


def _notice(link: Link) -> Notice:
    text = (
        f"{quoted(link.name)} follows from {listed_values(link.sources)}, so it was not imputed apart: in "
        "every completed row it was worked out from the imputed values."
    )
    return Notice("derived-column", text)


def _shared_roots(
    data: pd.DataFrame, model: CureModel, made: Mapping[str, Derivation]
) -> dict[str, tuple[str, ...]]:
    """The first sources of each variable that a step made, if it shares an incomplete one with another."""

    def roots(name: str) -> tuple[str, ...]:
        if name not in made:
            return (name,)
        return tuple(dict.fromkeys(root for source in made[name].sources for root in roots(source)))

    found = {name: roots(name) for name in model.variables}
    every = [root for own in found.values() for root in own]
    shared = {root for root in every if every.count(root) > 1 and data[root].isna().any()}
    return {name: own for name, own in found.items() if name in made and shared.intersection(own)}


def _from_steps(
    name: str, roots: tuple[str, ...], made: Mapping[str, Derivation], cohort: Cohort
) -> Link | None:
    """None if later edits have cut the tie."""
    values = cohort.values
    if any(root not in values for root in roots) or not _same_gaps(cohort, name, roots):
        return None
    if len(roots) == 1:
        return (
            Link.by_lookup(name, roots[0], values)
            if _is_function(*_recorded_pairs(values, roots[0], name))
            else None
        )
    link = Link(name, roots, partial(_by_steps, name, made, cohort.variables[name]))
    seen = ~np.isnan(values[name])
    try:
        if np.allclose(link.compute(values)[seen], values[name][seen]):
            return link
    except TypeError:
        pass
    raise ModelError(
        f"{quoted(name)} was made from {listed_values(roots)}, but cannot be worked out again from imputed "
        "values of them. Use either it or its sources in the model, not both."
    )


def _by_steps(name: str, made: Mapping[str, Derivation], variable: Variable, values: Values) -> Floats:
    def computed(column: str) -> Floats:
        if column not in made:
            return values[column]
        return made[column].compute({source: computed(source) for source in made[column].sources})

    found, levels = computed(name), made[name].levels
    if not levels:
        return found
    codes = [variable.levels.index(level) if level in variable.levels else np.nan for level in levels]
    return np.array([*codes, np.nan])[np.nan_to_num(found, nan=-1).astype(np.intp)]


def _single_sources(cohort: Cohort, known: Sequence[Link]) -> list[Link]:
    """A column may follow from one with as many distinct values or more."""
    names = [
        name
        for name in cohort.variables
        if _gaps(cohort, name).any() and all(name != one.name for one in known)
    ]
    twins = [name for name in names if sum(_same_gaps(cohort, name, (other,)) for other in names) > 1]
    links, roots = [], list[str]()
    for name in sorted(twins, key=lambda name: -len(np.unique(cohort.recorded(name)))):
        source = next(
            (root for root in roots if _same_gaps(cohort, name, (root,)) and _follows(cohort, root, name)),
            None,
        )
        if source is None or any(name in link.sources for link in known):
            roots.append(name)
        else:
            links.append(Link.by_lookup(name, source, cohort.values))
    return links


def _follows(cohort: Cohort, source: str, name: str) -> bool:
    """Any column is a function of one whose values all differ: this one must be too simple for chance."""
    keys, results = _recorded_pairs(cohort.values, source, name)
    if not _is_function(keys, results):
        return False
    counts = np.unique(results, return_counts=True)[1]
    orders = gammaln(len(results) + 1) - gammaln(counts + 1).sum()
    functions = len(np.unique(keys)) * math.log(len(counts))
    changes = np.diff(results)
    changes = changes[changes != 0]
    by_ranges = (len(changes) + 1) * math.log(len(keys))
    if len(changes) < len(counts):  # each result holds one range
        functions = min(functions, by_ranges)
    if np.count_nonzero(np.diff(np.sign(changes))) <= 1:  # it turns once at most
        functions = min(functions, by_ranges, len(keys) * math.log(2))
    return bool(orders - functions > _LEAST_EVIDENCE)


def _recorded_pairs(values: Values, source: str, name: str) -> tuple[Floats, Floats]:
    order = np.argsort(values[source])[: np.count_nonzero(~np.isnan(values[source]))]
    return values[source][order], values[name][order]


def _is_function(keys: Floats, results: Floats) -> bool:
    return not ((np.diff(keys) == 0) & (np.diff(results) != 0)).any()


def _several_sources(name: str, cohort: Cohort, links: Sequence[Link]) -> Link | Notice | None:
    """A sum of other numbers or a product of their powers, such as a body-mass index, up to rounding."""
    gaps, derived = _gaps(cohort, name), {link.name for link in links}
    numbers = [other for other, variable in cohort.variables.items() if variable.support is None]
    others = [
        one for one in numbers if one != name and one not in derived and not _gaps(cohort, one)[~gaps].any()
    ]
    if name not in numbers or not gaps.any() or not _same_gaps(cohort, name, others):
        return None
    seen = {one: cohort.values[one][~gaps] for one in (name, *others)}
    if len(seen[name]) < len(others) + _SPARE_PATIENTS:
        return None
    positive = [one for one in seen if np.nanmin(cohort.values[one]) > 0]
    forms = [(False, others), *([(True, positive[1:])] if name in positive and positive[1:] else [])]
    unexplained, logs, sources = min((_regress(seen, name, own, logs)[0], logs, own) for logs, own in forms)
    if unexplained > _NEARLY:
        return None
    for source in list(sources):
        fewer = [one for one in sources if one != source]
        sources = fewer if _regress(seen, name, fewer, logs)[0] < 1.5 * unexplained + 1e-12 else sources
    if not _same_gaps(cohort, name, sources):
        return None
    if unexplained < _ROUNDING:
        weights = _regress(seen, name, sources, logs)[1]
        return Link(name, tuple(sources), partial(_by_weights, tuple(sources), weights, logs))
    text = (
        f"{quoted(name)} can almost be worked out from {listed_values(sources)}, and is missing with them, "
        "so their imputed values move very slowly and their effects may be understated. Keep only one of "
        "them, or make the column with a step on the Data page."
    )
    return Notice("nearly-derived", text, "warning")


def _regress(seen: Values, name: str, sources: Sequence[str], logs: bool) -> tuple[float, Floats]:
    """The share of variance that is left, and the intercept and slopes."""
    columns = np.array([seen[one] for one in (name, *sources)])
    columns = np.log(columns) if logs else columns
    means, scales = columns.mean(axis=1), columns.std(axis=1) + 1e-300
    outcome, *_ = standard = (columns - means[:, None]) / scales[:, None]
    slopes = np.linalg.lstsq(standard[1:].T, outcome)[0]
    weights = slopes * scales[0] / scales[1:]
    return float(np.mean((outcome - slopes @ standard[1:]) ** 2)), np.append(
        means[0] - weights @ means[1:], weights
    )


def _by_weights(sources: tuple[str, ...], weights: Floats, logs: bool, values: Values) -> Floats:
    total = weights[0]
    for source, weight in zip(sources, weights[1:], strict=True):
        total = total + weight * (np.log(values[source]) if logs else values[source])
    return np.exp(total) if logs else total


def _gaps(cohort: Cohort, name: str) -> Flags:
    return np.isnan(cohort.values[name])


def _same_gaps(cohort: Cohort, name: str, sources: Sequence[str]) -> bool:
    return np.array_equal(cohort.complete([name]), cohort.complete(sources))
