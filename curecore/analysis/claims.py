"""What a run allows anyone to say. Every sentence asks it, and every figure, table and file carries it."""

from dataclasses import dataclass, field
from typing import Self

from curecore.analysis.baseline_choices import LifeTableChoice
from curecore.analysis.origin import Origin, origin_of
from curecore.analysis.plan import Analysis
from curecore.analysis.rivals import Rivals
from curecore.analysis.round_times import Clock
from curecore.data.prepare.preparation import Trial
from curecore.model.baselines.table import BASELINES
from curecore.model.specification import PARTS, Part

CURE_UNPROVEN = "Follow-up does not show that anyone is cured: figures for cure are the model's assumption."
NOT_RANDOMISED = "The groups were not randomised."
CONFOUNDED = "The groups differ in risk, so unadjusted figures mislead."
DEATHS_CENSORED = "Shares are as if nobody died of other causes."
OUT_OF_DATE = "Out of date: the data, model or settings have changed since."


@dataclass(frozen=True)
class Claims:
    """The defaults forbid nothing. `of` has what a plan forbids, and `Outcome.claims` what its run does.

    `arm` is the arm's label, and empty without arms to compare. `arm_parts` are the parts of the model in
    which arms may differ. `randomised` is None until somebody has said, and `confounded` says that
    adjusting changes the conclusion. `incomplete` says that some patient lacks a covariate. With a
    `competing` event, no figure for cure goes without `free_of_both`, that share in words.
    """

    cure: bool = True
    origin: Origin | None = None
    model: str = ""
    clock: Clock = field(default_factory=Clock)
    incomplete: bool = True
    imputed: bool = True
    arm: str = ""
    arm_parts: tuple[Part, ...] = PARTS
    randomised: bool | None = None
    confounded: bool = False
    deaths_censored: bool = False
    competing: Rivals | None = None
    free_of_both: str = ""
    stale: bool = False

    @classmethod
    def of(cls, analysis: Analysis, trial: Trial) -> Self:
        baseline = analysis.baseline
        background = "" if baseline.background is None else " with background mortality"
        if isinstance(source := baseline.background, LifeTableChoice):
            background += f" ({'United States' if source.table == 'us' else source.table.title} life table)"
        return cls(
            origin=origin_of(analysis, trial),
            model=f"{BASELINES[baseline.name].name} mixture cure model{background}",
            randomised=analysis.randomised if analysis.arm else None,
            competing=Rivals.of(analysis.endpoint),
        )

    @property
    def cure_by_arm(self) -> bool:
        """Whether the arms' chances of cure may be compared."""
        return self.cure and "incidence" in self.arm_parts

    @property
    def split(self) -> bool:
        """Whether a gain may be split into cure and delay. With the arm in one part that is an assumption."""
        return self.cure and self.arm_parts == PARTS

    @property
    def model_leads(self) -> bool:
        """Whether the headline is the model's. Only arms that are alike can fall back on Kaplan-Meier."""
        return self.split or self.needs_adjusting

    @property
    def needs_adjusting(self) -> bool:
        """Whether unadjusted figures would mislead, and the model can do better."""
        if self.randomised is False:
            return bool(self.arm_parts)
        return self.confounded and self.arm_parts == PARTS

    @property
    def forced(self) -> str:
        """What the model makes equal between the arms, as a sentence; empty if nothing."""
        if not self.arm or self.arm_parts == PARTS:
            return ""
        fixed = {(): "the outlook", ("latency",): "the chance of cure", ("incidence",): "the time to event"}
        return f"The model assumes that {self.arm} does not change {fixed[self.arm_parts]}."

    def caveats(self, about_cure: bool) -> list[str]:
        """What an exhibit must say when it travels alone."""
        caveats = [
            OUT_OF_DATE if self.stale else "",
            f"{self.origin.label}." if self.origin else "",
            NOT_RANDOMISED if self.randomised is False else "",
            CONFOUNDED if self.confounded and not self.randomised else "",
            DEATHS_CENSORED if self.deaths_censored else "",
            *(self.cure_caveats if about_cure else ()),
        ]
        return list(filter(None, caveats))

    @property
    def cure_caveats(self) -> list[str]:
        rivals = self.competing
        net = (
            f"Figures for cure leave {rivals.competing} aside. {self.free_of_both}".strip() if rivals else ""
        )
        return list(filter(None, ["" if self.cure else CURE_UNPROVEN, self.forced, net]))
