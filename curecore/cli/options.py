"""Arguments that several commands take."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from curecore.data.prepare.step_syntax import split_items

File = Annotated[
    Path, Argument(metavar="FILE", help="The trial data, one row per patient.", show_default=False)
]
Seed = Annotated[int | None, Option("--seed", metavar="S", help="Repeats a run exactly. Default: a new one.")]
Cores = Annotated[int | None, Option("--jobs", metavar="N", help="Processes to use. Default: one per core.")]
Scheduler = Annotated[str | None, Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")]


def split_list(given: Iterable[str] | None) -> list[str]:
    """The items of an option that may be repeated or comma-separated. Double quotes protect a comma."""
    return [item for text in given or () for item in split_items(text)]
