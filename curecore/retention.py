"""How long, and how much of, the work that no tab has open the dashboard keeps."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self
from urllib.parse import urlsplit

from curecore.errors import InputError
from curecore.wording import counted

HOURS_VARIABLE, MEGABYTES_VARIABLE = "CURECORE_KEEP_HOURS", "CURECORE_KEEP_MEGABYTES"
OWN_COMPUTER_HOURS = 8.0
# A host has made promises about other people's data, so a longer time is theirs to choose.
HOSTED_HOURS = 2 / 60
OWN_COMPUTER = ("127.0.0.1", "localhost", "::1")
_OF_A_PROXY = {"forwarded", "x-forwarded-for", "x-forwarded-host", "x-real-ip"}


@dataclass(frozen=True)
class Retention:
    hours: float = OWN_COMPUTER_HOURS
    megabytes: float = 2000.0
    analyses: int = 100

    @classmethod
    def from_environment(cls, hosted: bool = False) -> Self:
        hours = _setting(HOURS_VARIABLE, HOSTED_HOURS if hosted else OWN_COMPUTER_HOURS)
        return cls(hours, _setting(MEGABYTES_VARIABLE, cls.megabytes))

    @property
    def seconds(self) -> float:
        return 3600 * self.hours

    @property
    def duration(self) -> str:
        """As in "8 hours" or "90 minutes"."""
        seconds = round(self.seconds)
        for unit, size in (("hour", 3600), ("minute", 60)):
            if seconds and seconds % size == 0:
                return counted(seconds // size, unit)
        return counted(seconds // 60, "minute") if seconds > 120 else counted(seconds, "second")


def is_from_elsewhere(headers: Mapping[str, str]) -> bool:
    """Whether a request came through a proxy, or from a page whose address is not this computer's."""
    said = {name.casefold(): value for name, value in headers.items()}
    addresses = filter(None, (said.get("origin"), said.get("host") and f"//{said['host']}"))
    try:
        return bool(_OF_A_PROXY & said.keys()) or any(
            urlsplit(one).hostname not in OWN_COMPUTER for one in addresses
        )
    except ValueError:
        return True


def _setting(variable: str, default: float) -> float:
    text = os.environ.get(variable, "").strip()
    try:
        value = float(text or default)
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        raise InputError(f"{variable} is '{text}'. Set it to a number of at least 0, such as 8 or 0.5.")
    return value
