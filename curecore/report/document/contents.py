"""What the report says, chapter by chapter."""

from collections.abc import Sequence
from datetime import date

from curecore.analysis.outcome import Outcome
from curecore.analysis.topics.table import TOPICS, planned_topics
from curecore.data.endpoint import code_endpoint
from curecore.notices import Notice, warnings_first
from curecore.render.blocks import Block, Bullets, Heading, Paragraph, Section, walk
from curecore.render.document import Chapter, Document
from curecore.report.data.characteristics import baseline_blocks
from curecore.report.data.missing import missing_blocks
from curecore.report.data.patients import patients_blocks, preparation_blocks
from curecore.report.document.checklist import checklist_blocks
from curecore.report.document.methods import method_blocks
from curecore.report.document.provenance import provenance_blocks
from curecore.report.document.summary import summary_blocks
from curecore.report.followup.overview import reading_section
from curecore.report.results.overview import results_section
from curecore.report.topics import topic_section
from curecore.report.vocabulary import Vocabulary
from curecore.version import __version__

_ASK_ENDPOINT = "Define the event, the time origin and the date of the data cut."
_ASK_MISSING = (
    "Say why values are missing, and whether the variables used to impute make it plausible that they are "
    "missing at random. The data alone cannot show this."
)


def build_report(outcome: Outcome) -> Document:
    words = vocabulary(outcome)
    sections = outcome_sections(outcome, words)
    chapters = _data_chapters(outcome)
    # The whole check takes this place, if it was run.
    reading = () if "followup" in outcome.topics else reading_section(outcome, words)
    chapters |= {TOPICS["followup"].title: list(reading), "Results": list(sections["results"])}
    appendix: list[Block] = []
    for topic in outcome.topics:
        chapters[TOPICS[topic].title] = _main_text(sections[topic], outcome.topics[topic].notices)
        if details := sections[topic].details:
            appendix += [Heading(TOPICS[topic].title), *details]
    shown = walk(block for blocks in (*chapters.values(), appendix) for block in blocks)
    raised = {notice for result in outcome.topics.values() for notice in result.notices}
    inline = [block for block in shown if isinstance(block, Notice) and block not in raised]
    chapters = {"Summary": summary_blocks(outcome, words, sections), **chapters}
    notices = warnings_first([*outcome.notices, *inline, *_left_out(outcome)])
    chapters["Warnings and notes"] = _notice_blocks(notices)
    chapters["Methods"] = method_blocks(outcome, words)
    if outcome.imputed_fits:
        places = {title: number for number, title in enumerate(chapters, 1)}
        chapters["Reporting checklist"] = checklist_blocks(outcome, places)
    chapters["Repeating the analysis"] = [
        *provenance_blocks(outcome),
        Heading("How the data were read and prepared"),
        *preparation_blocks(outcome.trial),
    ]
    if appendix:
        chapters["Appendix: further detail"] = appendix
    today = date.today()
    return Document(
        outcome.analysis.title or "Cure model analysis",
        f"Cure model report on {', '.join(outcome.trial.hashes)} · {today.day} {today:%B %Y} · "
        f"Curecore {__version__}",
        [Chapter(title, blocks) for title, blocks in chapters.items()],
    )


def vocabulary(outcome: Outcome) -> Vocabulary:
    return Vocabulary.of(outcome.analysis, outcome.trial, outcome.may_claim_cure)


def outcome_sections(outcome: Outcome, words: Vocabulary) -> dict[str, Section]:
    """The "results", and each topic that was run."""
    analysis = outcome.analysis
    return {"results": results_section(outcome, words)} | {
        topic: topic_section(topic, result, words, analysis.endpoint.unit)
        for topic, result in outcome.topics.items()
    }


def _data_chapters(outcome: Outcome) -> dict[str, Sequence[Block]]:
    trial, model = outcome.trial, outcome.comparison.primary.model
    endpoint = code_endpoint(trial.frame, model.time, model.event, model.event_value)
    incomplete = any(trial.frame[name].iloc[endpoint.rows].isna().any() for name in model.covariates)
    return {
        "Patients": [
            *patients_blocks(trial, endpoint, model),
            Paragraph(_ASK_ENDPOINT, "author"),
            Heading("Baseline characteristics"),
            *baseline_blocks(trial, endpoint, model.variables, outcome.analysis.arm, model.categorical),
        ],
        "Missing data": [
            *missing_blocks(trial, endpoint, model.variables),
            *[Paragraph(_ASK_MISSING, "author")] * incomplete,
        ],
    }


def _main_text(section: Section, notices: Sequence[Notice]) -> list[Block]:
    """A topic without its folded details, and with its own warnings under its answer."""
    warnings = [one for one in notices if one.level == "warning" and one not in section.body]
    return [section.lead, *section.elaboration, *warnings, *section.body]


def _left_out(outcome: Outcome) -> list[Notice]:
    return [
        Notice(
            "topic-left-out",
            f"{TOPICS[topic].title} is in the analysis file, but has no result in this report.",
        )
        for topic in planned_topics(outcome.analysis)
        if topic not in outcome.topics
    ]


def _notice_blocks(notices: Sequence[Notice]) -> list[Block]:
    if not notices:
        return [Paragraph("No step of the analysis raised a warning or a note.")]
    kinds = ["Warning." if notice.level == "warning" else "Note." for notice in notices]
    items = [f"{kind} {notice.text}" for kind, notice in zip(kinds, notices, strict=True)]
    return [
        Paragraph("Everything that any step raised. A warning bears on whether the numbers can be quoted."),
        Bullets(items, [len(kind) for kind in kinds]),
    ]
