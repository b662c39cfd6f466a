"""Patients who are counted as censored, though what befell them rules the event out."""

from dataclasses import dataclass

import numpy as np

from curecore.analysis.plan import Analysis
from curecore.analysis.rivals import means_death
from curecore.data.columns import as_number, distinct_cells
from curecore.data.endpoint import Endpoint
from curecore.data.prepare.preparation import Trial
from curecore.data.roles.topics import DEATH, column_topics
from curecore.notices import Notice
from curecore.wording import counted, level_name, listed_values

_NOTABLE_SHARE = 0.05


@dataclass(frozen=True)
class CensoredDeaths:
    """`names` are values of the event column, or columns of dates. A bare code is not `known` to be death."""

    names: tuple[str, ...]
    patients: int
    share: float
    known: bool = True

    @property
    def notable(self) -> bool:
        return self.share >= _NOTABLE_SHARE


def censored_deaths(analysis: Analysis, trial: Trial, endpoint: Endpoint) -> CensoredDeaths | None:
    """None once they are declared as competing. Declaring that none competes silences only a guess."""
    chosen, patients = analysis.endpoint, len(endpoint.rows)
    if chosen.competing:
        return None
    for dated in trial.dated:
        if dated.step.sets == (chosen.time, chosen.event):
            counts = dated.counts(trial.frame.index[endpoint.rows])
            dead = tuple(name for name in dated.step.censors if DEATH in column_topics(trial.frame, name))
            count = sum(counts[name] for name in dead)
            return CensoredDeaths(dead, count, count / patients) if count else None
    codes, cells = distinct_cells(trial.frame[chosen.event].iloc[endpoint.rows[~endpoint.event]])
    counts = dict(zip(map(level_name, cells), np.bincount(codes, minlength=len(cells)).tolist(), strict=True))
    counts = {level: count for level, count in counts.items() if count}
    names, known = tuple(filter(means_death, counts)), True
    if not names and chosen.competing is None and "0" in counts and str(chosen.event).casefold() != "cnsr":
        names, known = tuple(level for level in counts if as_number(level) > 0), False
    count = sum(counts[name] for name in names)
    return CensoredDeaths(names, count, count / patients, known) if count else None


def competing_notices(deaths: CensoredDeaths | None) -> tuple[Notice, ...]:
    if deaths is None or not (deaths.known or deaths.notable):
        return ()
    who = f"{counted(deaths.patients, 'patient')} ({deaths.share:.0%})"
    names = listed_values(deaths.names)
    text = (
        f"{who} died without the event, and count as censored. They have {names}. So every share "
        if deaths.known
        else f"{who} have the status {names}, and count as censored. If that means death, every share "
    )
    text += (
        "event-free or cured is as if nobody died of other causes, and fewer are in fact alive and "
        "event-free. Declare it a competing event, or count it as an event."
    )
    return (
        Notice("competing-undeclared", text, "warning" if deaths.notable else "info", flag="--competing"),
    )
