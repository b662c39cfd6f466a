"""The validation study's results, which ship with the package so that its advice rests on them."""

from pathlib import Path

import pandas as pd

# Written by `python -m validation.simulation_study`.
RESULTS = Path(__file__).with_name("evidence.csv")
ACCEPTED_COVERAGE = (0.93, 0.97)


def evidence() -> pd.DataFrame:
    """Each case's `Study.summary()`, with its `variant` (plain, matching or uncorrelated) and `seed`.

    `failed_replicates` and `largest_imputed` describe a method, and repeat for each of its terms.
    """
    return pd.read_csv(RESULTS)
