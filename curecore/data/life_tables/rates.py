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


@dataclass(frozen=True, eq=False)
class Rates:
    """`hazards` is (sexes, years, single ages from `first_age`). The last age's rate holds from there on.

    `years` has the middle of each period, and is empty where one period stands for all time.
    """

    title: str
    sexes: tuple[str, ...]
    years: tuple[float, ...]
    first_age: int
    hazards: Floats = field(repr=False)

    @property
    def last_age(self) -> int:
        return self.first_age + self.hazards.shape[2] - 1

    @property
    def coverage(self) -> str:
        """For example "females and males aged 0 to 109, 1940 to 2020"."""
        sexes = listed("both sexes together" if sex == BOTH else f"{sex}s" for sex in self.sexes)
        years = f", {self.years[0]:.0f} to {self.years[-1]:.0f}" if self.years else ""
        return f"{sexes} aged {self.first_age} to {self.last_age}{years}"

    def periods(self, years: Ints) -> Ints:
        """The nearest period to each calendar year."""
        middles = np.array(self.years)
        return ((middles[1:] + middles[:-1]) / 2).searchsorted(years, side="right")

    def lines(self) -> dict[str, str]:
        """As an analysis file keeps them: for "female 1990", the hazard at each age."""
        return {
            sex if year is None else f"{sex} {year:g}": " ".join(f"{hazard:.8g}" for hazard in hazards)
            for sex, own in zip(self.sexes, self.hazards, strict=True)
            for year, hazards in zip(self.years or [None], own, strict=True)
        }

    @classmethod
    def from_lines(cls, title: str, first_age: int, lines: Mapping[str, str]) -> Self:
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
        return cls(title, sexes, years, first_age, hazards)


@cache
def us_rates() -> Rates:
    rows = np.loadtxt(Path(__file__).with_name("us.csv"), delimiter=",", skiprows=1, usecols=range(1, 112))
    by_sex = rows.reshape(2, -1, rows.shape[1])
    hazards = -np.log1p(-by_sex[:, :, 1:])
    hazards.flags.writeable = False
    title = "United States (survexp.us of R's survival package)"
    return Rates(title, (FEMALE, MALE), tuple(by_sex[0, :, 0].tolist()), 0, hazards)
