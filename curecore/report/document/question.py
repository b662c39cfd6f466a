"""The question that the analysis answers, in the five parts by which a protocol states it."""

import pandas as pd

from curecore.analysis.endpoint import counts_other_deaths
from curecore.analysis.outcome import Outcome
from curecore.render.blocks import Table
from curecore.report.baseline import background_in_words
from curecore.report.results.arm_words import ArmWords
from curecore.report.vocabulary import Vocabulary
from curecore.wording import counted, level_name, listed

_ALLOCATION = {
    True: "Randomised.",
    False: "Not randomised.",
    None: "Whether it was randomised is not stated.",
}


def question_table(outcome: Outcome, words: Vocabulary) -> Table:
    comparison = "None: all patients are one group."
    measure = f"The share event-free{', and the share cured' if words.may_claim_cure else ''}."
    if (answer := outcome.answer) is not None:
        wording = ArmWords.of(answer, outcome, words)
        others = listed(wording.name(arm) for arm in answer.others)
        each = ", each" if len(answer.others) > 1 else ""
        reference = wording.name(answer.reference)
        comparison = f"{others}{each} against {reference}. {_ALLOCATION[words.claims.randomised]}"
        split = f", split into {listed(wording.sources_of_gain.values())}" if answer.has_split else ""
        measure = f"The difference in mean time {wording.free} {wording.period}{split}."
    rows = {
        "Population": _population(outcome),
        "Endpoint": dated_endpoint(outcome, words) or f"{words.endpoint}.",
        "Comparison": comparison,
        "Other events": _other_events(outcome, words),
        "Measure": measure,
    }
    return Table("The question", pd.DataFrame(rows.items(), columns=["Part", "In this analysis"]))


def dated_endpoint(outcome: Outcome, words: Vocabulary) -> str:
    """Its definition, if it was built from dates."""
    endpoint = outcome.analysis.endpoint
    for step in (one.step for one in outcome.trial.dated):
        if step.sets == (endpoint.time, endpoint.event):
            definition = str(step).removeprefix(f"{step.time} and {step.event} = ")
            return f"{words.endpoint} was built from the {definition}."
    return ""


def _population(outcome: Outcome) -> str:
    trial, endpoint = outcome.trial, outcome.followup.grouping.everyone.endpoint
    flow = trial.flow.through_endpoint(trial.frame.index, endpoint.rows)
    reasons = (
        f"{one.reason} ({counted(len(one.rows), 'record')})." for one in flow.exclusions if len(one.rows)
    )
    return " ".join([f"{counted(flow.remaining, 'patient')} analysed.", *reasons])


def _other_events(outcome: Outcome, words: Vocabulary) -> str:
    analysis, deaths = outcome.analysis, outcome.censored_deaths
    if competing := analysis.endpoint.competing:
        values, column = (
            listed(f"“{level_name(one)}”" for one in competing),
            words.label(analysis.endpoint.event or ""),
        )
        patients = counted(outcome.followup.grouping.everyone.endpoint.competing_events, "patient")
        return f"{values} in “{column}” ({patients}) competes with the event: it rules it out."
    if analysis.baseline.background is not None:
        return f"Deaths from other causes are allowed for by {background_in_words(analysis.baseline, words)}."
    if deaths is not None and deaths.known:
        return f"{counted(deaths.patients, 'patient')} who died without the event were censored then."
    if counts_other_deaths(analysis, outcome.trial):
        return "A death from any cause is taken to count as an event."
    return "None is declared. Patients without the event were censored when their follow-up ended."
