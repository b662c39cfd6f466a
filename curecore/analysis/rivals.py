"""What an event and its competing event are called."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from curecore.analysis.choices import EndpointChoice
from curecore.data.columns import as_number
from curecore.data.roles.topics import DEATH, DISEASE_DEATH, mentions, topics_in
from curecore.settings import as_several
from curecore.wording import level_name, listed

_DEATH_IN_REMISSION, _ALIVE = r"nrm|trm", r"alive|living|(?:no|not|without) (?:death|dead|died)"


@dataclass(frozen=True)
class Rivals:
    """As in the middle of a sentence. Bare codes give no names."""

    event: str
    competing: str
    is_death: bool

    @classmethod
    def of(cls, endpoint: EndpointChoice) -> Self | None:
        if not endpoint.competing:
            return None
        is_death = all(means_death(level_name(value)) for value in endpoint.competing)
        named = re.fullmatch(r"Time to (?!event)(\w+)", endpoint.name or "")
        return cls(
            _named(as_several(endpoint.event_value)) or (named[1] if named else "the event"),
            _named(endpoint.competing) or "the competing event",
            is_death,
        )

    @property
    def free(self) -> str:
        return "alive and event-free" if self.is_death else "free of either event"

    @property
    def states(self) -> tuple[str, str, str]:
        return self.free, self.event, self.competing

    @property
    def others(self) -> str:
        """The third source of a gain, beside cure and delay."""
        return "other deaths" if self.is_death else "competing events"


def means_death(level: str) -> bool:
    named = {DEATH, DISEASE_DEATH} & set(topics_in(level)) or mentions(level, _DEATH_IN_REMISSION)
    return bool(named) and not mentions(level, _ALIVE)


def _named(values: Sequence[object]) -> str:
    names = [level_name(value) for value in values]
    if not all(math.isnan(as_number(name)) and len(name) > 2 for name in names):
        return ""
    return listed((name[0].lower() + name[1:] if name[1].islower() else name for name in names), last="or")
