"""Notices, progress and refusals, which go to standard error."""

import re
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from curecore.progress import Progress

# A terminal would obey these if they came from a column name.
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    return _CONTROL.sub(" ", text)


def tell(text: str) -> None:
    print(printable(text), file=sys.stderr)


@contextmanager
def terminal_progress() -> Iterator[Progress]:
    """One line that rewrites itself and is erased at the end; in a log, a line for each quarter."""
    interactive, quarters = sys.stderr.isatty(), 0
    width = shutil.get_terminal_size().columns - 1

    def report(share: float, text: str) -> None:
        nonlocal quarters
        line = f"{share:4.0%} {text}"
        if interactive:
            print(f"\r{line[:width]:{width}}", end="", file=sys.stderr, flush=True)
        elif int(4 * share) > quarters:
            quarters = int(4 * share)
            tell(line)

    try:
        yield report
    finally:
        if interactive:
            print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)
