"""How near are rebuilt patients to the real ones? `python -m validation.rebuilt_patients [COHORTS.csv]`

Each cohort's Kaplan-Meier curve is "clicked" at its corners on a plot of 600 by 400 pixels, with an error of
0.4 pixels, and has seven risk times. The cohorts come from R's survival package, which needs `Rscript`, or
from a file with the columns `cohort`, `years` and `event`.
"""

import io
import subprocess
import sys

import numpy as np
import pandas as pd

from curecore.data.endpoint import Response
from curecore.followup.groups import group_patients
from curecore.followup.tally import Tally, count_times
from curecore.followup.verdict import read_followup
from curecore.published.curves import Curve
from curecore.published.reconstruction import rebuild
from curecore.published.risk_table import AtRisk

WIDTH, HEIGHT, CLICK_ERROR, RISK_TIMES, SEEDS = 600, 400, 0.4, 7, (101, 102, 103)
_EXPORT = """library(survival)
one <- function(name, years, event, arm) data.frame(cohort = name, years, event = as.integer(event), arm)
write.csv(row.names = FALSE, rbind(
  with(colon[colon$etype == 1, ], one("colon recurrence", time / 365.25, status, rx)),
  with(colon[colon$etype == 2, ], one("colon death", time / 365.25, status, rx)),
  with(gbsg, one("gbsg", rfstime / 365.25, status, paste("hormones", hormon))),
  with(mgus2, one("mgus2 death", futime / 12, death, sex)),
  with(myeloid, one("myeloid death", futime / 365.25, death, trt)),
  with(nwtco, one("nwtco relapse", edrel / 365.25, rel, paste("stage", ifelse(stage > 2, "3-4", "1-2")))),
  with(pbc, one("pbc death", time / 365.25, status == 2, ifelse(trt %in% 1, "drug", "other"))),
  with(rotterdam, one("rotterdam recurrence", rtime / 365.25, recur, size))))"""


def survival_cohorts() -> pd.DataFrame:
    return pd.read_csv(io.BytesIO(subprocess.check_output(["Rscript", "-e", _EXPORT])))


def clicked(tally: Tally, random: np.random.Generator, both_corners: bool) -> tuple[np.ndarray, np.ndarray]:
    """Corners that fall on one pixel are clicked once."""
    steps = tally.events > 0
    times = np.concatenate([[0], tally.times[steps], [tally.end]])
    heights = np.concatenate([[1], tally.survival[steps], tally.survival[-1:]])
    if both_corners:
        times, heights = times.repeat(2)[1:-1], heights.repeat(2)[:-2]
    pixels = np.array([times / tally.end * WIDTH, heights * HEIGHT])
    pixels = pixels[:, np.diff(np.rint(pixels), append=-1).any(axis=0)]
    x, y = pixels + random.normal(0, CLICK_ERROR, pixels.shape)
    return x / WIDTH * tally.end, y / HEIGHT


def may_claim_cure(rows: pd.DataFrame) -> bool:
    return read_followup(group_patients(rows, Response("time", "event"), None)).overall.allows_cure


def round_trips(name: str, rows: pd.DataFrame) -> list[dict[str, object]]:
    tally = count_times(rows["time"].to_numpy(), rows["event"].to_numpy() == 1)
    times, events, claim = (
        np.arange(RISK_TIMES) / RISK_TIMES * tally.end,
        tally.events.sum(),
        may_claim_cure(rows),
    )
    table, patients = AtRisk(tuple(times), tuple(tally.followed_to(times))), AtRisk((0,), (tally.patients,))
    given = {
        "numbers at risk": (table, None),
        "numbers at risk, lower corners only": (table, None),
        "numbers at risk and events": (table, events),
        "patients and events": (patients, events),
        "patients alone": (patients, None),
    }
    results = []
    for kind, (row, total) in given.items():
        for seed in SEEDS:
            points = clicked(tally, np.random.default_rng(seed), both_corners="lower" not in kind)
            rebuilt = rebuild({name: points}, {name: row}, total)
            ours = rebuilt.arms[name].patients
            results.append(
                {
                    "given": kind,
                    "cohort": name,
                    "seed": seed,
                    "events": 100 * abs(ours.events.sum() / events - 1),
                    "curve": 100 * ours.curve.gaps_to(Curve(tally.times, tally.survival)).mean(),
                    "at risk met": tuple(ours.tally.followed_to(row.times)) == row.counts,
                    "reading agrees": may_claim_cure(rebuilt.rows()) == claim,
                    "conflict": any(notice.code.endswith("conflict") for notice in rebuilt.notices),
                }
            )
    return results


def main(path: str | None = None) -> None:
    cohorts = (pd.read_csv(path) if path else survival_cohorts()).rename(columns={"years": "time"})
    results = pd.DataFrame(row for name, rows in cohorts.groupby("cohort") for row in round_trips(name, rows))
    summary = results.groupby(["given", "seed"], sort=False).agg(
        cohorts=("cohort", "size"),
        events_mean=("events", "mean"),
        events_worst=("events", "max"),
        curve_mean=("curve", "mean"),
        curve_worst=("curve", "max"),
        at_risk_met=("at risk met", "sum"),
        reading_agrees=("reading agrees", "sum"),
        conflicts=("conflict", "sum"),
    )
    print("Events are out by percent, and curves by points.", summary.round(2).to_string(), sep="\n")
    print(results[results["given"] == "numbers at risk"].groupby("cohort").mean(numeric_only=True).round(2))


if __name__ == "__main__":
    main(*sys.argv[1:])
