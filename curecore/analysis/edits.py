"""Changes to a model's terms. An interaction never stays in a part without its main effects."""

import math
from collections.abc import Collection, Sequence

import pandas as pd

from curecore.analysis.choices import ModelChoice
from curecore.analysis.plan import Analysis
from curecore.data.columns import as_number, encode_column
from curecore.data.matching import value_key
from curecore.data.roles.arms import control_level
from curecore.model.specification import PARTS, Term, names_in

ROLE_PARTS: dict[str, tuple[str, ...]] = {
    "neither": (),
    "incidence": ("incidence",),
    "latency": ("latency",),
    "both": PARTS,
    "auxiliary": (),
}


def covariates(choice: ModelChoice, parts: Collection[str] = PARTS) -> list[str]:
    return list(
        dict.fromkeys(name for part in parts for term in getattr(choice, part) for name in names_in(term))
    )


def role_of(choice: ModelChoice, name: str) -> str:
    if name in choice.auxiliary:
        return "auxiliary"
    parts = tuple(part for part in PARTS if name in covariates(choice, [part]))
    parts = tuple(part for part in parts if part != "latency" or name not in choice.strata)
    return next(role for role, its_parts in ROLE_PARTS.items() if its_parts == parts)


def with_role(choice: ModelChoice, name: str, role: str) -> ModelChoice:
    for part in PARTS:
        terms = getattr(choice, part)
        if part not in ROLE_PARTS[role]:
            terms = tuple(term for term in terms if name not in names_in(term))
        elif name not in terms:
            terms = (*terms, name)
        choice = choice.changed(**{part: terms})
    others = tuple(other for other in choice.auxiliary if other != name)
    choice = choice.changed(auxiliary=(*others, name) if role == "auxiliary" else others)
    if "latency" in ROLE_PARTS[role] or role == "auxiliary":
        choice = choice.changed(strata=tuple(other for other in choice.strata if other != name))
    return with_reference(choice, name, None) if role == "neither" and name not in choice.strata else choice


def with_strata(choice: ModelChoice, strata: Sequence[str]) -> ModelChoice:
    """A stratum's baseline takes the place of its latency term, which comes back if it acts on cure."""
    freed = [name for name in choice.strata if name not in strata and name in choice.incidence]
    return choice.changed(
        strata=tuple(strata),
        latency=(*freed, *(term for term in choice.latency if not set(names_in(term)) <= set(strata))),
        auxiliary=tuple(name for name in choice.auxiliary if name not in strata),
    )


def with_reference(
    choice: ModelChoice, name: str, level: str | None, *, numeric: bool = False
) -> ModelChoice:
    """A number with a reference level is a category. None goes back to the column as it stands."""
    reference = {other: value for other, value in choice.reference.items() if other != name}
    categorical = tuple(other for other in choice.categorical if other != name)
    if level is None:
        return choice.changed(reference=reference, categorical=categorical)
    return choice.changed(
        reference=reference | {name: level}, categorical=(*categorical, name) if numeric else categorical
    )


def starting_model(frame: pd.DataFrame, arm: str | None) -> ModelChoice:
    return ModelChoice() if arm not in frame.columns else _with_arm_term(ModelChoice(), frame, str(arm))


def with_arm(analysis: Analysis, frame: pd.DataFrame, arm: str | None) -> Analysis:
    """A new arm joins the main model, and replaces the old one there only if that was all there was.

    Refuses a column that cannot be a category.
    """
    start, choice = starting_model(frame, arm), analysis.models.get(analysis.main_model)
    if (
        choice is not None
        and covariates(choice) == [analysis.arm]
        and not (choice.auxiliary or choice.strata)
    ):
        analysis = analysis.with_model(start)
    elif choice is not None and arm is not None and role_of(choice, arm) == "neither":
        analysis = analysis.with_model(_with_arm_term(choice, frame, arm))
    return analysis.changed(arm=arm)


def _with_arm_term(choice: ModelChoice, frame: pd.DataFrame, arm: str) -> ModelChoice:
    """In both parts, against the control if a name shows which that is. Numbered arms are categories."""
    levels = encode_column(frame, arm, categorical=True).levels
    if len(levels) < 2:
        return choice
    numbered = not isinstance(frame[arm].dtype, pd.CategoricalDtype) and any(
        not math.isnan(as_number(value_key(level))) for level in levels
    )
    reference = control_level(levels) or (levels[0] if numbered else None)
    return with_reference(with_role(choice, arm, "both"), arm, reference, numeric=numbered)


def interactions(choice: ModelChoice) -> list[tuple[str, tuple[str, ...]]]:
    """Each interaction, with its part."""
    return [(part, term) for part in PARTS for term in getattr(choice, part) if not isinstance(term, str)]


def with_interaction(choice: ModelChoice, names: tuple[str, ...], parts: Collection[str]) -> ModelChoice:
    for part in parts:
        terms = getattr(choice, part)
        present = {frozenset(names_in(term)) for term in terms}
        wanted: list[Term] = [*names, names]
        added = [term for term in wanted if frozenset(names_in(term)) not in present]
        if part == "latency":
            added = [term for term in added if not set(names_in(term)) <= set(choice.strata)]
        choice = choice.changed(**{part: (*terms, *added)})
    return choice


def without_interaction(choice: ModelChoice, names: tuple[str, ...], part: str) -> ModelChoice:
    return choice.changed(**{part: tuple(term for term in getattr(choice, part) if term != names)})
