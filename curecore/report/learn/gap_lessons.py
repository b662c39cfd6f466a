"""Lessons on missing values. Every figure in the text is computed from the lesson's data."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.special import expit

from curecore.methods import METHOD_NAMES
from curecore.model.estimates import Estimates
from curecore.render import numbers
from curecore.render.blocks import Block, Heading, Paragraph, Table
from curecore.render.charts.chart import (
    Axis,
    Chart,
    Panel,
)
from curecore.render.charts.row_layout import row_chart
from curecore.render.charts.rows import PlotColumn, Row
from curecore.report.forest import forest, method_series
from curecore.report.learn.terms import method_entries
from curecore.report.learn.treatment_lessons import YEARS
from curecore.report.learn.trial import EVENT_FREE, survival_line
from curecore.report.method_styles import METHOD_STYLES
from curecore.report.vocabulary import PART_WORDS, Vocabulary
from curecore.simulation.lessons import ARM, MARKER
from curecore.simulation.scenarios import INTERCEPT
from curecore.simulation.trials import SimulatedTrial

_WHY = {
    "MCAR": "The marker was lost by pure chance, so the complete cases are a fair sample. Leaving the others "
    "out costs precision, but brings no bias.",
    "MAR": "The marker was lost more often in patients who did well. The complete cases hold too few of the "
    "cured, so they make the outlook seem worse. Imputation keeps everyone, and uses each patient's outcome "
    "to fill the gap.",
    "MNAR": "The marker was lost more often where it is high, which no analysis can see. The complete cases "
    "are then healthier than the trial, and imputation fills in values that are too low, which biases the "
    "outlook at a given marker. On real data, the Checks page tests how much this could matter.",
}
# The marker one SD below and above its mean.
_PROFILES = pd.DataFrame(
    {MARKER: [-0.5, -0.5, 1.5, 1.5], ARM: [0, 1, 0, 1]},
    ["Low marker, control", "Low marker, treated", "High marker, control", "High marker, treated"],
)


def complete_case_blocks(trial: SimulatedTrial) -> list[Block]:
    complete = trial.data[MARKER].notna().to_numpy()
    lines = [
        survival_line(trial.data, "All patients", METHOD_STYLES["full"].colour),
        survival_line(trial.data[complete], "Complete cases", METHOD_STYLES["complete-case"].colour),
        survival_line(trial.data[~complete], "Left out: no marker", dash="dot"),
    ]
    everyone, kept, _ = (numbers.percent(np.asarray(line.y)[-1]) for line in lines)
    return [
        Paragraph(
            f"{numbers.percent(trial.cured.mean())} of the patients are truly cured. Their curve levels off "
            f"at {everyone}, and that of the complete cases at {kept}.",
            "lead",
        ),
        Paragraph(_WHY[trial.scenario.mechanism]),
        Chart(
            "Who is left out (simulated)",
            [Panel(lines, YEARS, EVENT_FREE)],
            alt="Survival curves of all simulated patients, of the complete cases, and of those left out.",
            height=290,
        ),
        Heading("What each method finds", 2),
    ]


def cured_by_method_blocks(trial: SimulatedTrial, fits: Mapping[str, Estimates]) -> list[Block]:
    effects = trial.scenario.incidence
    by_profile = expit(-effects[INTERCEPT] - _PROFILES @ pd.Series(effects)[_PROFILES.columns])
    truth, names = 100 * np.append(trial.cured.mean(), by_profile), ["All patients", *_PROFILES.index]
    shares = {
        method: 100
        * np.vstack(
            [
                fit.cure_by_group().overall,
                fit.predict(_PROFILES)[["cure_probability", "cure_low", "cure_high"]],
            ]
        )
        for method, fit in fits.items()
    }
    cured = {method: numbers.percent(own[0, 0] / 100) for method, own in shares.items()}
    return [
        Paragraph(
            f"With no marker lost, the model says that {cured['full']} are cured. Complete cases say "
            f"{cured['complete-case']}, and exact imputation says {cured['exact']}."
        ),
        row_chart(
            "The share cured by each method (simulated)",
            [[Row(name, [method_entries(shares, at, 0)], target=truth[at])] for at, name in enumerate(names)],
            [PlotColumn(Axis("Percent cured, with 95% interval", limits=(0, 80)))],
            alt="Each method's share cured, overall and for four kinds of patient, beside the truth.",
            caption="“Full data” is the same trial before any marker was lost.",
        ),
    ]


def unmasked_blocks(fits: Mapping[str, Estimates], hidden: str, words: Vocabulary) -> list[Block]:
    name, patients = words.label(hidden), fits["full"].patients
    ratios = pd.DataFrame(
        {
            "Method": [METHOD_NAMES[method] for method in fits],
            "Patients": [fit.patients for fit in fits.values()],
            "Cure fraction": [
                numbers.percent_interval(*fit.cure_by_group().overall) for fit in fits.values()
            ],
        }
    )
    cured = {method: numbers.percent(fit.cure_by_group().overall[0]) for method, fit in fits.items()}
    plot = forest(method_series(fits), "incidence", words)
    assert plot is not None
    return [
        Paragraph(
            f"With nothing hidden, {cured['full']} of the children are cured. Complete cases say "
            f"{cured['complete-case']}, and exact imputation says {cured['exact']}.",
            "lead",
        ),
        Paragraph(
            f"These are real patients. {name} is known for all {numbers.count(patients)}, and was hidden for "
            f"{numbers.percent(1 - fits['complete-case'].patients / patients)} of them, as in a "
            "case-cohort study: it is kept for every child who relapsed, and for a random sample of the "
            "rest. The full data are the answer that each method should come close to."
        ),
        Table("", ratios),
        Heading(PART_WORDS["incidence"].title, 2),
        plot,
        Paragraph(
            "Choosing patients by outcome distorts the cure fraction far more than the odds ratios. For "
            "those, compare the widths: imputation wins back the children whom complete cases drop."
        ),
    ]
