"""Say why a term has no estimate."""

from collections.abc import Iterator

import numpy as np

from curecore.arrays import Flags
from curecore.errors import ModelError
from curecore.model.cohort import Cohort
from curecore.model.design import Design, Layout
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
    """One notice for each term with a coefficient that the data do not determine."""
    determined = fit.per_data_set()[2]
    if determined.all():
        return []
    notices = []
    for part, names, places in _terms_with_intercept(fit.layout):
        lost = [place for place in places if not determined[:, place].all()]
        if not lost or (not names and not determined[:, 1 : len(fit.layout.incidence)].all()):
            continue
        terms = ", ".join(f"'{fit.coefficients[place].term}'" for place in lost)
        sets = int((~determined[:, lost].all(axis=1)).sum())
        where = f" in {sets} of {len(determined)} imputations" if sets < len(determined) else ""
        text = f"{terms} in the {part} part: not estimable{where}. {_cause(fit.cohort, part, names)}"
        notices.append(Notice("not-estimable", text, "warning"))
    return notices


def _terms_with_intercept(layout: Layout) -> Iterator[tuple[str, tuple[str, ...], list[int]]]:
    yield "incidence", (), [0]
    for (part, names), places in layout.terms().items():
        yield part, names, places


def _cause(cohort: Cohort, part: str, names: tuple[str, ...]) -> str:
    if not names:
        return "The data fit best with nobody cured. Longer follow-up, or an ordinary Cox model, is needed."
    for group, members in _cells(cohort, names):
        events = int(cohort.event[members].sum())
        if not members.any():
            return f"No analysed patient has {group}. Merge levels, or remove the term."
        if not events:
            return f"There are no events among patients with {group}. Merge levels, or remove the term."
        if part == "incidence" and events == members.sum():
            return f"Every patient with {group} had the event. Merge levels, or remove the term."
    return (
        "It separates the patients perfectly (separation), is collinear with other terms, or marks a group "
        "that was not followed long enough to show any cure. Merge levels, or remove this or a related term."
    )


def _cells(cohort: Cohort, names: tuple[str, ...]) -> list[tuple[str, Flags]]:
    """Every combination of the levels of `names`, with its patients."""
    cells = [("", np.ones(len(cohort), dtype=bool))]
    for name in names:
        variable = cohort.variables[name]
        if variable.support is not None:
            cells = [
                (
                    f"{group}{' and ' if group else ''}'{name}' = '{level}'",
                    members & (cohort.values[name] == v),
                )
                for group, members in cells
                for level, v in zip(variable.categories, variable.support, strict=True)
            ]
    return [cell for cell in cells if cell[0]]
