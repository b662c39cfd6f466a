"""Whole commands, against importing the libraries that they need: python -m benchmarks.commands"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import curecore as cc

RUNS = 15
FLOOR = "import pandas, scipy.linalg"


def seconds_of(arguments: list[str]) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
    return time.perf_counter() - start


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        cc.simulate_trial("C", seed=1).data.to_csv(path := Path(folder, "trial.csv"), index=False)
        flags = "--time time --event event --arm X --incidence W,X --latency W,Z --seed 1 --format csv"
        commands = {
            FLOOR: ["-c", FLOOR],
            "curecore --help": ["-m", "curecore", "--help"],
            "curecore analyse, 500 patients": ["-m", "curecore", "analyse", str(path), *flags.split()],
        }
        # In turns, so that a change in the machine's speed touches all alike.
        rounds = [{name: seconds_of(words) for name, words in commands.items()} for _ in range(RUNS)]
    for name in commands:
        ratio = median(one[name] / one[FLOOR] for one in rounds)
        print(f"{name:32}{median(one[name] for one in rounds):6.2f} s{ratio:6.2f} times")


if __name__ == "__main__":
    main()
