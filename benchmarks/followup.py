"""The follow-up reading at 100,000 rows, and the smoothed Grenander bootstrap beside R's cureSFUTest.

python -m benchmarks.followup
"""

import numpy as np

import curecore as cc
from benchmarks.timing import timed_in_r, warm_seconds
from curecore.data.endpoint import Response
from curecore.followup.groups import group_patients
from curecore.followup.procedures.smoothed import smoothed_test
from curecore.followup.verdict import read_followup
from curecore.locations import SAMPLE_DATA
from curecore.simulation.trials import simulate_trial

COLON = SAMPLE_DATA / "colon.csv"
ROWS = 100_000
DRAWS, TAU, EPSILON = 1000, 7300, 0.01
_R_CALL = f'sfu.test(data$time, data$status, tau = {TAU}, eps = {EPSILON}, method = "sg", n.boot = {DRAWS})'


def reading_of_a_large_trial() -> None:
    trial = simulate_trial("C", seed=1, patients=ROWS)
    data, model = trial.data, trial.model
    reading = warm_seconds(
        lambda: read_followup(group_patients(data, Response(model.time, model.event), by="X")).overall, 3
    )
    exact = warm_seconds(lambda: cc.fit_imputed(data, model, "exact", 10, 10, seed=1, jobs=1), 1)
    print(
        f"{ROWS:,} rows, processor time: the reading by arm {reading:.2f} s, an exact analysis with "
        f"K = M = 10 {exact:.2f} s, ratio {reading / exact:.2f}\n",
        flush=True,
    )


def bootstrap_beside_r() -> None:
    data = cc.read_table(COLON)

    def one_test() -> float:
        tally = group_patients(data, Response("time", "status")).everyone.tally
        return smoothed_test(tally, DRAWS, np.random.default_rng(1)).p_value(EPSILON, TAU)

    def every_test() -> float:
        check = cc.check_followup(data, "time", "status", tau=TAU, epsilon=EPSILON, draws=DRAWS, seed=1)
        check.grid()
        return check.readings["all"].p_value

    theirs = timed_in_r("cureSFUTest", str(COLON), _R_CALL, "fit$p.value")
    print(f"{len(data)} patients, {DRAWS:,} bootstrap draws, processor time")
    if theirs is None:
        print("R's cureSFUTest is not installed, so there is no ratio.")
    else:
        print(f"{'cureSFUTest, one epsilon and tau':36} {theirs[0]:7.3f} s  p = {theirs[1]:.3f}")
    for name, work in {
        "Curecore, that test alone": one_test,
        "Curecore, every test and the table": every_test,
    }.items():
        seconds, p_value = warm_seconds(work), work()
        ratio = f"  {theirs[0] / seconds:.0f} times faster" if theirs else ""
        print(f"{name:36} {seconds:7.3f} s  p = {p_value:.3f}{ratio}")


if __name__ == "__main__":
    reading_of_a_large_trial()
    bootstrap_beside_r()
