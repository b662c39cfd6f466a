"""The account of every patient, and of how the data were read and prepared."""

import pandas as pd

from curecore.data.describe.missingness import find_missingness
from curecore.data.endpoint import Endpoint
from curecore.data.files.decoding import ENCODINGS
from curecore.data.prepare.preparation import EVERY_COLUMN, Trial
from curecore.data.table import DECIMAL_MARKS, SEPARATORS, FileTable
from curecore.model.specification import CureModel
from curecore.render.blocks import Block, Bullets, Paragraph, Table
from curecore.wording import counted, listed, listed_values, quoted


def patients_blocks(trial: Trial, endpoint: Endpoint, model: CureModel | None = None) -> list[Block]:
    flow = trial.flow.through_endpoint(trial.frame.index, endpoint.rows)
    rows = [("Rows read", flow.read)]
    if flow.added:
        rows.append(("Further patients that the rows stand for", flow.added))
    rows += [(found.reason, len(found.rows)) for found in flow.exclusions]
    totals = [0, len(rows)]
    rows += [("Patients analysed", flow.remaining), ("Had the event", endpoint.events)]
    if endpoint.competing is not None:
        rows += [("Had a competing event", endpoint.competing_events)]
    rows += [("Censored", endpoint.censored - endpoint.competing_events)]
    among = "in" if flow.added else "of"
    lead = f"{counted(flow.remaining, 'patient')} {among} {counted(flow.read, 'row')} read"
    if flow.remaining == flow.read:
        lead = f"All {counted(flow.read, 'patient')} read"
    lead += f" can be analysed: {endpoint.counts}."
    if model is not None and (
        lost := find_missingness(trial.frame, model.covariates, endpoint.rows).incomplete
    ):
        totals.append(len(rows))
        rows += [("Complete cases", flow.remaining - lost)]
        rows += [("Missing a covariate, and so kept only by imputation", lost)]
    table = Table(
        "Patient flow",
        pd.DataFrame(rows, columns=["Stage", "Number"]),
        bold_rows=totals,
        indented_rows=[place for place in range(len(rows)) if place not in totals],
    )
    return [Paragraph(lead, "lead"), table]


def preparation_blocks(trial: Trial) -> list[Block]:
    """The files, how each was read, and what was then done to the table, in order."""
    preparation = trial.preparation
    items = [
        f"{name}: {reading_in_words(table)}" for name, table in zip(trial.hashes, trial.tables, strict=False)
    ]
    if len(trial.tables) > 1:
        items.append(
            f"Joined on {quoted(preparation.join_key) if preparation.join_key else 'the identifier'}."
        )
    items += [
        f"Missing in {'every column' if name == EVERY_COLUMN else name}: {listed_values(codes, 20)}."
        for name, codes in preparation.missing_codes.items()
        if codes
    ]
    items += [f"{step}." for step in preparation.steps]
    for kind, words in (("category", "categories"), ("number", "numbers")):
        if names := [name for name, chosen in preparation.column_types.items() if chosen == kind]:
            items.append(f"Treated as {words}: {listed(names, 50)}.")
    return [Bullets(items)]


def reading_in_words(table: FileTable) -> str:
    """The size of a file, and each option by which it was read."""
    found, (rows, columns) = table.detected, table.frame.shape
    marks = {mark: name for name, mark in (*SEPARATORS.items(), *DECIMAL_MARKS.items())}
    parts = [
        f"format {table.format}",
        found.sheet and f"sheet {quoted(found.sheet)}",
        found.encoding and f"encoding {ENCODINGS.get(found.encoding, found.encoding)}",
        found.separator and f"separator {marks.get(found.separator, found.separator)}",
        found.separator and f"decimal {marks[found.decimal or '.']}",
        {None: "", 0: "no header"}.get(found.header_row, f"header in row {found.header_row}"),
    ]
    missing = f" Read as missing: {listed_values(table.missing_marks)}." if table.missing_marks else ""
    size = f"{counted(rows, 'row')} and {counted(columns, 'column')}"
    return f"{size}; {', '.join(filter(None, parts))}.{missing}"
