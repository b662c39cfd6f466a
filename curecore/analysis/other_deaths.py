"""What background mortality adds to an analysis, outside the fit itself."""

from curecore.analysis.endpoint import counts_other_deaths, endpoint_name
from curecore.analysis.plan import Analysis
from curecore.arrays import Floats
from curecore.data.endpoint import code_endpoint
from curecore.data.prepare.preparation import Trial
from curecore.model.background import background_of
from curecore.model.specification import CureModel
from curecore.notices import Notice
from curecore.wording import quoted


def expected_hazards(analysis: Analysis, trial: Trial) -> Floats | None:
    """Each row's at its last time, or None without background mortality. It needs no covariates."""
    chosen = analysis.endpoint
    if analysis.baseline.background is None or not analysis.has_endpoint:
        return None
    model = CureModel(**vars(chosen.response), **analysis.baseline.model_options(chosen.unit))
    found = background_of(trial.frame, model, code_endpoint(trial.frame, model.response))
    return None if found is None else found.hazards


def background_notices(analysis: Analysis, trial: Trial) -> tuple[Notice, ...]:
    """For an analysis that has background mortality."""
    if counts_other_deaths(analysis, trial) is not False:
        text = (
            "Deaths from other causes are allowed for. “Cured” means dying no faster than expected without "
            "the disease, and the time to event of the uncured is that to an excess event."
        )
        return (Notice("background-mortality", text),)
    text = (
        f"The endpoint {quoted(endpoint_name(analysis, trial))} does not seem to count deaths from other "
        "causes, yet background mortality takes some of its events for such deaths. That overstates the cure "
        "fraction. Leave background mortality out; or, if those deaths are events, say so on the Data page "
        "or with --other-deaths."
    )
    return (Notice("background-unsuited", text, "warning"),)
