"""A registry's export, with several rows for a patient and its own missing codes, is mended on Data."""

import pandas as pd

from tests.app.data.test_data_page import open_tab


def test_an_export_is_merged_its_codes_declared_and_its_gaps_explained(visitor, colon, tmp_path):
    once = colon[["rx", "age", "nodes", "time", "status"]].assign(
        barcode=[f"CO-{number:04}" for number in colon["id"]],
        age=colon["age"].mask(colon["id"] % 3 * colon["status"] == 1, -95),
        nodes=colon["nodes"].fillna(-96),
        crp=(colon["id"] % 41).astype(object).mask(colon["id"] == 7, "<5"),
        comments=colon["sex"].map({0: "Moved away", 1: "Seen by phone"}),
    )
    pd.concat([once.assign(therapy="Drug"), once.assign(therapy="Surgery")]).to_csv(
        export := tmp_path / "export.csv", index=False
    )
    visitor.upload(export).see("1,858 rows are 929 patients")
    visitor.click("Merge to one row per patient").see("468 events, 461 censored")
    visitor.click("Treat as missing in both columns").see("1 column to check")
    assert "Treat as missing" not in visitor.text()  # <5 is a result

    lacking = int((once["age"] == -95).sum())
    open_tab(visitor, "Missing values").see(f"age is missing for {lacking} ")
    visitor.see("in patients with the event")
    table = open_tab(visitor, "Baseline").download("Download this table").decode()
    assert "nodes" in table and "comments" not in table
