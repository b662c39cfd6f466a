"""Part of the colon trial, under names that a careless page, figure or export would take for code."""

import pandas as pd

from curecore.analysis.plan import Analysis
from curecore.locations import SAMPLE_DATA

FORMULA, SCRIPT, CODE, TEMPLATE, UMLAUT = "=1+1", "<script>", '"); import os', "{{x}}", "Größe"
IMAGE = "<img src=x onerror=window.ran=1>"
NAMES = (FORMULA, SCRIPT, CODE, TEMPLATE, UMLAUT, "a*b*c", "$x$", "> 50", IMAGE)


def hostile_csv():
    colon = pd.read_csv(SAMPLE_DATA / "colon.csv").iloc[:300]
    columns = {
        "time": colon["time"],
        "status": colon["status"],
        SCRIPT: colon["rx"].map({"Obs": TEMPLATE, "Lev": FORMULA, "Lev+5FU": IMAGE}),
        CODE: colon["nodes"],
        UMLAUT: colon["differ"].map({1: "$x$", 2: "a*b*c", 3: "> 50"}),
        FORMULA: colon["node4"],
    }
    return pd.DataFrame(columns).to_csv(index=False).encode()


def hostile_analysis():
    model = {"incidence": [SCRIPT, CODE], "latency": [UMLAUT], "reference": {SCRIPT: TEMPLATE}}
    return Analysis(
        title=f"{SCRIPT}window.ran=1</script> {TEMPLATE} '''\"\"\"\\",
        endpoint={"time": "time", "event": "status", "unit": "days"},
        arm=SCRIPT,
        models={"Main": model | {"auxiliary": [FORMULA]}, TEMPLATE: model | {"latency": []}},
        settings={"imputations": 3, "iterations": 3, "seed": 1},
        followup={"by": SCRIPT, "draws": 200},
        checks={},
        diagnostics={},
        sensitivity={"shifts": [{"variable": CODE, "shifts": [-1, 0, 1], "where": {SCRIPT: FORMULA}}]},
        prediction={},
        selection={},
        subgroups={"by": [UMLAUT, CODE]},
        tail={},
    )
