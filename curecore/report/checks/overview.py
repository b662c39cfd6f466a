"""The list of checks, its one verdict, and the evidence that has no section of its own."""

from collections.abc import Callable, Mapping
from typing import Any

from curecore.analysis.outcome import Outcome
from curecore.analysis.topics.checks import Checks
from curecore.render.blocks import Block, Bullets, Paragraph, Section
from curecore.report.checks.finding import CHECKS, Finding
from curecore.report.checks.of_assumptions import cuts_finding, shifts_finding, shifts_table, tail_finding
from curecore.report.checks.of_the_fit import fit_finding, followup_finding, imputation_finding
from curecore.report.sensitivity.cuts import cuts_section
from curecore.report.vocabulary import Vocabulary
from curecore.wording import counted, listed

NOT_RUN = Finding("not checked", "")
_NO_SHIFT = Finding("not checked", "None of the imputed values can be shifted.")


def checks_findings(outcome: Outcome, words: Vocabulary) -> dict[str, Finding]:
    """By the names in `CHECKS`. Follow-up is read with every answer; the rest need the topic to have run."""
    checks, unit = outcome.topics.get("checks"), outcome.analysis.endpoint.unit

    def of(part: str, judge: Callable[[Any], Finding]) -> Finding:
        if checks is None:
            return NOT_RUN
        result = getattr(checks, part)
        if isinstance(result, str):  # a refusal, whose later sentences are remedies
            return Finding("not checked", f"{result.split('. ')[0].rstrip('.')}.")
        return judge(result)

    unimputed = _without_imputation(outcome)
    return {
        "followup": followup_finding(outcome),
        "imputation": unimputed or of("diagnostics", lambda one: imputation_finding(outcome, one, words)),
        "fit": of("diagnostics", lambda one: fit_finding(outcome, one, words)),
        "shifts": unimputed
        or of("shifts", lambda grids: shifts_finding(grids, words) if grids else _NO_SHIFT),
        "cuts": of("cuts", lambda cuts: cuts_finding(cuts, words, unit)),
        "tail": of("tail", lambda tail: tail_finding(tail, words)),
    }


def _without_imputation(outcome: Outcome) -> Finding | None:
    if outcome.claims.imputed:
        return None
    if outcome.claims.incomplete:
        return Finding("not checked", "Patients with a missing value were left out, and nothing was imputed.")
    return Finding("not needed", "No value is missing.")


def overall_sentence(findings: Mapping[str, Finding]) -> str:
    fragile, held, unchecked = (
        [CHECKS[name].lower() for name, one in findings.items() if one.status == status]
        for status in ("fragile", "holds", "not checked")
    )
    if NOT_RUN in findings.values():
        return f"Only follow-up has been checked so far{', and it is a weak point' if fragile else ''}."
    left = f"; not checked: {listed(unchecked)}" if unchecked else ""
    made = counted(len(fragile) + len(held), "check")
    if fragile:
        return f"{len(fragile)} of {made} found a weak point ({listed(fragile)}){left}."
    return f"The conclusion holds under {'' if unchecked else 'all '}{made}{left}."


def checks_lines(outcome: Outcome, words: Vocabulary) -> dict[str, str]:
    """Each check's title and status, with its sentence. Those that were never run share a line."""
    findings = checks_findings(outcome, words)
    lines = {
        f"{CHECKS[name]}: {one.status}.": one.sentence for name, one in findings.items() if one != NOT_RUN
    }
    waiting = [CHECKS[name].lower() for name, one in findings.items() if one == NOT_RUN]
    return lines | ({"Not checked:": f"{listed(waiting)}."} if waiting else {})


def checks_section(outcome: Outcome, words: Vocabulary) -> Section:
    """The verdict and the list."""
    lines = checks_lines(outcome, words)
    items = Bullets.headed(lines)
    return Section(Paragraph(overall_sentence(checks_findings(outcome, words)), "lead"), [items])


def evidence_section(checks: Checks, words: Vocabulary, unit: str | None) -> Section:
    """The shifts and the cuts. Diagnostics and the tail are sections of their own."""
    body: list[Block] = []
    if checks.shifts and not isinstance(checks.shifts, str):
        body.append(shifts_table(checks.shifts, words))
    section = Section(Paragraph("The checks use standard settings, which the analyst cannot change."), body)
    if isinstance(checks.cuts, str) or not words.claims.cure:
        return section
    return section.followed_by({CHECKS["cuts"]: cuts_section(checks.cuts, words, unit)})


def checks_methods(checks: Checks, words: Vocabulary) -> str:
    shifted = (
        " imputed values shifted by about one standard deviation, or by 1 in log odds;"
        if checks.shifts and not isinstance(checks.shifts, str)
        else ""
    )
    return (
        f"The checks used fixed settings: the model set against Kaplan-Meier curves;{shifted} follow-up "
        "cut by a third; and the model refitted under other baselines. A conclusion was taken to change if a "
        f"{words.percent} confidence limit crossed no effect."
    )
