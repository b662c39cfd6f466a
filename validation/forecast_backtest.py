"""The forecast against what really happened: follow-up is cut early, and the rest is the answer.

python -m validation.forecast_backtest [COHORTS.csv]

By default the cohorts come from the R packages survival, KMsurv and MASS, which must be installed. A file of
your own has the columns cohort, years and event, and may have arm.
"""

import io
import subprocess
import sys
from collections.abc import Iterator

import numpy as np
import pandas as pd

import curecore as cc
from curecore.followup.tally import count_times

SEED = 20_263
FRACTIONS = (1 / 4, 1 / 3, 1 / 2)
# The constants were first chosen on these alone. That forecast proved too hopeful where events never slow
# down, so it gained a course for them, with all the other cohorts in view but those that are `UNSEEN`.
TUNED_ON = (
    *("colon recurrence", "colon death", "myeloid death", "gbsg", "pbc death"),
    *("ebmt2 death", "ebmt4 relapse", "ebmt4 death", "E1690 relapse"),
)
UNSEEN = ("KMsurv", "MASS")
_FROM_R = """
library(survival)
one <- function(cohort, years, event, arm = NA) data.frame(cohort, years, event = 1 * event, arm = paste(arm))
y <- 365.25
data(bmt, kidtran, larynx, tongue, alloauto, std, pneumon, package = "KMsurv")
write.csv(row.names = FALSE, rbind(
  with(subset(colon, etype == 1), one("colon recurrence", time / y, status, rx)),
  with(subset(colon, etype == 2), one("colon death", time / y, status, rx)),
  with(myeloid, one("myeloid death", futime / y, death, trt)),
  with(gbsg, one("gbsg", rfstime / y, status, hormon)),
  with(pbc, one("pbc death", time / y, status == 2, trt)),
  with(nwtco, one("nwtco relapse", edrel / y, rel, histol)),
  with(rotterdam, one("rotterdam recurrence", rtime / y, recur, chemo)),
  with(rotterdam, one("rotterdam death", dtime / y, death, chemo)),
  with(mgus2, one("mgus2 death", futime / 12, death, sex)),
  with(flchain, one("flchain death", futime / y, death, sex)),
  with(myeloma, one("myeloma death", futime / y, death)),
  with(lung, one("lung death", time / y, status == 2, sex)),
  with(veteran, one("veteran death", time / y, status, trt)),
  with(retinopathy, one("retinopathy", futime / 12, status, trt)),
  with(stanford2, one("stanford2 death", time / y, status)),
  with(bmt, one("KMsurv bmt", t2 / y, d3)),
  with(kidtran, one("KMsurv kidtran", time / y, delta, gender)),
  with(larynx, one("KMsurv larynx", time, delta)),
  with(tongue, one("KMsurv tongue", time / 52.18, delta)),
  with(alloauto, one("KMsurv alloauto", time / 12, delta, type)),
  with(std, one("KMsurv std", time / y, rinfct, race)),
  with(pneumon, one("KMsurv pneumon", chldage / 12, hospital, urban)),
  with(MASS::Melanoma, one("MASS Melanoma", time / y, status == 1, ulcer)),
  with(MASS::Aids2, one("MASS Aids2", (death - diag) / y, status == "D"))
))
"""


def horizon_of(cohort: pd.DataFrame) -> float:
    """The last time with a tenth of the patients, and at least 15, at risk."""
    return float(np.sort(cohort["years"])[-max(15, int(np.ceil(len(cohort) / 10)))])


def share_at(cohort: pd.DataFrame, time: float) -> float:
    return float(
        count_times(cohort["years"].to_numpy(), cohort["event"].to_numpy() == 1).estimate_at(time)[0]
    )


def cuts(cohort: pd.DataFrame, horizon: float) -> Iterator[pd.DataFrame]:
    """For everyone at once, and staggered over the cut's second half."""
    random = np.random.default_rng(SEED)
    for fraction in FRACTIONS:
        for spread in (1.0, random.uniform(0.5, 1, len(cohort))):
            last = fraction * horizon * spread
            seen = (cohort["event"] == 1) & (cohort["years"] <= last)
            yield cohort.assign(years=np.minimum(cohort["years"], last), event=seen.astype(int))


def trials_of(name: str, cohort: pd.DataFrame) -> Iterator[dict[str, object]]:
    """Each forecast beside the full data's Kaplan-Meier."""
    horizon = horizon_of(cohort)
    for cut in cuts(cohort, horizon):
        (row,) = cc.forecast(cut, "years", "event", times=[horizon], seed=1).summary().to_dict("records")
        yield {**row, "cohort": name, "of": "share", "truth": share_at(cohort, horizon)}
    if "arm" not in cohort or cohort["arm"].nunique() < 2:
        return
    arms = dict(list(cohort.dropna(subset="arm").groupby("arm")))
    horizon = min(map(horizon_of, arms.values()))
    for cut in cuts(cohort.dropna(subset="arm"), horizon):
        table = cc.forecast(cut, "years", "event", by="arm", times=[horizon], seed=1).summary()
        for row in table.dropna(subset="reference").to_dict("records"):
            truth = share_at(arms[row["group"]], horizon) - share_at(arms[row["reference"]], horizon)
            yield {**row, "cohort": name, "of": "difference", "truth": truth}


def scores(rows: pd.DataFrame) -> str:
    held = (rows["ci_low"] <= rows["truth"]) & (rows["truth"] <= rows["ci_high"])
    width, error = 100 * (rows["ci_high"] - rows["ci_low"]), 100 * (rows["estimate"] - rows["truth"])
    sizes = f"{width.mean():.1f} | {error.abs().mean():.1f} | {error.mean():+.1f}"
    return f"{len(rows)} | {held.mean():.0%} | {sizes} |"


def main(file: str | None) -> None:
    source = file or io.StringIO(subprocess.check_output(["Rscript", "-e", _FROM_R], text=True))
    cohorts = pd.read_csv(source, dtype={"arm": str}).groupby("cohort", sort=False)
    rows = pd.DataFrame([row for name, cohort in cohorts for row in trials_of(str(name), cohort)])
    kinds = [rows["cohort"].isin(TUNED_ON), rows["cohort"].str.startswith(UNSEEN)]
    rows["half"] = np.select(kinds, ["first half", "unseen"], "second half")
    print("| Cohorts | Forecasts | 95% range holds | Mean width | Mean error | Bias |")
    print("|---|--:|--:|--:|--:|--:|")
    for measure, own in rows.groupby("of", sort=False):
        for name, some in (("all", own), *own.groupby("half"), *own.groupby("cohort", sort=False)):
            print(f"| {measure}: {name} | {scores(some)}")


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else None)
