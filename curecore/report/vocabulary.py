"""What the parts of a cure model, and its terms, are called in front of a clinician."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import pandas as pd

from curecore.analysis.endpoint import endpoint_name
from curecore.analysis.plan import Analysis
from curecore.data.columns import numbers_of
from curecore.data.prepare.preparation import Trial
from curecore.model.design import Coefficient, Factor
from curecore.model.specification import Term, names_in
from curecore.wording import listed


@dataclass(frozen=True)
class PartWords:
    """`below` and `above` say what a ratio under or over 1 means for a patient."""

    title: str
    ratio: str
    axis: str
    below: str
    above: str


PART_WORDS = {
    "incidence": PartWords(
        "Chance of cure (incidence)",
        "odds ratio",
        "Odds ratio of not being cured",
        "more often cured",
        "less often cured",
    ),
    "latency": PartWords(
        "Time to event if not cured (latency)",
        "hazard ratio",
        "Hazard ratio if not cured",
        "later event",
        "earlier event",
    ),
}


@dataclass(frozen=True)
class Vocabulary:
    """Readable names of columns and of the endpoint, and which numeric columns hold only 0 and 1.

    Unless it `may_claim_cure`, follow-up is too short for any sentence to say that someone is cured.
    """

    labels: Mapping[str, str] = field(default_factory=dict)
    indicators: frozenset[str] = frozenset()
    endpoint: str = ""
    may_claim_cure: bool = True

    @classmethod
    def of(cls, analysis: Analysis, trial: Trial, may_claim_cure: bool = True) -> Self:
        frame = trial.frame
        indicators = (name for name in analysis.variables if name in frame and _is_indicator(frame[name]))
        return cls(trial.labels, frozenset(indicators), endpoint_name(analysis, trial), may_claim_cure)

    def about_endpoint(self, text: str) -> str:
        """A headline or a figure's title, as "Recurrence: the estimated ..."."""
        if not self.endpoint:
            return text[:1].upper() + text[1:]
        if self.endpoint[0].islower():  # a bare column name, such as "status"
            return f"Endpoint “{self.endpoint}”: {text}"
        return f"{self.endpoint}: {text}"

    def part(self, part: str) -> PartWords:
        if part == "incidence" and not self.may_claim_cure:
            return replace(
                PART_WORDS[part],
                title="Cure or long delay (incidence)",
                axis="Odds ratio of the event within follow-up",
                below="fewer events",
                above="more events",
            )
        return PART_WORDS[part]

    def label(self, variable: str) -> str:
        return self.labels.get(variable) or variable

    def heading(self, variables: Iterable[str]) -> str:
        """ "Treatment", or "Treatment × Nodes" for an interaction."""
        return " × ".join(map(self.label, variables))

    def depending_on(self, terms: Iterable[Term]) -> str:
        """One part of a model, as "depending on Treatment and Nodes"."""
        names = listed(self.heading(names_in(term)) for term in terms)
        return f"depending on {names}" if names else "without covariates"

    def sides(self, factor: Factor) -> tuple[str, str] | None:
        """The two groups that a factor compares, or None for a slope."""
        if factor.level is not None:
            return factor.level, "the other levels" if factor.reference is None else factor.reference
        return ("1", "0") if factor.variable in self.indicators else None

    def contrast(self, factor: Factor) -> str:
        """ "Lev vs Obs", or "per 1 higher"."""
        sides = self.sides(factor)
        return "per 1 higher" if sides is None else " vs ".join(sides)

    def term(self, coefficient: Coefficient, among: Sequence["Coefficient"] = ()) -> str:
        """ "Treatment: Lev vs Obs"; an interaction names both of its contrasts.

        `among` the model's coefficients, it also says where a ratio that interacts applies.
        """
        names = [f"{self.label(factor.variable)}: {self.contrast(factor)}" for factor in coefficient.factors]
        return (" × ".join(names) or "Intercept") + self.where(held_at_reference(coefficient, among))

    def where(self, held: Mapping[str, str]) -> str:
        """ ", where Stage is I", or nothing."""
        return f", where {listed([f'{self.label(name)} is {at}' for name, at in held.items()])}" * bool(held)


def variables_of(coefficient: Coefficient) -> tuple[str, ...]:
    return tuple(factor.variable for factor in coefficient.factors)


def held_at_reference(coefficient: Coefficient, coefficients: Sequence["Coefficient"]) -> dict[str, str]:
    """Variables that interact with this term, and the value at which its ratio applies."""
    own = set(variables_of(coefficient))
    return {
        factor.variable: "0" if factor.reference is None else factor.reference
        for other in coefficients
        if other.part == coefficient.part and own and own < set(variables_of(other))
        for factor in other.factors
        if factor.variable not in own
    }


def _is_indicator(column: pd.Series) -> bool:
    if column.dtype.kind not in "biuf":
        return False
    values = numbers_of(column)
    return bool(((values == 0) | (values == 1) | np.isnan(values)).all())
