"""What the endpoint is called, and what it counts."""

import re

from curecore.analysis.plan import Analysis
from curecore.data.prepare.preparation import Trial

_ANY_DEATH = re.compile(
    r"(?<![a-z])(os|efs|dfs|pfs|rfs|overall survival|death|died|dead)(?![a-z])", re.IGNORECASE
)


def endpoint_name(analysis: Analysis, trial: Trial) -> str:
    return analysis.endpoint.name or trial.label(analysis.endpoint.event or "")


def counts_other_deaths(analysis: Analysis, trial: Trial) -> bool:
    """Whether a death from another cause is an event: as the user said, or else as the name suggests."""
    said = analysis.endpoint.other_deaths
    return bool(_ANY_DEATH.search(endpoint_name(analysis, trial))) if said is None else said
