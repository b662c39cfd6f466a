"""Turn a life table's figures into yearly hazards by single age, or say what is wrong with them."""

import numpy as np
import pandas as pd

from curecore.arrays import Floats
from curecore.data.life_tables.headings import MEASURES
from curecore.data.life_tables.rates import BOTH, FEMALE, MALE, Rates, usual_hazards
from curecore.errors import InputError
from curecore.wording import listed_values

# From this age on a blank or a zero means that too few were alive to count, and the age before stands in.
_SPARSE_AGE = 90
_OLD_AGE = 75
# Against the United States at the same ages, every real population lies well within these ratios.
_LOWEST, _LOWEST_IN_BANDS, _HIGHEST = 0.12, 0.3, 30.0
_MOST_ZEROS = 0.2
_MOST_CELLS = 150_000


def rates_from(title: str, figures: pd.DataFrame) -> Rates:
    """`figures` has sex, year (0 where there is none), age, measure, value and assumed."""
    # A single blank stays, or the age before it would pass for a wider band.
    filled = figures.groupby(["sex", "year", "measure"])["value"].transform("count").to_numpy() > 0
    figures = figures[filled].astype({"age": int, "year": float})
    if {FEMALE, MALE} <= (sexes := set(figures["sex"])):
        figures = figures[figures["sex"].isin((FEMALE, MALE))]
    elif len(sexes) > 1 and (len(sexes) > 2 or sexes & {FEMALE, MALE, BOTH}):
        raise InputError(f"Its sexes are {listed_values(sorted(sexes))}. Write them as female and male.")
    if figures.groupby("sex")["year"].nunique().max() == 1:
        figures = figures.assign(year=0.0)
    _refuse_repeats(figures)
    for measure in MEASURES:
        if len(own := figures[figures["measure"] == measure]):
            table = own.pivot(index=["sex", "year"], columns="age", values="value")
            hazards = _by_single_age(_hazards(table, measure))
            adults = hazards.loc[:, 20:70].to_numpy()
            if (adults == 0).sum() <= _MOST_ZEROS * adults.size:
                _refuse_implausible(hazards, banded=measure != "mx" and 2 * table.shape[1] < hazards.shape[1])
                return _assembled(title, hazards, bool(own["assumed"].any()))
    raise InputError("Its figures are blank, or rounded to 0 for many adults. Save it with every decimal.")


def _refuse_repeats(figures: pd.DataFrame) -> None:
    repeated = figures[figures.duplicated(["sex", "year", "age", "measure"])]
    if len(repeated):
        sex, year, age = repeated.iloc[0][["sex", "year", "age"]]
        raise InputError(
            f"It has more than one figure for {_named(sex, year)} at age {age}. Keep one population, such as "
            "one country, and say the sex and the year in a column, a heading or the file's name."
        )


def _named(sex: str, year: float) -> str:
    who = {FEMALE: "females", MALE: "males", BOTH: "people"}.get(sex, f"sex {sex}")
    return f"{who} in {year:.0f}" if year else who


def _hazards(table: pd.DataFrame, measure: str) -> pd.DataFrame:
    """Constant within each band. A last band that nobody outlives has none."""
    values = table.to_numpy()
    if (values < 0).any() or np.isinf(values).any() or (measure in ("qx", "px") and (values > 1).any()):
        raise InputError(
            f"Its {measure} runs from {np.nanmin(values):g} to {np.nanmax(values):g}, which is impossible. "
            "If the figures are per 1,000 or the like, head or name their column so: “qx per 1000”."
        )
    widths = np.diff(table.columns)
    if measure == "mx":
        # The rate of a last band such as 85+ is a mean over all the ages left, and that of none of them.
        is_open = len(widths) > 1 and widths[-1] > 1 and table.columns[-1] >= _OLD_AGE
        return table.mask(np.broadcast_to(is_open & (table.columns == table.columns[-1]), table.shape))
    widths = np.append(widths, widths[-1] if len(widths) else 1)
    surviving = {"qx": 1 - table, "px": table, "lx": table.shift(-1, axis=1) / table}[measure]
    if (surviving > 1).any(axis=None):
        raise InputError("Its survivors (lx) rise with age, which is impossible. Check that column.")
    hazards: pd.DataFrame = np.abs(np.log(surviving.where(surviving > 0))) / widths
    return hazards


def _by_single_age(hazards: pd.DataFrame) -> pd.DataFrame:
    starts = hazards.columns.to_numpy()
    hazards = hazards.mask((hazards == 0) & (starts >= _SPARSE_AGE))
    if not (known := np.flatnonzero(hazards.notna().any())).size:
        raise InputError("It has no usable figure. Check that it is a life table.")
    end = starts[known[-1] + 1] if known[-1] + 1 < len(starts) else starts[-1] + 1
    # Where some years start at a later age, all do.
    first = int(hazards.notna().to_numpy().argmax(axis=1).max())
    hazards = hazards.iloc[:, max(first, known[0]) : known[-1] + 1]
    gaps = np.argwhere(
        hazards.isna() & ((hazards.columns < _SPARSE_AGE) | (hazards.columns == hazards.columns[0]))
    )
    if len(gaps):
        row, column = gaps[0]
        raise InputError(
            f"It has no figure for {_named(*hazards.index[row])} at age {hazards.columns[column]}. Fill it "
            "in, or leave that year out."
        )
    return hazards.reindex(columns=range(hazards.columns[0], end)).ffill(axis=1)


def _refuse_implausible(hazards: pd.DataFrame, banded: bool) -> None:
    ages = [age for age in hazards.columns if 40 <= age <= 90] or list(hazards.columns)
    usual = usual_hazards().take(ages, mode="clip")
    ratio = float(np.median(hazards[ages].to_numpy() / usual))
    if not (_LOWEST_IN_BANDS if banded else _LOWEST) < ratio < _HIGHEST:
        chances = " A band's chance of dying must be that of the whole band." if banded else ""
        raise InputError(
            f"Its death rates are about {ratio:.2g} times those of the United States, so they seem to be in "
            "another unit. Give them per person and year, or head or name their column by what they are "
            f"per: “mx per 100000”.{chances}"
        )


def _assembled(title: str, hazards: pd.DataFrame, assumed_qx: bool) -> Rates:
    sexes = hazards.index.unique("sex")
    years = sorted(set.intersection(*(set(hazards.loc[sex].index) for sex in sexes)))
    if not years:
        raise InputError("It has the two sexes for different years. Give both for the same years.")
    values: Floats = np.array([hazards.loc[sex].loc[years] for sex in sexes])
    if values.size > _MOST_CELLS:
        raise InputError(f"It has {len(years):,} years. Keep those from the trial's first year on.")
    names = tuple(sexes)
    if not set(names) <= {FEMALE, MALE, BOTH}:
        if len(names) == 1:
            raise InputError(f"Its only sex is {listed_values(names)}. Write that as female or male.")
        # Codes such as 1 and 2 differ between sources, but in every population men die sooner.
        adults = values[:, :, (hazards.columns >= 15) & (hazards.columns < _SPARSE_AGE)]
        second_higher = (adults[1] > adults[0]).mean() if adults.size else 0.5
        if 0.1 < second_higher < 0.9:
            raise InputError(f"Its sexes are {listed_values(names)}. Write them as female and male.")
        names, values = (FEMALE, MALE), values if second_higher > 0.5 else values[::-1]
    exact = Rates(title, names, tuple(years) if len(years) > 1 else (), int(hazards.columns[0]), values)
    # Rounded as an analysis file keeps it, so that a replay gives the same numbers.
    return Rates.from_lines(title, exact.first_age, exact.lines(), assumed_qx)
