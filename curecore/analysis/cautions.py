"""All that a result's reader is to be told, gathered alike for the page, the terminal and the report."""

from collections.abc import Iterable
from dataclasses import replace

from curecore.analysis.run import Outcome
from curecore.analysis.topics.selection import adoption_notices
from curecore.analysis.topics.table import TOPICS
from curecore.notices import Notice
from curecore.report.document.provenance import sample_with
from curecore.report.followup.overview import doubtful_notices

_SIMULATED = Notice(
    "simulated-data", "These data are simulated. They describe no real patient or treatment.", "warning"
)


def main_notices(outcome: Outcome) -> list[Notice]:
    """Those that bear on the main results: not, for instance, a warning about a rival model."""
    sample, diagnostics = sample_with(outcome.trial.hashes), outcome.topics.get("diagnostics")
    return warnings_first(
        [
            *([_SIMULATED] if sample is not None and sample.simulated else []),
            *outcome.changes,
            *outcome.trial.notices,
            *outcome.comparison.notices,
            *adoption_notices(outcome.analysis),
            *doubtful_notices(outcome.topics.get("followup")),
            *(() if diagnostics is None else diagnostics.notices),
        ]
    )


def all_notices(outcome: Outcome) -> list[Notice]:
    """Those of the main results, and each topic's own under its name."""
    main = main_notices(outcome)
    others = [
        replace(notice, text=f"{TOPICS[topic]}: {notice.text}")
        for topic, result in outcome.topics.items()
        for notice in result.notices
        if notice not in main
    ]
    return warnings_first([*main, *others])


def warnings_first(notices: Iterable[Notice]) -> list[Notice]:
    return sorted(dict.fromkeys(notices), key=lambda notice: notice.level != "warning")
