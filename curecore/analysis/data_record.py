"""What an analysis remembers of its data, and how a newer cut differs from it."""

from collections.abc import Sequence

import pandas as pd

from curecore.analysis.plan import Analysis
from curecore.data.columns import encode_column
from curecore.data.prepare.preparation import Source, Trial
from curecore.errors import CureError, InputError
from curecore.notices import Notice
from curecore.wording import counted, level_name, listed, listed_values, quoted

_DIFFER = "The data differ from those this analysis was saved with"


def with_data_record(analysis: Analysis, trial: Trial) -> Analysis:
    """Record the files' hashes, the column names and the levels of the factors in use."""
    return analysis.changed(
        data_hashes=trial.hashes,
        data_columns=tuple(map(str, trial.frame.columns)),
        data_levels={
            name: found for name in analysis.variables if (found := _levels(analysis, trial.frame, name))
        },
    )


def in_saved_order(analysis: Analysis, sources: Sequence[Source]) -> tuple[Source, ...]:
    """Match files to the saved ones by content, then by name, and otherwise keep the order given."""
    saved = list(analysis.data_hashes.items())
    if saved and len(sources) != len(saved):
        raise InputError(
            f"The analysis was saved with {counted(len(saved), 'data file')}, "
            f"{listed_values(analysis.data_hashes)}, and now has {len(sources)}. Give one file for each."
        )
    left = list(sources)
    placed: dict[int, Source] = {}
    for by_name in (False, True):
        for place, (name, sha256) in enumerate(saved):
            for index, source in enumerate(left):
                if place not in placed and (source.name == name if by_name else source.sha256 == sha256):
                    placed[place] = left.pop(index)
    return tuple(placed[place] if place in placed else left.pop(0) for place in range(len(sources)))


def data_changes(analysis: Analysis, trial: Trial) -> tuple[Notice, ...]:
    """Say whether the data differ from those the analysis was saved with, and what has come or gone."""
    saved, now = analysis.data_hashes, trial.hashes
    if not saved or list(saved.values()) == list(now.values()):
        return ()
    changed = [name for name, sha256 in now.items() if sha256 not in saved.values()] or list(now)
    found = listed(f"{quoted(name)} has SHA-256 {now[name][:12]}…" for name in changed)
    before = listed(f"{quoted(name)}, {sha256[:12]}…" for name, sha256 in saved.items())
    text = f"{_DIFFER}: {found} (saved with {before}). Expect the numbers to differ too."
    notices = [Notice("data-differ", text, "warning")]
    if gone := [name for name in analysis.data_columns if name not in trial.frame.columns]:
        notices.append(Notice("column-gone", f"{_named('column', gone)} gone from the data.", "warning"))
    for name, levels in analysis.data_levels.items():
        if name in analysis.variables and name in trial.frame.columns:
            notices += _level_changes(name, levels, _levels(analysis, trial.frame, name, factor=True))
    return tuple(notices)


def check_still_there(analysis: Analysis, trial: Trial) -> None:
    """Refuse data that lack a column or a reference level which the saved main model needs."""
    model, remedy = analysis.cure_model(), "change the choices on the dashboard's Data and Model pages"
    used = dict.fromkeys((model.time, model.event, *model.variables, analysis.arm))
    if gone := [name for name in analysis.data_columns if name in used and name not in trial.frame.columns]:
        raise InputError(
            f"{_DIFFER}. {_named('column', gone)} gone, but needed. Restore what is gone, or {remedy}."
        )
    for name, reference in model.reference.items():
        was_there = level_name(reference) in analysis.data_levels.get(name, ())
        levels = _levels(analysis, trial.frame, name, factor=True) if was_there else ()
        if levels and level_name(reference) not in levels:
            raise InputError(
                f"{_DIFFER}. The reference level {quoted(reference)} is gone from {quoted(name)}, which now "
                f"has {listed_values(levels)}. Restore that level, or {remedy}."
            )


def _named(noun: str, names: Sequence[str]) -> str:
    values = listed_values(names, most=50)
    return f"The {noun} {values} is" if len(names) == 1 else f"The {noun}s {values} are"


def _level_changes(name: str, before: Sequence[str], now: Sequence[str]) -> list[Notice]:
    notices = []
    if now and (gone := [level for level in before if level not in now]):
        notices.append(Notice("level-gone", f"{_named('level', gone)} gone from {quoted(name)}.", "warning"))
    if new := [level for level in now if level not in before]:
        notices.append(Notice("level-new", f"{_named('level', new)} new in {quoted(name)}.", "warning"))
    return notices


def _levels(analysis: Analysis, frame: pd.DataFrame, name: str, factor: bool = False) -> tuple[str, ...]:
    """No levels for a number, or for a column that the fit itself will refuse."""
    factor |= name == analysis.arm or any(name in choice.categorical for choice in analysis.models.values())
    try:
        return encode_column(frame, name, categorical=factor).levels
    except CureError:
        return ()
