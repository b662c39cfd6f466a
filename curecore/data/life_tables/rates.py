"""A population's yearly hazards of death, by sex, calendar year and age."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Self

import numpy as np

from curecore.arrays import Floats, Ints
from curecore.errors import InputError
from curecore.wording import listed, quoted

US = "us"
FEMALE, MALE, BOTH = "female", "male", "both"
OLDEST = 120
_PANDEMIC = (2020, 2022)
_AGES_ANCHORING = 10


@dataclass(frozen=True, eq=False)
class Rates:
    """`hazards` is (sexes, years, single ages from `first_age`).

    `years` has the middle of each period, and is empty where one period stands for all time. With
    `assumed_qx`, the table did not say what its figures are.
    """

    title: str
    sexes: tuple[str, ...]
    years: tuple[float, ...]
    first_age: int
    hazards: Floats = field(repr=False)
    assumed_qx: bool = False

    @property
    def last_age(self) -> int:
        return self.first_age + self.hazards.shape[2] - 1

    @property
    def coverage(self) -> str:
        """For example "females and males aged 0 to 109, 1940 to 2020"."""
        sexes = listed("both sexes together" if sex == BOTH else f"{sex}s" for sex in self.sexes)
        years = f", {self.years[0]:.0f} to {self.years[-1]:.0f}" if self.years else ""
        return f"{sexes} aged {self.first_age} to {self.last_age}{years}"

    @property
    def carried_forward(self) -> int:
        """The period that stands for the years after the table: its last, unless that is the pandemic's."""
        before = [place for place, year in enumerate(self.years) if year < _PANDEMIC[0]]
        return before[-1] if before and self.years[-1] <= _PANDEMIC[1] else max(len(self.years) - 1, 0)

    def periods(self, years: Ints) -> Ints:
        """The nearest period to each calendar year within the table or before it."""
        middles = np.array(self.years)
        nearest = ((middles[1:] + middles[:-1]) / 2).searchsorted(years, side="right")
        return np.where(years > np.ceil(middles.max(initial=0)), self.carried_forward, nearest)

    def at_every_age(self) -> Floats:
        """From birth to `OLDEST` at least. Past the last age, rates rise as they did in the United States."""
        ages = np.arange(max(self.last_age, OLDEST) + 1)
        hazards = self.hazards.take(ages - self.first_age, axis=2, mode="clip")
        if self.last_age >= us_rates().last_age:
            return hazards
        usual = usual_hazards().take(ages, mode="clip")
        last = slice(max(self.first_age, self.last_age + 1 - _AGES_ANCHORING), self.last_age + 1)
        level = hazards[..., last].sum(axis=2, keepdims=True) / usual[last].sum()
        return np.where(ages > self.last_age, np.maximum(hazards, level * usual), hazards)

    def lines(self) -> dict[str, str]:
        """As an analysis file keeps them: for "female 1990", the hazard at each age."""
        return {
            sex if year is None else f"{sex} {year:g}": " ".join(f"{hazard:.8g}" for hazard in hazards)
            for sex, own in zip(self.sexes, self.hazards, strict=True)
            for year, hazards in zip(self.years or [None], own, strict=True)
        }

    @classmethod
    def from_lines(
        cls, title: str, first_age: int, lines: Mapping[str, str], assumed_qx: bool = False
    ) -> Self:
        damaged = InputError(f"The saved life table {quoted(title)} is damaged. Give its file again.")
        try:
            sexes = tuple(sorted({key.partition(" ")[0] for key in lines}))
            years = tuple(sorted({float(year) for key in lines if (year := key.partition(" ")[2])}))
            keys = [[f"{sex} {year:g}" for year in years] or [sex] for sex in sexes]
            hazards = np.array([[lines[key].split() for key in own] for own in keys], dtype=float)
        except (KeyError, ValueError):
            raise damaged from None
        known = sexes in ((FEMALE, MALE), (FEMALE,), (MALE,), (BOTH,))
        if not (known and hazards.size and (np.isfinite(hazards) & (hazards >= 0)).all()):
            raise damaged
        return cls(title, sexes, years, first_age, hazards, assumed_qx)


@cache
def us_rates() -> Rates:
    rows = np.loadtxt(Path(__file__).with_name("us.csv"), delimiter=",", skiprows=1, usecols=range(1, 112))
    by_sex = rows.reshape(2, -1, rows.shape[1])
    hazards = -np.log1p(-by_sex[:, :, 1:])
    hazards.flags.writeable = False
    title = "United States (survexp.us of R's survival package)"
    return Rates(title, (FEMALE, MALE), tuple(by_sex[0, :, 0].tolist()), 0, hazards)


def usual_hazards() -> Floats:
    """By age, of both sexes in the United States in 2001."""
    us = us_rates()
    return np.asarray(us.hazards[:, us.years.index(2001)].mean(axis=0))
