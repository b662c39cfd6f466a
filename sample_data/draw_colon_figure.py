"""Draw `colon_figure.png` from `colon.csv` as a journal might, and write its numbers at risk."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from curecore.followup.tally import count_times

FOLDER = Path(__file__).parent
ARMS = {"Obs": ("Observation", "#b4451f"), "Lev+5FU": ("Levamisole + 5-FU", "#1d4f91")}
YEARS = np.arange(9)


def main() -> None:
    colon, figure, table = pd.read_csv(FOLDER / "colon.csv"), Figure((9, 6.4), dpi=100), []
    # Time 0 is at pixel 200 and year 8 at 800; survival 0 is at pixel 460 and 100% at 60.
    axes = figure.add_axes((200 / 900, 180 / 640, 690 / 900, 420 / 640), xlim=(0, 9.2), ylim=(0, 105))
    for row, (arm, (name, colour)) in enumerate(ARMS.items()):
        own = colon[colon["rx"] == arm]
        tally = count_times(own["time"].to_numpy() / 365.25, own["status"].to_numpy() == 1)
        percent, censored = 100 * tally.survival, tally.censored > 0
        axes.step([0, *tally.times], [100, *percent], where="post", color=colour, linewidth=1.6, label=name)
        axes.plot(
            tally.times[censored], percent[censored], "|", color=colour, markersize=5, markeredgewidth=0.7
        )
        axes.text(-0.5, -28 - 6 * row, name, ha="right", color=colour)
        for year, count in zip(YEARS, tally.followed_to(YEARS), strict=True):
            axes.text(year, -28 - 6 * row, str(count), ha="center")
            table.append((name, year, count))
    axes.text(-0.5, -22, "No. at risk", ha="right", weight="bold")
    axes.set(xticks=YEARS, xlabel="Years since randomisation", ylabel="Free of recurrence (%)")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    figure.savefig(FOLDER / "colon_figure.png", metadata={"Software": None})
    rows = pd.DataFrame(table, columns=["arm", "time", "at_risk"])
    rows.to_csv(FOLDER / "colon_figure_at_risk.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    main()
