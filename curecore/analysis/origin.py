"""Data that are not the records of real patients."""

from dataclasses import dataclass

from curecore.analysis.plan import Analysis
from curecore.analysis.samples import is_simulated
from curecore.data.prepare.preparation import Trial
from curecore.notices import Notice
from curecore.wording import counted, level_name, listed

# Rebuilt patients carry their figure's citation in this column, and so are known in any file.
REBUILT_COLUMN, UNCITED = "rebuilt_from", "a published figure"
_LONGEST_LABEL = 140


@dataclass(frozen=True)
class Origin:
    """`label` goes on every page, figure and sheet, and `notice` among the warnings of every result."""

    label: str
    notice: Notice


SIMULATED = Origin(
    "Simulated data",
    Notice(
        "simulated-data", "These data are simulated. They describe no real patient or treatment.", "warning"
    ),
)


def origin_of(analysis: Analysis, trial: Trial) -> Origin | None:
    if (citation := cited_figure(trial)) is None:
        return SIMULATED if is_simulated(trial.hashes) else None
    doubts = analysis.figure.doubts if analysis.figure else ()
    still_open = f", with {counted(len(doubts), 'doubt')} still open" if doubts else ""
    text = (
        f"These patients were rebuilt from {figure_in_words(citation)}{still_open}. They are not the trial's "
        "records: their times are approximate, and when they were censored is partly assumed."
    )
    return Origin(rebuilt_label(citation), Notice("rebuilt-data", " ".join([text, *doubts]), "warning"))


def cited_figure(trial: Trial) -> str | None:
    """None unless some of the patients were rebuilt."""
    citations = trial.frame[REBUILT_COLUMN].dropna().unique() if REBUILT_COLUMN in trial.frame else ()
    return listed(map(level_name, citations), most=3) if len(citations) else None


def figure_in_words(citation: str) -> str:
    return UNCITED if citation in ("", UNCITED) else f"a figure ({citation})"


def rebuilt_label(citation: str) -> str:
    short = citation if len(citation) <= _LONGEST_LABEL else f"{citation[:_LONGEST_LABEL]}…"
    return f"Rebuilt from {figure_in_words(short)}"
