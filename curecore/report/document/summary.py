"""The report's opening: the answer, with the warnings that bear on it."""

from collections.abc import Mapping, Sequence

from curecore.analysis.outcome import Outcome
from curecore.analysis.topics.table import TOPICS
from curecore.render.blocks import Block, Bullets, Section
from curecore.report.results.agreement import agreement_sentence
from curecore.report.vocabulary import Vocabulary


def summary_blocks(outcome: Outcome, answer: Section, exhibits: Sequence[Block]) -> list[Block]:
    warnings = [notice for notice in outcome.main_notices if notice.level == "warning"]
    return [answer.lead, *answer.elaboration, *warnings, *exhibits]


def checks(outcome: Outcome, words: Vocabulary, topics: Mapping[str, Section]) -> Bullets:
    """Whether the methods agree, and the lead of each topic but follow-up, which the answer has read."""
    found = {"Missing data": agreement_sentence(outcome.comparison, words)}
    found |= {
        TOPICS[topic].title: section.lead.text for topic, section in topics.items() if topic != "followup"
    }
    return Bullets([f"{title}. {text}" for title, text in found.items()], [len(title) + 1 for title in found])
