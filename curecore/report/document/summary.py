"""The report's first page: the answer in plain words."""

from collections.abc import Mapping, Sequence

from curecore.analysis.outcome import Outcome
from curecore.analysis.topics.table import TOPICS
from curecore.methods import METHOD_NAMES
from curecore.notices import Notice
from curecore.render import numbers
from curecore.render.blocks import Block, Bullets, Heading, Paragraph, Section
from curecore.report.results.agreement import agreement_sentence
from curecore.report.results.effects import Effect, effect_bullets, effects
from curecore.report.vocabulary import PART_WORDS, Vocabulary, variables_of
from curecore.wording import counted, listed


def summary_blocks(
    outcome: Outcome, words: Vocabulary, sections: Mapping[str, Section], notices: Sequence[Notice]
) -> list[Block]:
    """`sections` holds the results and each topic, whose leads are quoted."""
    primary = outcome.comparison.primary
    blocks: list[Block] = [
        sections["results"].lead,
        *sections["results"].elaboration,
        Paragraph(
            f"A cure model was fitted to {counted(primary.patients, 'patient')}, of whom "
            f"{numbers.count(primary.events)} had the event. It separates the chance of never having the "
            f"event (cure) from how soon it comes in the others.{_basis(outcome)}"
        ),
        *(notice for notice in notices if notice.level == "warning"),
    ]
    for part, part_words in PART_WORDS.items():
        if found := effects(primary, part, words):
            blocks += [Heading(part_words.title), *_findings(found, outcome.analysis.arm, words)]
    checks = {"Missing data": agreement_sentence(outcome.comparison)}
    checks |= {TOPICS[topic].title: sections[topic].lead.text for topic in outcome.topics}
    return [
        *blocks,
        Heading("Checks and further analyses"),
        Bullets([f"{title}. {text}" for title, text in checks.items()], [len(title) + 1 for title in checks]),
        Paragraph(
            "State the trial's question, design and population, whether this model was specified before the "
            "data were seen, and what the findings mean for patients.",
            "author",
        ),
    ]


def _basis(outcome: Outcome) -> str:
    if outcome.imputed_fits:
        return f" The figures here are from {METHOD_NAMES[outcome.comparison.primary.method].lower()}."
    return " Patients with a missing covariate were left out." * outcome.rests_on_complete_cases


def _findings(found: Sequence[Effect], arm: str | None, words: Vocabulary) -> list[Block]:
    """The arm's effects and the settled ones in full, and the others by name."""
    told = [effect for effect in found if effect.settled or arm in variables_of(effect.coefficient)]
    among = [effect.coefficient for effect in found]
    blocks: list[Block] = [effect_bullets(told)] if told else []
    if rest := [f"“{words.term(effect.coefficient, among)}”" for effect in found if effect not in told]:
        text = f"The data do not settle the direction of {listed(rest)}. That is not proof of no effect."
        blocks.append(Paragraph(text))
    return blocks
