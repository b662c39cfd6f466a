"""What the report says, chapter by chapter."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

from curecore.analysis.outcome import Outcome
from curecore.analysis.topics.table import TOPICS, planned_topics
from curecore.data.endpoint import code_endpoint
from curecore.notices import Notice, warnings_first
from curecore.render.blocks import Block, Bullets, Heading, Paragraph, Section, walk
from curecore.render.document import Chapter, Document
from curecore.report.checks.overview import checks_section
from curecore.report.data.characteristics import baseline_blocks
from curecore.report.data.missing import missing_blocks
from curecore.report.data.patients import patients_blocks, preparation_blocks
from curecore.report.document.brief import brief_methods, brief_results
from curecore.report.document.checklist import checklist_blocks
from curecore.report.document.methods import method_blocks
from curecore.report.document.provenance import provenance_blocks
from curecore.report.document.readers import all_for_reader, for_reader
from curecore.report.document.summary import checks, summary_blocks
from curecore.report.followup.overview import reading_section
from curecore.report.notes import with_notes
from curecore.report.rebuilt import rebuilt_methods
from curecore.report.results.answer import answer_section
from curecore.report.results.overview import model_blocks, results_section
from curecore.report.topics import WRITE_UPS, topic_section
from curecore.report.vocabulary import Vocabulary
from curecore.version import __version__

_ASK_QUESTION = (
    "State the trial's question, design and population, whether this model was specified before the data "
    "were seen, and what the findings mean for patients."
)
_ASK_ENDPOINT = "Define the event, the time origin and the date of the data cut."
_ASK_MISSING = (
    "Say why values are missing, and whether the variables used to impute make it plausible that they are "
    "missing at random. The data alone cannot show this."
)


def build_report(outcome: Outcome, everything: bool = False) -> Document:
    """The brief report and the sections that the plan asks for, or else `everything` that was run."""
    outcome = _with_sections(outcome, None if everything else outcome.analysis.presentation.sections)
    words, includes = vocabulary(outcome), outcome.analysis.presentation.includes
    answer = answer_section(outcome, words)
    topics = {topic: section for topic, section in _topic_sections(outcome, words).items() if includes(topic)}
    summary = summary_blocks(outcome, words)
    if includes("estimates"):
        words_first = [replace(answer.lead, style="plain"), *answer.elaboration]
        results = [*words_first, *answer.body, *answer.details, *model_blocks(outcome, words)]
    else:
        results = brief_results(outcome, words, answer, summary)
    chapters: dict[str, Sequence[Block]] = {"Summary": summary}
    chapters[TOPICS["checks"].title] = checks(outcome, words, topics)
    if includes("patients"):
        chapters |= _data_chapters(outcome)
    if includes("followup"):  # the whole check takes this place, if it was run
        chapters[TOPICS["followup"].title] = (
            [] if "followup" in topics else list(reading_section(outcome, words))
        )
    chapters["Results"] = results
    appendix: list[Block] = []
    for topic, section in topics.items():
        title = TOPICS[topic].title
        chapters[title] = [*chapters.get(title, ()), *_main_text(section, outcome.topics[topic].notices)]
        if section.details:
            appendix += [Heading(title), *section.details]
    if includes("methods"):
        summary.append(Paragraph(_ASK_QUESTION, "author"))
        chapters |= _closing_chapters(outcome, words, chapters, appendix)
    else:
        summary += _left_out(outcome)
        own = (
            WRITE_UPS[topic].methods(result, words)
            for topic, result in outcome.topics.items()
            if topic in topics
        )
        chapters["Methods"] = [
            *(replace(one, style="caption") for one in rebuilt_methods(outcome)),
            *brief_methods(outcome, words),
            *map(Paragraph, filter(None, own)),
        ]
    if appendix:
        chapters["Appendix: further detail"] = appendix
    today = date.today()
    return Document(
        outcome.analysis.title or "Cure model analysis",
        f"Cure model report on {', '.join(outcome.trial.hashes)} · {today.day} {today:%B %Y} · "
        f"Curecore {__version__}",
        [
            Chapter(title, with_notes(all_for_reader(blocks, includes("methods")), outcome.claims))
            for title, blocks in chapters.items()
        ],
    )


def vocabulary(outcome: Outcome) -> Vocabulary:
    return Vocabulary.of(outcome.analysis, outcome.trial, outcome.claims)


def outcome_sections(outcome: Outcome, words: Vocabulary) -> dict[str, Section]:
    """The "results", and each topic that was run."""
    sections = {"results": results_section(outcome, words)} | _topic_sections(outcome, words)
    return sections | ({"checks": checks_section(outcome, words)} if "checks" in sections else {})


def _topic_sections(outcome: Outcome, words: Vocabulary) -> dict[str, Section]:
    unit = outcome.analysis.endpoint.unit
    return {topic: topic_section(topic, result, words, unit) for topic, result in outcome.topics.items()}


def _with_sections(outcome: Outcome, sections: tuple[str, ...] | None) -> Outcome:
    """With the checks, and no other topic, so that none adds a sentence for having been looked at."""
    shown = outcome.analysis.presentation.changed(sections=sections)
    topics = {
        topic: result
        for topic, result in outcome.topics.items()
        if shown.includes(topic) or topic == "checks"
    }
    return replace(outcome, analysis=outcome.analysis.changed(presentation=shown), topics=topics)


def _closing_chapters(
    outcome: Outcome, words: Vocabulary, earlier: Mapping[str, Sequence[Block]], appendix: Sequence[Block]
) -> dict[str, Sequence[Block]]:
    shown = walk(block for blocks in (*earlier.values(), appendix) for block in blocks)
    raised = {notice for result in outcome.topics.values() for notice in result.notices}
    inline = [block for block in shown if isinstance(block, Notice) and block not in raised]
    chapters: dict[str, Sequence[Block]] = {
        "Warnings and notes": _notice_blocks(
            warnings_first([*outcome.notices, *inline, *_left_out(outcome)])
        ),
        "Methods": [*rebuilt_methods(outcome), *method_blocks(outcome, words)],
    }
    if outcome.imputed_fits:
        places = {title: number for number, title in enumerate([*earlier, *chapters], 1)}
        chapters["Reporting checklist"] = checklist_blocks(outcome, places)
    chapters["Repeating the analysis"] = [
        *provenance_blocks(outcome),
        Heading("How the data were read and prepared"),
        *preparation_blocks(outcome.trial),
    ]
    return chapters


def _data_chapters(outcome: Outcome) -> dict[str, Sequence[Block]]:
    trial, model = outcome.trial, outcome.comparison.primary.model
    endpoint = code_endpoint(trial.frame, model.response)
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
            *([Paragraph(_ASK_MISSING, "author")] if incomplete else []),
        ],
    }


def _main_text(section: Section, notices: Sequence[Notice]) -> list[Block]:
    """A topic without its folded details, and with its own warnings under its answer."""
    warnings = [one for one in notices if one.level == "warning" and one not in section.body]
    return [section.lead, *section.elaboration, *warnings, *section.body]


def _left_out(outcome: Outcome) -> list[Notice]:
    sections = outcome.analysis.presentation.sections
    return [
        Notice("topic-left-out", f"{TOPICS[topic].title} was asked for, but has no result in this report.")
        for topic in (planned_topics(outcome.analysis) if sections is None else sections)
        if topic in TOPICS and topic not in (*outcome.topics, "followup")
    ]


def _notice_blocks(notices: Sequence[Notice]) -> list[Block]:
    if not notices:
        return [Paragraph("No step of the analysis raised a warning or a note.")]
    kinds = ["Warning." if notice.level == "warning" else "Note." for notice in notices]
    items = [f"{kind} {for_reader(notice).text}" for kind, notice in zip(kinds, notices, strict=True)]
    return [
        Paragraph("Everything that any step raised. A warning bears on whether the numbers can be quoted."),
        Bullets(items, [len(kind) for kind in kinds]),
    ]
