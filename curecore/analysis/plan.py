"""The choices that make an analysis: everything needed to repeat it, and no patient data."""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from curecore.analysis.baseline_choices import BaselineChoice, TailChoice
from curecore.analysis.choices import (
    ChecksChoice,
    DiagnosticsChoice,
    EndpointChoice,
    FollowupChoice,
    ModelChoice,
    PredictionChoice,
    RunSettings,
    SelectionChoice,
    SensitivityChoice,
    SubgroupsChoice,
)
from curecore.analysis.declared import Choices
from curecore.analysis.interim_choice import InterimChoice
from curecore.analysis.migration import FORMAT_VERSION, migrated
from curecore.analysis.presentation import Presentation
from curecore.analysis.published import PublishedFigure
from curecore.data.prepare.preparation import Preparation
from curecore.errors import ModelError
from curecore.model.specification import CureModel

MAIN = "Main"


class Analysis(Choices):
    """Every choice of an analysis, as its file holds them. Each has a default. Make one in the dashboard or
    with `--save`. A review analysis that is None is not run.
    """

    format: Literal["curecore-analysis"] = "curecore-analysis"
    version: int = FORMAT_VERSION
    upgraded_from: int | None = None  # the format that it was first saved in, if an earlier one
    title: str = ""
    data_hashes: dict[str, str] = Field(default_factory=dict)  # file name to SHA-256, in the order read
    figure: PublishedFigure | None = None  # that the patients were rebuilt from
    preparation: Preparation = Field(default_factory=Preparation)
    endpoint: EndpointChoice = Field(default_factory=EndpointChoice)
    arm: str | None = None
    randomised: bool | None = None  # None: nobody has said
    impute_arm: bool = False  # otherwise patients without an arm are left out
    models: dict[str, ModelChoice] = Field(default_factory=dict)
    main_model: str = MAIN
    baseline: BaselineChoice = Field(default_factory=BaselineChoice)
    settings: RunSettings = Field(default_factory=RunSettings)
    presentation: Presentation = Field(default_factory=Presentation)
    # None: not run, and so not in the report.
    followup: FollowupChoice | None = None
    checks: ChecksChoice | None = None
    diagnostics: DiagnosticsChoice | None = None
    sensitivity: SensitivityChoice | None = None
    prediction: PredictionChoice | None = None
    selection: SelectionChoice | None = None
    subgroups: SubgroupsChoice | None = None
    tail: TailChoice | None = None
    interim: InterimChoice | None = None  # the settings of "How much longer?", which is not in the report
    # What the prepared data held, so that a newer cut can be told what it lacks.
    data_columns: tuple[str, ...] = ()
    data_levels: dict[str, tuple[str, ...]] = Field(default_factory=dict)

    @model_validator(mode="before")
    @classmethod
    def _brought_up_to_date(cls, fields: Any) -> Any:
        return migrated(fields) if isinstance(fields, dict) else fields

    @property
    def has_endpoint(self) -> bool:
        return self.endpoint.time is not None and self.endpoint.event is not None

    @property
    def has_model(self) -> bool:
        return self.main_model in self.models

    @property
    def variables(self) -> tuple[str, ...]:
        """The arm, and every column that any model uses as a covariate, a stratum or an auxiliary."""
        names = [] if self.arm is None else [self.arm]
        for choice in self.models.values():
            for term in (*choice.incidence, *choice.latency, *choice.strata, *choice.auxiliary):
                names += [term] if isinstance(term, str) else term
        return tuple(dict.fromkeys(names))

    def with_model(self, choice: ModelChoice, name: str | None = None) -> Self:
        """Add or replace a named model; by default the main one."""
        return self.changed(models=self.models | {self.main_model if name is None else name: choice})

    def cure_model(self, name: str | None = None) -> CureModel:
        """The named model, by default the main one, as the fitting functions take it."""
        name = self.main_model if name is None else name
        response = self.endpoint.response
        if name not in self.models:
            raise ModelError(f"The analysis has no model named '{name}'. Choose its covariates first.")
        choice = self.models[name]
        # Thin strata are pooled within the levels of the first column, so the arms stay apart.
        strata = sorted(choice.strata, key=lambda column: column != self.arm)
        model = CureModel(
            **vars(response),
            **dict(choice.changed(strata=tuple(strata))),
            **self.baseline.model_options(self.endpoint.unit),
        )
        return self.helped_by_arm(model)

    def helped_by_arm(self, model: CureModel) -> CureModel:
        """The arm helps to impute, also when a model leaves it out."""
        return model.helped_by(self.arm) if self.arm and self.settings.impute_with_arm else model
