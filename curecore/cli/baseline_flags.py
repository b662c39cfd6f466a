"""The baseline and background mortality, as they are written on the command line."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Option

from curecore.analysis.baseline_choices import BaselineChoice, LifeTableChoice, OwnTable, TailChoice
from curecore.cli.flag_groups import flag
from curecore.cli.reading import pairs
from curecore.data.columns import as_number
from curecore.data.life_tables.rates import US
from curecore.data.life_tables.reading import read_rates
from curecore.errors import InputError
from curecore.model.baselines.table import BASELINES, DEFAULT_BASELINE
from curecore.wording import listed


@dataclass(frozen=True)
class BaselineFlags:
    baseline: Annotated[
        str, flag("--baseline", "NAME", f"Of the uncured: {', '.join(BASELINES)}. Default: cox.")
    ] = DEFAULT_BASELINE
    background: Annotated[
        str | None, flag("--background", "COLUMN", "Each patient's expected hazard of other deaths.")
    ] = None
    life_table: Annotated[
        list[str] | None,
        flag("--life-table", "us|FILE", "Other deaths from a life table. Repeat it for a file per sex."),
    ] = None
    age: Annotated[str | None, flag("--age", "COLUMN", "For the life table: age at entry, in years.")] = None
    sex: Annotated[str | None, flag("--sex", "COLUMN", "For the life table.")] = None
    male: Annotated[str | None, flag("--male", "VALUE", "The value of --sex that means male.")] = None
    year: Annotated[
        str | None, flag("--year", "COLUMN|YEAR", "For the life table: the date or year of entry.")
    ] = None
    day_zero: Annotated[
        str | None,
        flag("--day-zero", "excel|sas|r", "Where --year has dates as plain numbers: whose they are."),
    ] = None
    life_table_column: Annotated[
        list[str] | None,
        flag("--life-table-column", "ROLE=HEADING", 'Where it is not guessed: age=Vek, or "male qx=Muzi".'),
    ] = None
    life_table_sheet: Annotated[
        str | None, flag("--life-table-sheet", "NAME", "Default: every sheet, as years or sexes.")
    ] = None
    background_multiplier: Annotated[
        float, flag("--background-multiplier", "X", "Other deaths are X times those expected. Default: 1.")
    ] = 1.0
    compare_baselines: Annotated[
        bool, Option("--compare-baselines", help="Also fit every baseline, for the report.")
    ] = False
    tail_horizon: Annotated[
        float | None,
        flag("--tail-horizon", "TIME", "Compare them to this time. Default: twice the follow-up."),
    ] = None

    @property
    def paths(self) -> list[Path]:
        """The files that it reads, which no output may replace."""
        return [Path(name) for name in self.life_table or () if name != US]

    def choice(self, columns: Collection[str]) -> BaselineChoice:
        source = self._life_table(columns) or self.background
        if source is None and self.background_multiplier != 1:
            raise InputError(
                "--background-multiplier has nothing to multiply. Give --life-table or --background."
            )
        return BaselineChoice.checked(
            name=self.baseline, background=source, background_multiplier=self.background_multiplier
        )

    def tail(self) -> TailChoice | None:
        wanted = self.compare_baselines or self.tail_horizon is not None
        return TailChoice.checked(horizon=self.tail_horizon) if wanted else None

    def _life_table(self, columns: Collection[str]) -> LifeTableChoice | None:
        matching = {"age": self.age, "sex": self.sex, "male": self.male, "year": self.year}
        if not self.life_table:
            given = matching | {
                "day-zero": self.day_zero,
                "life-table-sheet": self.life_table_sheet,
                "life-table-column": self.life_table_column,
            }
            if idle := [f"--{name}" for name, value in given.items() if value is not None]:
                raise InputError(f"Without --life-table, there is no use for {listed(idle)}. Give it too.")
            return None
        if self.background is not None or (US in self.life_table and self.paths):
            raise InputError(
                "Give one source of other deaths: --background, --life-table us, or your own table."
            )
        if self.age is None:
            raise InputError("--life-table needs --age, the column of ages at entry.")
        named = dict(pairs("--life-table-column", self.life_table_column))
        table = OwnTable.of(read_rates(self.paths, self.life_table_sheet, named)) if self.paths else US
        number = as_number(self.year)
        year = number if self.year not in columns and number > 0 else self.year
        return LifeTableChoice.checked(table=table, day_zero=self.day_zero, **matching | {"year": year})
