"""The path of each chain, and whether the chains have settled."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from curecore.arrays import Flags, Floats
from curecore.imputation.sampler.targets import Target
from curecore.imputation.settings import MOST_ITERATIONS
from curecore.model.cohort import Cohort
from curecore.model.design import Coefficient, Layout
from curecore.notices import Notice

FALSE_ALARMS = 0.01
# A drift under this many between-chain SDs is too small to matter, however surely it is seen.
LEAST_DRIFT = 0.25
FEWEST_ITERATIONS = 4
# Chains that drift need this many times the iterations.
LONGER = 3


@dataclass(frozen=True, eq=False)
class Trace:
    """One quantity as (chains, iterations): a drawn `coefficient`, or the imputed values of `variable`.

    For a variable it is their mean or, where `level` is given, that level's share of them.
    """

    values: Floats
    drifts: bool
    variable: str | None = None
    level: str | None = None
    coefficient: Coefficient | None = None

    @property
    def rhat(self) -> float:
        """Split R-hat, with each chain's middle and last third as two chains; NaN if it has no value."""
        length = self.values.shape[1] // 3
        if length < 2:
            return np.nan
        late = self.values[:, -2 * length :].reshape(-1, length)
        if not (within := late.var(axis=1, ddof=1).mean()):
            return np.nan
        return float(np.sqrt((length - 1) / length + late.mean(axis=1).var(ddof=1) / within))

    def __str__(self) -> str:
        if self.coefficient is not None:
            return f"the {self.coefficient.part} coefficient '{self.coefficient.term}'"
        return f"the imputed values of '{self.variable}'"


def traces_of(
    history: Floats, targets: Sequence[Target], cohort: Cohort, layout: Layout
) -> tuple[Trace, ...]:
    history = history.copy()
    history[:, :, -len(layout) :] = history[:, :, -len(layout) :] @ layout.to_original_units().T
    subjects: list[tuple[str | None, str | None, Coefficient | None]] = []
    for target in targets:
        levels = cohort.variables[target.name].categories[1:] or (None,)
        subjects += [(target.name, level, None) for level in levels]
    subjects += [(None, None, coefficient) for coefficient in layout.coefficients]
    return tuple(
        Trace(history[:, :, place], bool(drifts), *subject)
        for place, (drifts, subject) in enumerate(zip(drifting(history), subjects, strict=True))
    )


def drifting(history: Floats) -> Flags:
    """Compare each chain's last third with its middle third, by a paired t test across the chains."""
    chains, iterations, quantities = history.shape
    if iterations < FEWEST_ITERATIONS:
        return np.zeros(quantities, dtype=bool)
    third = round(iterations / 3)
    change = history[:, -third:].mean(axis=1) - history[:, -2 * third : -third].mean(axis=1)
    critical = stdtrit(chains - 1, 1 - FALSE_ALARMS / (2 * quantities))
    noise = critical * change.std(axis=0, ddof=1) / np.sqrt(chains)
    return np.abs(change.mean(axis=0)) > np.maximum(noise, LEAST_DRIFT * history[:, -1].std(axis=0, ddof=1))


def drift_notices(traces: Sequence[Trace], iterations: int, advised: int) -> list[Notice]:
    moving = list(dict.fromkeys(str(trace) for trace in traces if trace.drifts))
    if not moving:
        # A few short chains can be far from settled and still pass the test.
        text = (
            f"The chains may not have settled: with this share of incomplete patients they need about "
            f"{advised} iterations, and they ran {iterations}. Run again with the default."
        )
        return [Notice("few-iterations", text, "warning")] if 2 * iterations < advised else []
    more = f" and {len(moving) - 2} more" if len(moving) > 2 else ""
    longer = min(max(LONGER * iterations, advised), MOST_ITERATIONS)
    text = (
        f"The chains were still drifting after {iterations} iterations, in {', '.join(moving[:2])}{more}. "
        f"The result may depend on where they started: run again with {longer} iterations."
    )
    return [Notice("chains-drift", text, "warning")]
