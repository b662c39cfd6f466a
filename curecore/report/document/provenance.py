"""Where a result came from: the data files, the seed and the software."""

import platform
from importlib import metadata

import pandas as pd

from curecore.analysis.outcome import Outcome
from curecore.analysis.samples import sample_with
from curecore.render.blocks import Block, Paragraph, Table
from curecore.version import __version__

_LIBRARIES = ("NumPy", "SciPy", "pandas", "lifelines", "statsmodels")


def provenance_blocks(outcome: Outcome) -> list[Block]:
    libraries = ", ".join(f"{name} {metadata.version(name)}" for name in _LIBRARIES)
    rows = [
        *((f"SHA-256 of {name}", sha256) for name, sha256 in outcome.trial.hashes.items()),
        *([("Source", sample.credit)] if (sample := sample_with(outcome.trial.hashes)) else []),
        ("Seed of the model's draws", str(outcome.comparison.seed)),
        ("Software", f"Curecore {__version__}"),
        ("Run with", f"Python {platform.python_version()} on {platform.system()}; {libraries}"),
    ]
    return [
        Table("Data, seed and versions", pd.DataFrame(rows, columns=["Item", "Record"])),
        Paragraph(
            "To repeat this analysis, keep its analysis file beside the data, and open both in the dashboard "
            "or give them to the command “curecore run”. "
            "The same data, seed and versions give the same numbers."
        ),
    ]
