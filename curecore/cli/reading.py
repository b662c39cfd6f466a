"""The flags that say how to read and prepare the data, the same for every command."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated

from typer import Option

from curecore.cli.flag_groups import flag
from curecore.data.prepare.preparation import Preparation, ReadOptions, Source, Trial, prepare
from curecore.data.prepare.sequence import made_by
from curecore.data.prepare.step_syntax import STEP_FORMS, parse_steps, split_items
from curecore.data.prepare.steps import Step
from curecore.errors import InputError
from curecore.wording import quoted


@dataclass(frozen=True)
class ReadingFlags:
    """The flags as given. Those that describe a file apply to FILE; a joined file is detected."""

    sheet: Annotated[str | None, flag("--sheet", "NAME", "The workbook's sheet, or the R data frame.")] = None
    encoding: Annotated[str | None, flag("--encoding", "NAME", "Such as cp1250. Default: detected.")] = None
    separator: Annotated[
        str | None, flag("--separator", "MARK", "comma, semicolon, tab, bar or space. Default: detected.")
    ] = None
    decimal: Annotated[str | None, flag("--decimal", "MARK", "point or comma. Default: detected.")] = None
    header_row: Annotated[
        int | None, flag("--header-row", "N", "The row with the column names, or 0. Default: detected.")
    ] = None
    keep_case: Annotated[bool, Option("--keep-case", help="Keep 'Aa' and 'AA' as separate levels.")] = False
    join: Annotated[list[Path] | None, flag("--join", "FILE", "More columns, such as ADSL.")] = None
    key: Annotated[
        str | None, flag("--key", "COLUMN", "What to join on. Default: USUBJID or the patient's identifier.")
    ] = None
    missing: Annotated[
        list[str] | None,
        flag(
            "--missing",
            "COLUMN=CODES",
            'Codes that mean missing, such as nodes=99,-9, or "*=-99" for every column.',
        ),
    ] = None
    where: Annotated[
        list[str] | None, flag("--where", "FILTER", 'Keep some rows, such as PARAMCD=OS or "age>=18".')
    ] = None
    step: Annotated[list[str] | None, flag("--step", "STEP", f"Prepare a column: {STEP_FORMS}.")] = None
    label: Annotated[
        list[str] | None, flag("--label", "COLUMN=TEXT", "What to call a column in tables and plots.")
    ] = None

    def paths(self, file: Path) -> list[Path]:
        return [file, *(self.join or ())]

    def trial_so_far(self, file: Path) -> Trial:
        """Enough to choose an endpoint by, where a step or a code waits for the columns that it will make."""
        try:
            return self.trial(file)
        except InputError:
            return replace(self, where=None, step=None, missing=None).trial(file)

    def trial(self, file: Path, *last_steps: Step) -> Trial:
        """`last_steps` go as late as they can: before the first that needs their columns."""
        steps, made = self.preparation.steps, made_by(last_steps)
        place = next((at for at, step in enumerate(steps) if made.intersection(step.uses)), len(steps))
        preparation = self.preparation.model_copy(
            update={"steps": (*steps[:place], *last_steps, *steps[place:])}
        )
        return prepare([Source.load(path) for path in self.paths(file)], preparation)

    @property
    def preparation(self) -> Preparation:
        options = ReadOptions(
            self.sheet, self.encoding, self.separator, self.decimal, self.header_row, self.keep_case
        )
        codes: dict[str, list[str]] = {}
        for column, text in pairs("--missing", self.missing):
            codes.setdefault(column, []).extend(split_items(text))
        return Preparation.checked(
            reading=() if options == ReadOptions() else (options,),
            join_key=self.key,
            missing_codes=codes,
            steps=parse_steps(self.where or (), self.step or ()),
            labels=dict(pairs("--label", self.label)),
        )


def pairs(flag: str, given: Iterable[str] | None) -> Iterable[tuple[str, str]]:
    for text in given or ():
        column, equals, value = text.partition("=")
        if not equals:
            raise InputError(f"{flag} takes a column, '=' and a value; got {quoted(text)}.")
        yield column.strip(), value.strip()
