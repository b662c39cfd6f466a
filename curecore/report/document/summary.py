"""The report's opening: the answer at a glance, the warnings that bear on it, and the question."""

from collections.abc import Mapping

from curecore.analysis.outcome import Outcome
from curecore.analysis.topics.table import TOPICS
from curecore.render.blocks import Block, Bullets, Section
from curecore.report.checks.overview import checks_lines
from curecore.report.document.question import question_table
from curecore.report.results.agreement import agreement_sentence
from curecore.report.results.glance import glance_section
from curecore.report.vocabulary import Vocabulary


def summary_blocks(outcome: Outcome, words: Vocabulary) -> list[Block]:
    warnings = [notice for notice in outcome.main_notices if notice.level == "warning"]
    return [*glance_section(outcome, words), *warnings, question_table(outcome, words)]


def checks(outcome: Outcome, words: Vocabulary, topics: Mapping[str, Section]) -> list[Block]:
    """The list of checks, whether the methods agree, and the lead of each further topic."""
    found = {"Missing data": agreement_sentence(outcome.comparison, words)} if words.claims.incomplete else {}
    found |= {
        TOPICS[topic].title: section.lead.text
        for topic, section in topics.items()
        if topic not in ("followup", "checks")
    }
    lines = checks_lines(outcome, words) | {f"{title}.": text for title, text in found.items()}
    return [Bullets.headed(lines)]
