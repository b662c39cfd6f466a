"""The usual items for reporting multiple imputation, and where this report meets each."""

from collections.abc import Mapping

import pandas as pd

from curecore.analysis.outcome import Outcome
from curecore.render.blocks import Block, Table

_AUTHOR = "For the author"


def checklist_blocks(outcome: Outcome, chapters: Mapping[str, int]) -> list[Block]:
    """`chapters` gives the number of each chapter, by its title."""

    def see(title: str) -> str:
        return (
            f"Section {chapters[title]}, {title}" if title in chapters else f"Not in this report: add {title}"
        )

    why = f"{_AUTHOR}, in section {chapters['Missing data']}" if "Missing data" in chapters else _AUTHOR
    sensitivity = outcome.topics.get("sensitivity")
    shifted = sensitivity is not None and any(shift.effect is not None for shift in sensitivity.shifts)
    rows = {
        "Patients left out, and why": see("Patients"),
        "Missing values in each variable, and the number of complete cases": see("Missing data"),
        "Reasons why values are missing": why,
        "Differences between patients with complete and incomplete data": see("Patients"),
        "The method, its assumption, the software and its settings": see("Methods"),
        "The number of imputed data sets, and the variables used to impute": see("Methods"),
        "How categorical and skewed variables, and interactions, were imputed": see("Methods"),
        "Observed and imputed values compared": see("Diagnostics"),
        "Complete-case results beside the imputed ones": see("Results")
        if "complete-case" in outcome.comparison.fits
        else "Not done: no complete-case fit",
        "Whether missing at random is plausible": why,
        "Sensitivity to values missing not at random": see("Sensitivity")
        if shifted
        else see("Checks")
        if (checks := outcome.topics.get("checks")) and checks.shifts and not isinstance(checks.shifts, str)
        else "Not in this report: run the checks",
    }
    return [
        Table(
            "Items for reporting multiple imputation",
            pd.DataFrame(rows.items(), columns=["Item", "Where"]),
            caption="After Sterne et al., BMJ 2009;338:b2393. This list is an aid to writing, and no claim "
            "of compliance with any regulation.",
        )
    ]
