"""What background mortality adds to an analysis, outside the fit itself."""

from curecore.analysis.endpoint import counts_other_deaths, endpoint_name
from curecore.analysis.plan import Analysis
from curecore.arrays import Floats
from curecore.data.endpoint import code_endpoint
from curecore.data.prepare.preparation import Trial
from curecore.model.background import Background, background_of
from curecore.model.specification import CureModel
from curecore.notices import Notice
from curecore.wording import quoted


def expected_hazards(analysis: Analysis, trial: Trial) -> Floats | None:
    """Each row's at its last time, or None without background mortality. It needs no covariates."""
    found = _background(analysis, trial)
    return None if found is None else found.hazards


def _background(analysis: Analysis, trial: Trial) -> Background | None:
    chosen = analysis.endpoint
    if analysis.baseline.background is None or not analysis.has_endpoint:
        return None
    model = CureModel(**vars(chosen.response), **analysis.baseline.model_options(chosen.unit))
    return background_of(trial.frame, model, code_endpoint(trial.frame, model.response))


def background_notices(analysis: Analysis, trial: Trial) -> tuple[Notice, ...]:
    """For an analysis that has background mortality."""
    return (_suitability(analysis, trial), *(_corrections(analysis, trial) if analysis.upgraded_from else ()))


def _corrections(analysis: Analysis, trial: Trial) -> list[Notice]:
    """Where earlier versions read a life table wrongly, or may have."""
    found = _background(analysis, trial)
    texts = {notice.code: notice.text for notice in found.notices} if found else {}
    notices = []
    if "entry-day-zero" in texts and getattr(analysis.baseline.background, "day_zero", None) == "excel":
        text = f"{texts['entry-day-zero']} If those years are wrong, choose the program on the Model page."
        notices.append(Notice("entry-day-zero-assumed", text, "warning"))
    if mended := [texts[code] for code in ("life-table-pandemic", "beyond-life-table") if code in texts]:
        text = (
            f"These results may differ from those of the version that saved this analysis. {' '.join(mended)}"
        )
        notices.append(Notice("result-corrected", text, "warning"))
    return notices


def _suitability(analysis: Analysis, trial: Trial) -> Notice:
    if counts_other_deaths(analysis, trial) is not False:
        text = (
            "Deaths from other causes are allowed for. “Cured” means dying no faster than expected without "
            "the disease, and the time to event of the uncured is that to an excess event."
        )
        return Notice("background-mortality", text)
    text = (
        f"The endpoint {quoted(endpoint_name(analysis, trial))} does not seem to count deaths from other "
        "causes, yet background mortality takes some of its events for such deaths. That overstates the cure "
        "fraction. Leave background mortality out; or, if those deaths are events, say so on the Data page "
        "or with --other-deaths."
    )
    return Notice("background-unsuited", text, "warning")
