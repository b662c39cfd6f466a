"""Say why a term has no estimate."""

import numpy as np

from curecore.arrays import Flags
from curecore.errors import ModelError
from curecore.model.cohort import Cohort
from curecore.model.design import Coefficient, Design, Factor, Factors
from curecore.model.estimates import Estimates
from curecore.model.specification import PARTS, CureModel
from curecore.notices import Notice
from curecore.wording import listed_values

# With fewer patients than this for each column, an exact dependence may be mere chance.
_PATIENTS_PER_COLUMN = 5


def refuse_collinear(cohort: Cohort, model: CureModel) -> None:
    """Refuse covariates of one part that say the same thing wherever they are all recorded."""
    for part in PARTS:
        mains = [term for term in model.terms(part) if isinstance(term, str)]
        # The second look takes in the patients who lack only some other covariate.
        names = _collinear(cohort, _collinear(cohort, mains))
        if names:
            raise ModelError(
                f"In the {part} part, {listed_values(names, 50)} are collinear: one can be worked out from "
                "the rest, so their effects cannot be told apart. Remove one of them."
            )


def _collinear(cohort: Cohort, names: list[str]) -> list[str]:
    if len(names) < 2:
        return []
    seen = cohort.take(cohort.complete(names))
    design = Design.of(names, seen, intercept=False)
    if len(seen) < min(_PATIENTS_PER_COLUMN * len(design), len(cohort)):
        return []
    matrix = design.build(seen.values, 1, len(seen))[0]
    gram = matrix @ matrix.T / len(seen)

    def rank(among: list[str]) -> int:
        places = [place for name in among for place in design.using(name)]
        return int((np.linalg.eigvalsh(gram[np.ix_(places, places)]) > 1e-11).sum())

    whole = rank(names)
    if whole == len(design):
        return []
    return [name for name in names if rank([name]) + rank([o for o in names if o != name]) > whole]


def not_estimable(fit: Estimates) -> list[Notice]:
    """For each term that the data do not determine, one notice for each cause."""
    determined = fit.per_data_set()[2]
    lost = np.flatnonzero(~determined.all(axis=0)).tolist()
    if any(0 < place < len(fit.layout.incidence) for place in lost) and 0 in lost:
        lost.remove(0)  # the intercept went with that term
    by_cause: dict[tuple[str, tuple[str, ...], str], list[int]] = {}
    for place in lost:
        coefficient = fit.coefficients[place]
        names = tuple(factor.variable for factor in coefficient.factors)
        by_cause.setdefault((coefficient.part, names, _cause(fit, coefficient)), []).append(place)
    notices = []
    for (part, _, cause), places in by_cause.items():
        terms = ", ".join(f"'{fit.coefficients[place].term}'" for place in places)
        sets = int((~determined[:, places].all(axis=1)).sum())
        where = f" in {sets} of {len(determined)} imputations" if sets < len(determined) else ""
        notices.append(
            Notice("not-estimable", f"{terms} in the {part} part: not estimable{where}. {cause}", "warning")
        )
    return notices


def _cause(fit: Estimates, coefficient: Coefficient) -> str:
    cohort, factors = fit.cohort, coefficient.factors
    if not factors:
        return "The data fit best with nobody cured. Longer follow-up, or an ordinary Cox model, is needed."
    remedies = "merge levels, or remove the term."
    if fit.model.penalty == "none":
        remedies = f"use the weak prior, {remedies}"
    for place, (group, members) in enumerate(_cells(cohort, factors)):
        if fault := _fault(cohort, coefficient.part, group, members):
            if place and len(factors) == 1 and (other := _better_reference(cohort, factors[0])):
                return (
                    f"{fault} That is the reference, with which every other level is compared. Choose "
                    f"another, such as '{other}'; or {remedies}"
                )
            return f"{fault} {remedies.capitalize()}"
    return (
        "It separates the patients perfectly (separation), is collinear with other terms, or marks a group "
        f"that was not followed long enough to show any cure. {remedies.capitalize()}"
    )


def _fault(cohort: Cohort, part: str, group: str, members: Flags) -> str:
    events = int(cohort.event[members].sum())
    if not members.any():
        return f"No analysed patient has {group}."
    if not events:
        return f"There are no events among patients with {group}."
    if part == "incidence" and events == members.sum():
        return f"Every patient with {group} had the event."
    if part == "incidence" and cohort.baseline.risk_sets.exposed[members].all():
        return (
            f"No patient with {group} was followed past the {'stratum' if cohort.strata else 'trial'}'s last "
            "event, so none is seen to be cured."
        )
    return ""


def _better_reference(cohort: Cohort, factor: Factor) -> str | None:
    """The commonest level, if there are contrasts that a change of reference would save."""
    variable = cohort.variables[factor.variable]
    if len(variable.levels) < 3:
        return None
    commonest = int(np.bincount(cohort.recorded(factor.variable).astype(np.intp)).argmax())
    return None if commonest == variable.reference else variable.levels[commonest]


def _cells(cohort: Cohort, factors: Factors) -> list[tuple[str, Flags]]:
    """The groups that a coefficient compares, with their patients. Its own levels come first."""
    cells = [("", np.ones(len(cohort), dtype=bool))]
    for factor in factors:
        name, variable = factor.variable, cohort.variables[factor.variable]
        if variable.support is not None:
            values = variable.reference_first
            reference, *others = values
            cells = [
                (
                    f"{group}{' and ' if group else ''}'{name}' = '{level}'",
                    members & (cohort.values[name] == values[level]),
                )
                for group, members in cells
                for level in (factor.level or others[0], reference)
            ]
    return [cell for cell in cells if cell[0]]
