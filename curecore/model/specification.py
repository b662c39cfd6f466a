"""What the user asks to be fitted."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any, Literal, Self

from curecore.data.endpoint import Response
from curecore.data.population import PopulationSource
from curecore.errors import ModelError
from curecore.model.baselines.table import BASELINES, DEFAULT_BASELINE, TIES, BaselineKind
from curecore.settings import as_several

Part = Literal["incidence", "latency"]
PARTS: tuple[Part, Part] = ("incidence", "latency")
Term = str | tuple[str, ...]
# A row of a summary, as ("latency", "rx[Lev]").
PartAndTerm = tuple[str, str]
PENALTIES = ("none", "weak")


def names_in(term: Term) -> tuple[str, ...]:
    """The columns that a main effect or an interaction is made of."""
    return (term,) if isinstance(term, str) else term


@dataclass(frozen=True)
class CureModel:
    """A mixture cure model, by column name.

    `incidence` lists the terms of the logistic model for being uncured, and `latency` those of the
    time to event among the uncured. A tuple of names is an interaction. `categorical` names numeric
    columns to treat as levels, `reference` picks a factor's reference level, and `auxiliary`
    columns are used only to impute.

    `baseline` is "cox" or a distribution. `ties` is "breslow" for exact times, "grouped", or "auto" for
    grouped where the times are coarse. `penalty="weak"` adds a weak prior, for small trials.
    `background` gives the mortality that the cured have too: a column of expected hazards at each
    patient's last time, or a `LifeTable`. It is multiplied by `background_multiplier`.

    `competing` lists the event column's values for an outcome that rules the event out, such as death
    without relapse. Each combination of the levels of `strata` has a baseline of its own; the arm may be
    one, and then comes first. `cluster` is a column of centres, for which every interval and test allows.
    """

    time: str
    event: str
    incidence: Sequence[Term] = ()
    latency: Sequence[Term] = ()
    categorical: Sequence[str] = ()
    reference: Mapping[str, Any] = field(default_factory=dict)
    auxiliary: Sequence[str] = ()
    event_value: Any = None
    ties: str = "auto"
    penalty: str = "none"
    baseline: str = DEFAULT_BASELINE
    background: str | PopulationSource | None = None
    background_multiplier: float = 1.0
    competing: Any = ()
    strata: Sequence[str] = ()
    cluster: str | None = None

    def __post_init__(self) -> None:
        for part in PARTS:
            object.__setattr__(self, part, _terms(part, getattr(self, part)))
        for role in ("categorical", "auxiliary", "strata"):
            names = (_name(role, name) for name in _listed(role, getattr(self, role)))
            object.__setattr__(self, role, tuple(dict.fromkeys(names)))
        if not isinstance(self.reference, Mapping):
            raise ModelError("Give `reference` as a mapping from column to level, such as {'rx': 'Obs'}.")
        object.__setattr__(self, "reference", dict(self.reference))
        object.__setattr__(self, "competing", as_several(self.competing))
        self._check_roles()
        self._check_options()
        self._check_trial_shape()

    @property
    def response(self) -> Response:
        return Response(self.time, self.event, self.event_value, self.competing, self.cluster)

    @property
    def baseline_kind(self) -> BaselineKind:
        return BASELINES[self.baseline]

    @property
    def time_ratios(self) -> bool:
        """Whether a latency coefficient is a log time ratio, positive for later."""
        return self.baseline_kind.time_ratios

    def terms(self, part: Part) -> Sequence[Term]:
        return self.incidence if part == "incidence" else self.latency

    def covariates_of(self, part: Part) -> tuple[str, ...]:
        """The columns that one part uses, in order of first use."""
        return tuple(dict.fromkeys(name for term in self.terms(part) for name in names_in(term)))

    @property
    def covariates(self) -> tuple[str, ...]:
        """The columns that either part uses."""
        return tuple(dict.fromkeys(self.covariates_of("incidence") + self.covariates_of("latency")))

    @property
    def variables(self) -> tuple[str, ...]:
        """The predictors, then the auxiliary variables."""
        return (*self.predictors, *self.auxiliary)

    @property
    def predictors(self) -> tuple[str, ...]:
        """All that a patient's outlook depends on: the covariates, then any other strata."""
        return tuple(dict.fromkeys((*self.covariates, *self.strata)))

    def unabsorbed(self, terms: Iterable[Term]) -> tuple[Term, ...]:
        """Those that can have a hazard ratio, being more than strata. Each comes once."""
        distinct: dict[frozenset[str], Term] = {}
        for term in terms:
            distinct.setdefault(frozenset(names_in(term)), term)
        return tuple(term for names, term in distinct.items() if not names <= set(self.strata))

    @property
    def competing_terms(self) -> tuple[Term, ...]:
        """Those of the competing event's Cox model: every term of either part."""
        return self.unabsorbed((*self.incidence, *self.latency))

    def helped_by(self, factor: str) -> Self:
        """With this column as an auxiliary factor, unless the model uses it already."""
        if factor in (*self.variables, self.time, self.event):
            return self
        return replace(self, auxiliary=(*self.auxiliary, factor), categorical=(*self.categorical, factor))

    def _check_options(self) -> None:
        for option, choices in (("ties", TIES), ("penalty", PENALTIES), ("baseline", tuple(BASELINES))):
            if (given := getattr(self, option)) not in choices:
                raise ModelError(f"`{option}` must be one of {', '.join(choices)}; got {given!r}.")
        if not isinstance(self.background, str | PopulationSource | None):
            raise ModelError("Give `background` as the name of a column of expected hazards, or a LifeTable.")
        if self.background is not None and not self.baseline_kind.takes_background:
            raise ModelError(
                "Background mortality needs a parametric baseline: the Cox baseline puts all its hazard on "
                "the times of death, and cannot share them with other causes. Choose one, such as weibull."
            )
        multiplier = self.background_multiplier
        if isinstance(multiplier, bool) or not isinstance(multiplier, Real) or not 0 < multiplier <= 100:
            raise ModelError(
                f"The background multiplier must be above 0 and at most 100; got {multiplier!r}."
            )

    def _check_trial_shape(self) -> None:
        if self.competing and self.background is not None:
            raise ModelError(
                "A competing event and background mortality are two ways to treat other deaths, and cannot "
                "be combined. Keep the competing event if causes were recorded, and otherwise the life table."
            )
        if self.strata and not self.baseline_kind.zero_tail:
            reason = "" if self.background is None else ", and so cannot have background mortality"
            raise ModelError(
                f"Strata need the Cox baseline, not the {self.baseline_kind.name}{reason}. Choose it, or "
                f"make '{self.strata[0]}' a covariate of the latency instead."
            )
        for term in self.latency:
            if not self.unabsorbed([term]):
                raise ModelError(
                    f"'{':'.join(names_in(term))}' is among the strata, whose own baselines take the place "
                    "of a hazard ratio. Remove it from the latency part, or from the strata."
                )
        for name in set(self.strata) & set(self.auxiliary):
            raise ModelError(
                f"'{name}' is both a stratum and an auxiliary variable. Strata are already used to impute: "
                "remove it from the auxiliary variables."
            )
        if self.cluster is not None and _name("cluster", self.cluster) in (self.time, self.event):
            raise ModelError(f"'{self.cluster}' is part of the endpoint, so it cannot name the centres.")
        if self.cluster in self.covariates:
            raise ModelError(
                f"'{self.cluster}' is both the centre and a covariate. One centre gives no measure of its "
                "own effect's uncertainty: remove it from the covariates, or make it a stratum."
            )

    def _check_roles(self) -> None:
        if self.time == self.event:
            raise ModelError(f"'{self.time}' is given as both the time and the event. Choose two columns.")
        for role, name in (("time", self.time), ("event", self.event)):
            if name in self.variables:
                raise ModelError(
                    f"'{name}' is the {role} column, so it cannot also be a covariate, a stratum or an "
                    "auxiliary variable. Remove it there."
                )
        if "Intercept" in self.covariates:
            raise ModelError(
                "A covariate cannot be called 'Intercept', which is a term of its own. Rename it."
            )
        for name in self.auxiliary:
            if name in self.covariates:
                raise ModelError(
                    f"'{name}' is both a covariate and an auxiliary variable. Covariates are already used "
                    "to impute: remove it from the auxiliary variables."
                )


def _listed(role: str, given: Any) -> list[Any]:
    if isinstance(given, str):
        return [given]
    try:
        return [] if given is None else list(given)
    except TypeError:
        raise ModelError(f"Give `{role}` as a list of column names; got {given!r}.") from None


def _name(role: str, given: Any) -> str:
    if not isinstance(given, str):
        raise ModelError(f"`{role}` holds {given!r}, which is not a column name. Give names as text.")
    return given


def _terms(part: Part, given: Any) -> tuple[Term, ...]:
    terms: dict[frozenset[str], Term] = {}
    for term in _listed(part, given):
        names = tuple(_name(part, name) for name in _listed(part, term))
        if not names:
            raise ModelError(f"The {part} part holds an empty term. Remove it.")
        if len(set(names)) < len(names):
            raise ModelError(
                f"The interaction '{':'.join(names)}' uses one column twice. Name different columns."
            )
        terms.setdefault(frozenset(names), names[0] if len(names) == 1 else names)
    return tuple(terms.values())
