"""The guided lessons, in words and pictures. Every figure in the text is computed from the lesson's data."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from curecore.methods import METHOD_NAMES
from curecore.model.estimates import Estimates
from curecore.render import numbers
from curecore.render.blocks import Block, Heading, Paragraph, Table
from curecore.render.charts.chart import BLUE, MUTED, Axis, Chart, Mark, Panel, Points
from curecore.report.learn.trial import EVENT_FREE, survival_line, truly_cured
from curecore.report.method_styles import METHOD_STYLES
from curecore.report.results.forest import forest, method_series
from curecore.report.vocabulary import PART_WORDS, Vocabulary
from curecore.simulation.lessons import FOLLOWUP_YEARS, Fitted
from curecore.simulation.trials import SimulatedTrial
from curecore.wording import counted

_YEARS = Axis("Years", limits=(0, max(FOLLOWUP_YEARS)))
_WHY = {
    "MCAR": "W was lost by pure chance, so the complete cases are a fair sample. Leaving the others out "
    "costs precision, but brings no bias.",
    "MAR": "W was lost more often in patients who did well. The complete cases hold too few of the cured, so "
    "they make the outlook seem worse. Imputation keeps everyone, and uses each patient's outcome to fill "
    "the gap.",
    "MNAR": "W was lost more often where it is high, which no analysis can see. Imputation then fills in "
    "values that are too low, and is biased. Here the loss depends on W alone, so the complete-case "
    "coefficients happen to stay right. On real data, the Sensitivity page tests how much this could matter.",
}


def _ratio(fit: Estimates, part: str, term: str) -> str:
    row = fit.summary().set_index(["part", "term"]).loc[part, term]
    return numbers.ratio_interval(row["ratio"], row["ratio_low"], row["ratio_high"])


def _arms(trial: SimulatedTrial) -> list[Mark]:
    data = trial.data
    return [
        survival_line(data[data["X"] == 0], "Control", MUTED),
        survival_line(data[data["X"] == 1], "Treated", BLUE),
    ]


def _effects_table(title: str, first: str, trials: Mapping[str, Fitted]) -> Table:
    table = {first: list(trials)}
    headings = {"incidence": "Odds ratio of not being cured", "latency": "Hazard ratio if not cured"}
    for part, heading in headings.items():
        table[heading] = [
            f"{_ratio(one.fit, part, 'X')}; truth {numbers.ratio(np.exp(one.trial.truth[part, 'X']))}"
            for one in trials.values()
        ]
    caption = "Treated against control, with 95% intervals. Below 1 is good for the patient."
    return Table(title, pd.DataFrame(table), caption=caption)


def cure_or_delay_blocks(curing: Fitted, delaying: Fitted) -> list[Block]:
    trials = {"A treatment that cures": curing, "A treatment that delays": delaying}
    return [
        Paragraph(
            "A treatment that cures raises the plateau. A treatment that only delays the event reaches the "
            "same plateau later.",
            "lead",
        ),
        Chart(
            "Curing against delaying",
            [Panel(_arms(one.trial), _YEARS, EVENT_FREE, title=title) for title, one in trials.items()],
            alt="Two simulated trials: in one the arms' curves level off apart, in the other together.",
            columns=2,
            height=310,
        ),
        _effects_table("What the cure model finds", "Simulated trial", trials),
        Paragraph(
            "In the first years both treatments look like a success, and a single hazard ratio would "
            "blur them. The cure model gives each kind of benefit its own ratio."
        ),
    ]


def complete_case_blocks(trial: SimulatedTrial) -> list[Block]:
    complete = trial.data["W"].notna().to_numpy()
    lines = [
        survival_line(trial.data, "All patients", METHOD_STYLES["full"].colour),
        survival_line(trial.data[complete], "Complete cases", METHOD_STYLES["complete-case"].colour),
        survival_line(trial.data[~complete], "Left out: W is missing", dash="dot"),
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
            "Who is left out",
            [Panel(lines, _YEARS, EVENT_FREE)],
            alt="Survival curves of all simulated patients, of the complete cases, and of those left out.",
            height=290,
        ),
        Heading("What each method finds", 2),
    ]


def short_followup_blocks(closings: Mapping[int, Fitted], years: int) -> list[Block]:
    chosen, longest = closings[years], max(closings)
    fractions = {closed: one.fit.cure_by_group().overall for closed, one in closings.items()}
    cure, low, high = np.array(list(fractions.values())).T
    truth = truly_cured(chosen.trial)
    estimates: list[Mark] = [
        truth,
        Points(list(fractions), cure, y_interval=(low, high), colour=MUTED, size=6),
        Points(years, fractions[years][0], colour=BLUE, size=12),
    ]
    after = counted(years, "year")
    compared = {f"After {after}": chosen, f"After {longest} years": closings[longest]}
    return [
        Paragraph(
            f"Closed after {after}, the trial puts the cure fraction at "
            f"{numbers.percent_interval(*fractions[years])}. The truth is "
            f"{numbers.percent(chosen.trial.cured.mean())}.",
            "lead",
        ),
        Chart(
            "The cure fraction by length of follow-up",
            [
                Panel([truth, *_arms(chosen.trial)], _YEARS, EVENT_FREE, title=f"The trial after {after}"),
                Panel(
                    estimates,
                    Axis("Years of follow-up", limits=(0.5, longest + 0.5)),
                    Axis("Cured", limits=EVENT_FREE.limits, percent=True),
                    title="The estimated cure fraction",
                ),
            ],
            alt="Survival curves that stop early, and the estimated cure fraction by length of follow-up.",
            caption="The dashed line is the share truly cured, which is the same in both arms.",
            columns=2,
            height=310,
        ),
        _effects_table("This treatment only delays the event", "Trial closed", compared),
        Paragraph(
            "The model counts everyone who outlasts the last event as cured. A trial that closes before "
            "the curves are flat therefore mistakes late events for cures, and a delay for a cure. "
            "More patients would not help. Check the Follow-up page before you trust a cure model."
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
