"""What the parts of a cure model, and its terms, are called in front of a clinician."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self, TypeVar

import numpy as np
import pandas as pd

from curecore.analysis.claims import Claims
from curecore.analysis.endpoint import endpoint_name
from curecore.analysis.plan import Analysis
from curecore.arrays import Floats
from curecore.data.columns import numbers_of
from curecore.data.prepare.preparation import Trial
from curecore.data.roles.arms import control_level
from curecore.methods import METHOD_NAMES
from curecore.model.baselines.table import BASELINES
from curecore.model.design import Coefficient, Factor
from curecore.model.estimates import Estimates
from curecore.model.inference import LEVEL
from curecore.model.specification import Term, names_in
from curecore.wording import level_name, listed

Ratio = TypeVar("Ratio", float, Floats)
_RATIO_COLUMNS = ["ratio", "ratio_low", "ratio_high"]
# Such a level, as "B", "III-IV" or "Yes", says little without its column.
_BARE_LEVEL = re.compile(
    r"(?=.{1,11}$)(?:[IVX]+|[^\W\d_]{0,2}|yes|true|false|high|low)(?:[\W\d_]+[IVX]*)*", re.IGNORECASE
)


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
        "more cured",
        "fewer cured",
    ),
    "latency": PartWords(
        "Time to event if not cured (latency)",
        "hazard ratio",
        "Hazard ratio if not cured",
        "later event",
        "earlier event",
    ),
}
_TIME_RATIOS = replace(
    PART_WORDS["latency"],
    ratio="time ratio",
    axis="Time ratio if not cured",
    below="earlier event",
    above="later event",
)
_EXCESS_HAZARDS = replace(
    PART_WORDS["latency"], ratio="excess hazard ratio", axis="Excess hazard ratio if not cured"
)


@dataclass(frozen=True)
class Vocabulary:
    """Readable names of columns and of the endpoint, and which numeric columns hold only 0 and 1.

    No sentence may go beyond its `claims`.
    `level` and `odds_of_cure` are the user's conventions; the fields after them describe the main model.
    """

    labels: Mapping[str, str] = field(default_factory=dict)
    indicators: frozenset[str] = frozenset()
    endpoint: str = ""
    claims: Claims = field(default_factory=Claims)
    level: float = LEVEL
    odds_of_cure: bool = False
    time_ratios: bool = False
    weak_prior: bool = False
    parametric: bool = False
    background: bool = False
    references: Mapping[str, str] = field(default_factory=dict)
    forecast_time: float | None = None

    @classmethod
    def of(cls, analysis: Analysis, trial: Trial, claims: Claims | None = None) -> Self:
        frame, shown = trial.frame, analysis.presentation
        indicators = (name for name in analysis.variables if name in frame and _is_indicator(frame[name]))
        main = analysis.models.get(analysis.main_model)
        return cls(
            trial.labels,
            frozenset(indicators),
            endpoint_name(analysis, trial),
            claims or Claims.of(analysis, trial),
            shown.level,
            shown.odds_of_cure,
            BASELINES[analysis.baseline.name].time_ratios,
            main is not None and main.penalty == "weak",
            not BASELINES[analysis.baseline.name].zero_tail,
            analysis.baseline.background is not None,
            _references(analysis, frame),
            forecast_time=shown.forecast_time,
        )

    @property
    def may_claim_cure(self) -> bool:
        return self.claims.cure

    @property
    def percent(self) -> str:
        """The confidence level, as "95%"."""
        return f"{100 * self.level:.6g}%"

    @property
    def ci(self) -> str:
        return f"{self.percent} CI"

    @property
    def odds(self) -> str:
        """What an odds ratio compares."""
        if self.may_claim_cure:
            return "odds of cure" if self.odds_of_cure else "odds of not being cured"
        # With short follow-up, a Cox model's "uncured" are those whose event comes before the last one seen.
        if self.parametric:
            return f"odds of {'never' if self.odds_of_cure else 'ever'} having the event"
        return f"odds of {'no' if self.odds_of_cure else 'the'} event within follow-up"

    def method(self, method: str) -> str:
        """ "Exact imputation, weak prior", or "The model" if there was nothing to impute."""
        name = METHOD_NAMES[method] if self.claims.incomplete else "The model"
        return name + (", weak prior" if self.weak_prior else "")

    def ratios(self, part: str, ratio: Ratio, low: Ratio, high: Ratio) -> tuple[Ratio, Ratio, Ratio]:
        """A ratio of `summary()` and its limits, as they are shown."""
        if part != "incidence" or not self.odds_of_cure:
            return ratio, low, high
        with np.errstate(divide="ignore", over="ignore"):
            return np.divide(1, ratio), np.divide(1, high), np.divide(1, low)

    def shown_ratios(self, fit: Estimates) -> pd.DataFrame:
        """The part, term, ratio, ratio_low, ratio_high and p_value of each coefficient, as they are shown."""
        table = fit.summary(self.level)
        values = table[_RATIO_COLUMNS].to_numpy(float)
        turned = np.transpose(self.ratios("incidence", *values.T))
        table[_RATIO_COLUMNS] = np.where(table[["part"]] == "incidence", turned, values)
        return table[["part", "term", *_RATIO_COLUMNS, "p_value"]]

    def higher_is_better(self, part: str) -> bool:
        """Of a ratio as it is shown."""
        return self.odds_of_cure if part == "incidence" else self.time_ratios

    def about_endpoint(self, text: str) -> str:
        """A headline or a figure's title, as "Recurrence: the estimated ..."."""
        if not self.endpoint:
            return text[:1].upper() + text[1:]
        if self.endpoint[0].islower():  # a bare column name, such as "status"
            return f"Endpoint “{self.endpoint}”: {text}"
        return f"{self.endpoint}: {text}"

    def part(self, part: str) -> PartWords:
        usual = PART_WORDS[part]
        if part == "latency":
            return _TIME_RATIOS if self.time_ratios else _EXCESS_HAZARDS if self.background else usual
        if not self.may_claim_cure:
            usual = replace(
                usual, title="Cure or long delay (incidence)", below="fewer events", above="more events"
            )
        caveat = ", extrapolated" if self.parametric and not self.may_claim_cure else ""
        usual = replace(usual, axis=f"Odds ratio {self.odds.removeprefix('odds ')}{caveat}")
        return replace(usual, below=usual.above, above=usual.below) if self.odds_of_cure else usual

    def label(self, variable: str) -> str:
        return self.labels.get(variable) or variable

    def group(self, column: str | None, level: str) -> str:
        """The patients at one level, as "Placebo", "Treatment B" or "Stage 2"."""
        is_number = level.lstrip("-").replace(".", "", 1).isdigit()
        if column is None or not (is_number or _BARE_LEVEL.fullmatch(level)):
            return level
        link = " = " if column in self.indicators else " "  # "treatment 0" would pass for a treatment
        return f"{self.label(column)}{link}{level}"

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
        return (
            f", where {listed([f'{self.label(name)} is {at}' for name, at in held.items()])}" if held else ""
        )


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


def _references(analysis: Analysis, frame: pd.DataFrame) -> dict[str, str]:
    """Until there is a model, the arm has the reference that it will start with."""
    if main := analysis.models.get(analysis.main_model):
        return {name: level_name(level) for name, level in main.reference.items()}
    if analysis.arm is None or analysis.arm not in frame:
        return {}
    control = control_level([level_name(level) for level in frame[analysis.arm].dropna().unique()])
    return {analysis.arm: control} if control else {}
