"""A choice of a level belongs to its patients, and follows them when a step gives that level a new name."""

import pandas as pd

from curecore.analysis.choices import EndpointChoice, ModelChoice
from curecore.analysis.edits import covariates, starting_model, with_reference
from curecore.analysis.endpoint_doubts import chosen_levels
from curecore.analysis.plan import Analysis
from curecore.data.endpoint import obvious_event_values
from curecore.data.limits import MOST_LEVELS
from curecore.data.prepare.recoding import level_names
from curecore.wording import level_name


def with_levels_followed(analysis: Analysis, before: pd.DataFrame, after: pd.DataFrame) -> Analysis:
    """The plan for `after`, with the reference levels and the events that it had in `before`."""
    models = {name: _model(choice, before, after) for name, choice in analysis.models.items()}
    if not analysis.has_model and analysis.arm and _new_names(before, after, analysis.arm):
        models[analysis.main_model] = _model(starting_model(before, analysis.arm), before, after)
    return analysis.changed(models=models, endpoint=_endpoint(analysis.endpoint, before, after))


def _model(choice: ModelChoice, before: pd.DataFrame, after: pd.DataFrame) -> ModelChoice:
    for name in dict.fromkeys([*covariates(choice), *choice.reference]):
        if not (renamed := _new_names(before, after, name)):
            continue
        is_number = before[name].dtype.kind in "biuf"
        if is_number and name not in choice.categorical and after[name].dtype.kind in "biuf":
            continue
        level = level_name(choice.reference.get(name, level_names(before[name])[0]))
        choice = with_reference(
            choice, name, renamed.get(level, level), numeric=after[name].dtype.kind in "biuf"
        )
    return choice


def _endpoint(chosen: EndpointChoice, before: pd.DataFrame, after: pd.DataFrame) -> EndpointChoice:
    if chosen.event is None or not (renamed := _new_names(before, after, chosen.event)):
        return chosen

    def followed(values: tuple[object, ...] | list[str]) -> tuple[str, ...]:
        """A level that is merged with one of another role gives up its own."""
        names = list(map(level_name, values))
        others = {
            renamed.get(level, level) for level in level_names(before[chosen.event]) if level not in names
        }
        kept = [name for name in names if name not in renamed or renamed[name] not in others]
        return tuple(dict.fromkeys(renamed.get(name, name) for name in kept))

    chosen = chosen.changed(competing=chosen.competing and followed(chosen.competing))
    # Whoever turns 0 and 1 into each other means to change who had the event.
    if chosen.event_value is None and obvious_event_values(after, str(chosen.event)) is not None:
        return chosen
    events = chosen_levels(chosen, before)
    return chosen.changed(event_value=followed(events) or None) if events else chosen


def _new_names(before: pd.DataFrame, after: pd.DataFrame, name: str) -> dict[str, str]:
    """Each level whose rows now mostly have another name, with that name."""
    if name not in before.columns or name not in after.columns or before[name].nunique() > MOST_LEVELS:
        return {}
    sides = [frame[name][~frame.index.duplicated()].astype(object) for frame in (before, after)]
    pairs = pd.concat(sides, axis=1, join="inner", keys=["old", "new"]).value_counts().index[::-1]
    names = {level_name(old): level_name(new) for old, new in pairs}
    return {old: new for old, new in names.items() if old != new}
