"""The findings on what the data cannot show: why values are missing, and what happens late."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from curecore.model.specification import PartAndTerm
from curecore.render import numbers
from curecore.render.blocks import Table
from curecore.report.checks.finding import Finding, judged
from curecore.report.sensitivity.cuts import difference_clause
from curecore.report.sensitivity.shifts import effect_name, shift_title
from curecore.report.time_scale import time_scale
from curecore.report.vocabulary import Vocabulary, variables_of
from curecore.review.sensitivity.cuts import FollowupCuts
from curecore.review.sensitivity.refits import DIFFERENCE
from curecore.review.sensitivity.shifts import ShiftGrid
from curecore.review.tail import BaselineComparison
from curecore.wording import listed

# Of the cure fraction across baselines. One that is also wider than the whole interval is too wide to quote.
_NOTABLE_SPREAD, _WIDE_SPREAD = 0.05, 0.1


def shifts_finding(grids: Sequence[ShiftGrid], words: Vocabulary) -> Finding:
    for grid in grids:
        if tipped := _tipped(grid, words):
            effect = effect_name(grid, tipped[0], words)
            return judged(
                True,
                f"The conclusion for {effect} changes if the imputed values of {shift_title(grid, words)} "
                f"are off by {_reach(grid)}.",
            )
    if any(grid.table.groupby("shift")["estimate"].count().min() == 0 for grid in grids):
        return Finding("not checked", "The model could not be fitted under every shift.")
    names = listed(dict.fromkeys(words.label(grid.variable) for grid in grids))
    where = " in any one arm" if all(grid.where for grid in grids) else ""
    return judged(
        False,
        f"The conclusion stands if the imputed values of {names} are moderately too high or too low{where}.",
    )


def shifts_table(grids: Sequence[ShiftGrid], words: Vocabulary) -> Table:
    rows = [
        (
            shift_title(grid, words),
            f"±{_reach(grid)}",
            "; ".join(effect_name(grid, effect, words) for effect in _tipped(grid, words)) or "None",
        )
        for grid in grids
    ]
    watched = "the arms' effects" if grids[0].group else "every ratio"
    return Table(
        words.about_endpoint("standard shifts of the imputed values"),
        pd.DataFrame(rows, columns=["Imputed values of", "Shifted by", "Conclusions that change"]),
        caption="A number moves by about one standard deviation, and a category by 1 in log odds. Among "
        f"{watched}, a conclusion changes if a {words.percent} confidence limit crosses no effect.",
    )


def cuts_finding(cuts: FollowupCuts, words: Vocabulary, unit: str | None) -> Finding:
    if not words.claims.cure:
        return Finding("not needed", "No cure is claimed, so there is no figure that should have settled.")
    if cuts.settled is None:
        return Finding("not checked", "The model could not be fitted with follow-up cut short.")
    start, moved = time_scale(unit, None, cuts.fit.end).text(cuts.judged_from), 100 * cuts.drift
    text = f"Follow-up beyond {start} moved the cure fraction by {numbers.decimal(moved, 1)} points"
    text += "" if cuts.settled else ", so it may move further"
    if not (clause := difference_clause(cuts, words)):
        return judged(not cuts.settled, f"{text}.")
    return judged(bool(cuts.changed_differences(words.level)), f"{text}; {clause}.")


def tail_finding(result: BaselineComparison, words: Vocabulary) -> Finding:
    summary = result.summary(words.level).set_index("baseline")
    sound = summary[summary["problem"] == ""].dropna(subset="cure")
    if len(sound) < 2:
        return judged(True, "Too few shapes of tail give a sound fit, so the data say little about it.")
    spread, width = np.ptp(sound["cure"]), (sound["cure_high"] - sound["cure_low"]).median()
    wide = bool(spread > min(max(width, _NOTABLE_SPREAD), _WIDE_SPREAD) or result.undetermined)
    span = " to ".join(dict.fromkeys(map(numbers.percent, (sound["cure"].min(), sound["cure"].max()))))
    name = "cure fraction" if words.claims.cure else "level at which the model's curve ends"
    text = f"Under {len(sound)} shapes of tail the {name} is {span}"
    text += f" (under {len(result.undetermined)} more it has none)" if result.undetermined else ""
    if result.arm is None or not words.claims.arm_parts:
        return judged(wide, f"{text}.")
    measures = ["rmst", "cure"] if words.claims.cure_by_arm else ["rmst"]
    if changed := result.changed_differences(measures, words.level):
        return judged(True, f"{text}, and the conclusion for {listed(changed)} changes with the shape.")
    link = ", so no one figure can be quoted, though" if wide else ", and"
    return judged(wide, f"{text}{link} the conclusion on the arms is the same under those that fit.")


def _tipped(grid: ShiftGrid, words: Vocabulary) -> list[PartAndTerm]:
    """Among the arm's effects, or without arms among all."""
    grid = grid.at(words.level)
    watched = [one for one in grid.effects if one[0] == DIFFERENCE and words.claims.cure_by_arm]
    watched += [
        (one.part, one.term)
        for one in grid.fit.coefficients
        if one.factors and (grid.group is None or grid.group in variables_of(one))
    ]
    return [effect for effect in watched if grid.tipping_points(*effect)]


def _reach(grid: ShiftGrid) -> str:
    return numbers.number(grid.shifts[-1]) + ("" if grid.level is None else " in log odds")
