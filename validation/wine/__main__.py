"""Install Curecore's last commit under Wine, and check it against Linux.

    python -m validation.wine FOLDER [CHECK...]

It needs Debian's wine, wine64, binutils-mingw-w64-x86-64 and chromium, and micromamba and uv. Wine runs the
Windows builds of Python and of every dependency, but it is not Windows. FOLDER keeps them for the next run.
"""

import argparse
import shutil
import sys
import time
import traceback
from pathlib import Path

from curecore.locations import ROOT
from validation.wine.commands import Systems, main_job, other_commands, processes
from validation.wine.environment import PROGRAMS, Wine, output_of
from validation.wine.journey import dashboard

# Every format and encoding, the parsers' limits, locked files, and ending the server.
_TESTS = (
    "tests/data/files/test_formats.py",
    "tests/data/files/test_text.py",
    "tests/data/files/test_limits.py",
    "tests/published/test_tracing.py::test_a_page_of_a_pdf",
    "tests/analysis/test_writing.py",
    "tests/cli/test_app.py",
)


def line_ends(systems: Systems) -> str:
    listing = output_of("git", "ls-files", "--eol", cwd=systems.wine.clone).decode().splitlines()
    changed = [line for line in listing if line.split()[0][2:] != line.split()[1][2:]]
    assert not changed, f"Cloning changed {len(changed)} files, such as {changed[0]}"
    return f"none of {len(listing)} files changes in a clone with core.autocrlf"


def readers(systems: Systems) -> str:
    wine = systems.wine
    printed = wine.run(wine.python, "-m", "pytest", "-q", "--tb=short", *_TESTS, cwd=wine.clone)
    return printed.decode("cp1252").splitlines()[-1]


CHECKS = {one.__name__: one for one in (line_ends, main_job, processes, other_commands, readers, dashboard)}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("checks", nargs="*", help=f"Default: {' '.join(CHECKS)}")
    given = parser.parse_args()
    if unknown := set(given.checks) - set(CHECKS):
        parser.error(f"There is no check called {', '.join(unknown)}.")
    if absent := [program for program in PROGRAMS if not shutil.which(program)]:
        parser.error(f"Install {', '.join(absent)} first.")

    wine, failures = Wine(given.folder.resolve()), 0
    systems, began = Systems(wine), time.monotonic()
    with wine.running():
        wine.install(ROOT)
        systems.lay_out()
        commit = output_of("git", "describe", "--always", cwd=wine.clone).decode().strip()
        python = wine.run(wine.python, "--version").decode().strip()
        print(f"Installed {commit} on {python} under Wine ({time.monotonic() - began:.0f} s)", flush=True)
        for name in given.checks or CHECKS:
            began = time.monotonic()
            try:
                said = f"passed: {CHECKS[name](systems)}"
            except Exception:
                said, failures = f"FAILED\n{traceback.format_exc(limit=4)}", failures + 1
            print(f"{name} ({time.monotonic() - began:.0f} s) {said}", flush=True)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
