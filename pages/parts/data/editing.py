"""Change the preparation, and take changes back. Nothing here draws."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Self

from curecore.analysis.choices import EndpointChoice
from curecore.analysis.plan import Analysis
from curecore.analysis.renaming import with_levels_followed
from curecore.analysis.samples import Sample
from curecore.data.prepare.preparation import Preparation, Source
from curecore.data.prepare.sequence import made_by, with_dates_late
from curecore.errors import CureError
from pages.parts.session.workspace import Workspace

# What the Data page keeps in `Workspace.choices` beside the plan, and an undo therefore restores.
ROUTE, DATE_ROLES, UNITS = "endpoint-route", "date-roles", "units"
NAMED, PROPOSED = "named-endpoint", "proposed-for"
ASKED = "competing-asked"  # the other dates of which the user has said whether they compete
_PAGE_CHOICES = (ROUTE, DATE_ROLES, UNITS, NAMED, PROPOSED, ASKED)
_MOST_UNDONE = 100


@dataclass(frozen=True)
class _State:
    sources: tuple[Source, ...]
    sample: Sample | None
    analysis: Analysis
    choices: dict[str, Any]

    @classmethod
    def of(cls, space: Workspace) -> Self:
        choices = {name: space.choices[name] for name in _PAGE_CHOICES if name in space.choices}
        return cls(space.sources, space.sample, space.analysis, choices)

    @property
    def data(self) -> object:
        plan = self.analysis
        return list(map(id, self.sources)), plan.preparation, plan.endpoint, plan.arm


@dataclass
class History:
    """Each change as the states before and after it. `edition` is new after every change and undo."""

    settled: _State | None = None
    changes: list[tuple[_State, _State]] = field(default_factory=list)
    edition: int = 0


def history(space: Workspace) -> History:
    return space.choices.setdefault("history", History())


def resume(space: Workspace) -> None:
    """What other pages have changed meanwhile is no part of the next change."""
    past, now = history(space), _State.of(space)
    if past.settled is not None and past.settled.data == now.data and past.settled.analysis != now.analysis:
        past.settled = now


def settle(space: Workspace) -> None:
    """All since the last call is one change, however many redraws it took."""
    past, now = history(space), _State.of(space)
    if past.settled is not None and past.settled.data != now.data:
        past.changes = [*past.changes[-_MOST_UNDONE:], (past.settled, now)]
        past.edition += 1
    past.settled = now


def undo(space: Workspace) -> None:
    """A model that was worked on since keeps that work, and its levels get their old names back."""
    past = history(space)
    before, after = past.changes.pop()
    untouched = {
        name: value
        for name, value in before.analysis
        if getattr(space.analysis, name) == getattr(after.analysis, name)
    }
    if list(map(id, before.sources)) != list(map(id, space.sources)):
        space.set_sources(before.sources)
    force(space, **dict(before.analysis.preparation))
    space.update(**untouched | {"preparation": before.analysis.preparation})
    space.sample = before.sample
    kept = {name: value for name, value in space.choices.items() if name not in _PAGE_CHOICES}
    space.choices = kept | before.choices
    space.widget_values.clear()  # or a control would hand its last choice back
    past.settled, past.edition = _State.of(space), past.edition + 1


def force(space: Workspace, **fields: Any) -> None:
    """Replace fields of the preparation, whether or not the data can then be prepared."""
    resume(space)
    now, before = space.analysis.preparation, None
    with suppress(CureError):
        before = space.trial.frame
    if "steps" in fields:
        fields["steps"] = with_dates_late(fields["steps"])
        gone = made_by(now.steps) - made_by(fields["steps"])
        fields.setdefault(
            "missing_codes", {name: own for name, own in now.missing_codes.items() if name not in gone}
        )
    space.update(preparation=Preparation.checked(**dict(now) | fields))
    # Rows are known by their place in the file, which another way of reading it changes.
    if before is not None and space.analysis.preparation.reading == now.reading:
        with suppress(CureError):
            space.analysis = with_levels_followed(space.analysis, before, space.trial.frame)


def apply(space: Workspace, endpoint: EndpointChoice | None = None, /, **fields: Any) -> None:
    """Replace fields of the preparation, and the endpoint if given; or refuse, and change nothing."""
    before = space.analysis
    try:
        force(space, **fields)
        _ = space.trial
    except CureError:
        space.analysis = before
        raise
    if endpoint is not None:
        space.update(endpoint=endpoint)
