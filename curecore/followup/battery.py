"""Every test on one group. Nothing here depends on epsilon or tau, so one run serves them all."""

from dataclasses import dataclass

import numpy as np

from curecore.followup.cure_fits import why_untestable
from curecore.followup.groups import EVERYONE, Group
from curecore.followup.procedures.covariate import LevelTest, level_test
from curecore.followup.procedures.grenander import GrenanderTest, grenander_test
from curecore.followup.procedures.late_events import LateEvents, maller_zhou, shen
from curecore.followup.procedures.receus import Receus, receus
from curecore.followup.procedures.smoothed import SmoothedTest, smoothed_test
from curecore.followup.procedures.xie import XieTest, xie_test
from curecore.progress import Progress, silent, stage


@dataclass(frozen=True, eq=False)
class Battery:
    """A text in place of a result says why there is none. `level` is for the test across groups."""

    smoothed: SmoothedTest
    grenander: GrenanderTest
    maller_zhou: LateEvents
    shen: LateEvents | None
    xie: XieTest
    receus: Receus | str
    level: LevelTest | None


def run_battery(
    group: Group, resamples: int, seed: np.random.SeedSequence, progress: Progress = silent
) -> Battery | str:
    """The tests, or the reason why this group cannot be tested."""
    if reason := why_untestable(group):
        return reason
    tally = group.tally
    for_smoothed, for_xie, for_level = map(np.random.default_rng, seed.spawn(3))
    smoothed = smoothed_test(
        tally, resamples, for_smoothed, stage(progress, 0, 0.4, "smoothed Grenander test")
    )
    xie = xie_test(tally, resamples, for_xie, stage(progress, 0.4, 0.6, "Xie test"))
    level = None
    if group.name != EVERYONE:
        level = level_test(tally, resamples, for_level, stage(progress, 0.6, 1, "test across groups"))
    return Battery(
        smoothed,
        grenander_test(tally),
        maller_zhou(tally),
        shen(tally),
        xie,
        receus(tally, group.expected),
        level,
    )
