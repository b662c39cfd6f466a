"""Write the colon trial as a clinic would keep it, with invented dates, to colon_dates.xlsx."""

import datetime
from pathlib import Path

import numpy as np
import pandas as pd

FOLDER = Path(__file__).parent
TITLE = "Colon cancer trial. The dates are invented; the times to recurrence, death and censoring are real."
SEED = 1


def sheet() -> pd.DataFrame:
    patients = pd.read_csv(FOLDER / "colon.csv")
    endpoints = pd.read_sas(FOLDER / "colon_adtte.xpt", encoding="ascii")
    survival = endpoints[endpoints["PARAMCD"] == "OS"].reset_index()
    recurred, died = patients["status"] == 1, survival["CNSR"].round() == 0
    random = np.random.default_rng(SEED)
    start = pd.Timestamp("2010-01-01") + pd.to_timedelta(
        np.sort(random.integers(1100, size=len(patients))), "D"
    )
    # Those who died were last seen up to two months before, and not before their recurrence.
    seen = survival["AVAL"] - died * random.integers(60, size=len(patients))
    seen = np.maximum(seen, patients["time"] * recurred)

    def after(days: pd.Series) -> pd.Series:
        return start + pd.to_timedelta(days, "D")

    return pd.DataFrame(
        {
            "Patient no.": patients["id"],
            "Date of randomisation": start,
            "Date of recurrence": after(patients["time"]).where(recurred),
            "Date of death": after(survival["AVAL"]).where(died),
            "Date last seen": after(seen),
            "Arm": patients["rx"].map(
                {"Obs": "Observation", "Lev": "Levamisole", "Lev+5FU": "Levamisole + 5-FU"}
            ),
            "Sex": patients["sex"].map({0: "Female", 1: "Male"}),
            "Age (years)": patients["age"],
            "Positive nodes": patients["nodes"],
            "Differentiation": patients["differ"].map({1: "Well", 2: "Moderate", 3: "Poor"}),
        }
    )


def write(path: Path) -> None:
    with pd.ExcelWriter(path, engine="xlsxwriter", datetime_format="dd/mm/yyyy") as writer:
        sheet().to_excel(writer, sheet_name="Patients", startrow=2, index=False)
        writer.sheets["Patients"].write(0, 0, TITLE)
        writer.sheets["Patients"].set_column(0, 9, 21)
        writer.book.set_properties({"created": datetime.datetime(2026, 1, 1)})  # so that the bytes repeat


if __name__ == "__main__":
    write(FOLDER / "colon_dates.xlsx")
