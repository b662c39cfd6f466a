"""The forecast that goes with every answer."""

from curecore.analysis.baseline_choices import LifeTableChoice
from curecore.analysis.plan import Analysis
from curecore.analysis.round_times import rounded_down
from curecore.data.prepare.preparation import Trial
from curecore.data.roles.arms import control_level
from curecore.followup.forecast import Forecast, as_long_again, forecast_grouping, other_causes_of
from curecore.followup.groups import Grouping
from curecore.followup.tally import Tally
from curecore.wording import level_name

# So many draws leave the seed no say, and a fixed one keeps every page and file in agreement.
_SEED = 1


def planned_forecast(analysis: Analysis, trial: Trial, grouping: Grouping) -> Forecast:
    """At the plan's time, or a round one about twice as long as follow-up."""
    unit, baseline = analysis.endpoint.unit, analysis.baseline
    table = baseline.background.life_table(unit) if isinstance(baseline.background, LifeTableChoice) else None
    return forecast_grouping(
        grouping,
        times=analysis.presentation.forecast_time or usual_forecast_time(grouping.everyone.tally, unit),
        reference=_reference(analysis, grouping),
        other_causes=other_causes_of(trial.frame, grouping, table, baseline.background_multiplier),
        seed=_SEED,
    )


def usual_forecast_time(tally: Tally, unit: str | None) -> float:
    """Round, unless that would bring it back close to the end of follow-up."""
    time = as_long_again(tally)
    rounded = rounded_down(time, unit, tally.end)
    return rounded if rounded >= 0.7 * time else rounded_down(1.2 * time, unit, tally.end)


def _reference(analysis: Analysis, grouping: Grouping) -> str | None:
    """The main model's, or until there is a model the one that it will start with."""
    names = [group.name for group in grouping.levels if group.tally.end > 0]
    if (main := analysis.models.get(analysis.main_model)) is None:
        return control_level(names) if grouping.by == analysis.arm else None
    if grouping.by not in main.reference:
        return None
    chosen = level_name(main.reference[grouping.by])
    return chosen if chosen in names else None
