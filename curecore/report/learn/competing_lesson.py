"""Why censoring a competing death misleads, shown on the leukaemia sample."""

import numpy as np
import pandas as pd

from curecore.analysis.answer.unadjusted import Unadjusted
from curecore.analysis.plan import Analysis
from curecore.data.prepare.preparation import Trial
from curecore.followup.tally import Tally
from curecore.model.fitting import fit
from curecore.render import numbers
from curecore.render.blocks import Block, Paragraph, Table
from curecore.report.results.competing import states_chart
from curecore.report.time_scale import time_scale
from curecore.report.vocabulary import Vocabulary


def censored_death_blocks(analysis: Analysis, trial: Trial, years: int) -> list[Block]:
    arm, fitted = str(analysis.arm), fit(trial.frame, analysis.cure_model())
    scale, cohort = time_scale(analysis.endpoint.unit, "years", fitted.end), fitted.cohort
    time, curves = years * scale.size, Unadjusted(cohort, arm).curves
    rows = []
    for level, patients in cohort.groups(arm).items():
        censoring = float(Tally.of(cohort.endpoint.take(patients)).estimate_at(time)[0])
        shares = censoring, *curves[level].at(np.array([time]))[:, 0]
        rows.append([f"Treatment {level}", *map(numbers.percent, shares)])
    gains = fitted.compare_arms(arm, time).summary().dropna(subset="reference").set_index("measure")
    total, others = (
        numbers.decimal(12 * gains["estimate"][one] / scale.size, 1) for one in ("rmst", "rmst-competing")
    )
    headings = [
        "“Relapse-free”, deaths censored",
        "Alive without relapse",
        "Relapsed",
        "Died without relapse",
    ]
    return [
        Paragraph(
            f"With deaths censored, Kaplan-Meier says that {rows[0][1]} of the patients on treatment A are "
            f"free of relapse {scale.at(time)}. Only {rows[0][2]} are alive and free of it.",
            "lead",
        ),
        states_chart(
            "What came first in a leukaemia trial",
            {f"Treatment {level}": curve for level, curve in curves.items()},
            {},
            time,
            scale,
            Vocabulary.of(analysis, trial),
            "Aalen-Johansen estimates, which add up to all the patients.",
        ),
        Table(f"The two ways of counting, {scale.at(time)}", pd.DataFrame(rows, columns=["Arm", *headings])),
        Paragraph(
            "Censoring takes a patient to be still at risk, but out of sight. The dead are not, so that "
            "curve describes a world in which nobody dies in remission. It also hides a benefit: by this "
            f"time treatment B has added {total} months alive without relapse, and {others} of them come "
            "from fewer such deaths. Declare them a competing event on Data, and Results gives all three."
        ),
    ]
