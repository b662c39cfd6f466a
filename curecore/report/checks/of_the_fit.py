"""The findings on follow-up, the imputation and the model's fit."""

import math

from curecore.analysis.cautions.followup import CURE_IN_DOUBT
from curecore.analysis.outcome import Outcome
from curecore.report.checks.finding import Finding, judged
from curecore.report.vocabulary import Vocabulary, variables_of
from curecore.review.diagnostics.diagnosis import Diagnostics
from curecore.wording import counted, listed


def followup_finding(outcome: Outcome) -> Finding:
    reading = outcome.followup.overall
    if not reading.allows_cure:
        return judged(True, f"Too early to speak of cure: {reading.reason}.")
    caveat = f" {CURE_IN_DOUBT}" if reading.verdict == "borderline" else ""
    return judged(reading.warns, f"{reading.reason}.{caveat}")


def imputation_finding(outcome: Outcome, result: Diagnostics, words: Vocabulary) -> Finding:
    """Of the arm's figures, or without arms of any. Complete cases may differ: that is why one imputes."""
    comparison, arm = outcome.comparison, _compared_arm(outcome)
    concerned = {
        (one.part, one.term)
        for one in comparison.primary.coefficients
        if one.factors and (arm is None or arm in variables_of(one))
    }
    near = (*outcome.borderline.coefficients, *outcome.borderline.unsteady)
    impossible = listed(map(words.label, result.impossible))
    faults = {
        "the chains need more iterations": not all(one.settled for one in result.imputation.values()),
        f"some imputed values of {impossible} are impossible": impossible,
        "another seed could move a confidence limit across no effect": outcome.borderline.arms
        or any((one.part, one.term) in concerned for one in near),
        "the exact and approximate methods disagree": any(
            one.method in result.imputation and (one.part, one.term) in concerned
            for one in comparison.disagreements(words.level)
        ),
    }
    if found := [fault for fault, present in faults.items() if present]:
        return judged(True, f"{listed(found)}.")
    count = counted(next(iter(result.imputation.values())).imputations, "imputation")
    more = (
        f", though {result.imputations_advised} would steady the errors" if result.imputations_advised else ""
    )
    agree = ", both methods agree" if len(result.imputation) > 1 else ""
    return judged(
        False, f"The chains settled{agree}, and the conclusion does not hang on the seed with {count}{more}."
    )


def fit_finding(outcome: Outcome, result: Diagnostics, words: Vocabulary) -> Finding:
    """With arms to compare, a flaw in another covariate alone is named, and the conclusion holds."""
    largest, arm = result.gaps()["largest_gap"].max(), _compared_arm(outcome)
    if not largest >= 0:
        return Finding("not checked", "The model could not be set against Kaplan-Meier curves.")
    if result.poor_baseline:
        return judged(True, "The baseline's shape does not follow the Kaplan-Meier curves.")
    departing = [curves.column for curves in result.curves if curves.departing]
    changing = [term.variables for term in result.proportional_hazards.terms if term.alarm]
    if arm and (arms := outcome.supplementary.arms) and arms.hazards_change and (arm,) not in changing:
        changing.append((arm,))
    flaws = []
    if departing:
        groups = listed(words.label(column) if column else "all patients" for column in departing)
        flaws.append(f"the model departs from Kaplan-Meier for {groups}")
    if changing:
        flaws.append(f"the effect of {listed(map(words.heading, changing))} changes with time")
    if not flaws:
        gap = counted(max(math.ceil(100 * largest), 1), "point")
        return judged(False, f"The model follows Kaplan-Meier in every group, to within {gap}.")
    if arm is None or {None, arm} & {*departing, *(name for names in changing for name in names)}:
        return judged(True, f"{listed(flaws)}.")
    return judged(False, f"The model follows each arm's Kaplan-Meier curve, though {listed(flaws)}.")


def _compared_arm(outcome: Outcome) -> str | None:
    return outcome.analysis.arm if outcome.claims.arm and outcome.claims.arm_parts else None
