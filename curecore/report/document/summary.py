"""The report's first page: the answer in plain words."""

from collections.abc import Mapping, Sequence

from curecore.analysis.outcome import Outcome
from curecore.analysis.topics.table import TOPICS
from curecore.methods import METHOD_NAMES
from curecore.render import numbers
from curecore.render.blocks import Block, Bullets, Heading, Paragraph, Section
from curecore.report.results.agreement import agreement_sentence
from curecore.report.results.effects import Effect, effect_bullets, effects
from curecore.report.vocabulary import PART_WORDS, Vocabulary, variables_of
from curecore.wording import counted, listed


def summary_blocks(outcome: Outcome, words: Vocabulary, sections: Mapping[str, Section]) -> list[Block]:
    """`sections` holds the results and each topic, whose leads are quoted."""
    primary = outcome.comparison.primary
    blocks: list[Block] = [
        sections["results"].lead,
        *sections["results"].elaboration,
        Paragraph(
            f"The endpoint is “{words.endpoint}”. A cure model was fitted to "
            f"{counted(primary.patients, 'patient')}, of whom {numbers.count(primary.events)} had the event. "
            f"{'It' if outcome.may_claim_cure else 'Given long follow-up, it'} separates the chance of never "
            f"having the event (cure) from how soon it comes in the others.{_basis(outcome)}"
        ),
        *(notice for notice in outcome.main_notices if notice.level == "warning"),
    ]
    for part in PART_WORDS:
        if found := effects(primary, part, words, outcome.footing.borderline.coefficients):
            blocks += [Heading(words.part(part).title), *_findings(found, outcome.analysis.arm, words)]
    checks = {"Missing data": agreement_sentence(outcome.comparison, outcome.may_claim_cure)}
    further = [topic for topic in outcome.topics if topic != "followup"]  # its reading is above
    checks |= {TOPICS[topic].title: sections[topic].lead.text for topic in further}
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
        return (
            f" The model's figures here are from {METHOD_NAMES[outcome.comparison.primary.method].lower()}."
        )
    return " Patients with a missing covariate were left out." * outcome.rests_on_complete_cases


def _findings(found: Sequence[Effect], arm: str | None, words: Vocabulary) -> list[Block]:
    """The arm's effects and the settled or borderline ones in full, and the others by name."""
    told = [one for one in found if one.settled or one.borderline or arm in variables_of(one.coefficient)]
    among = [effect.coefficient for effect in found]
    blocks: list[Block] = [effect_bullets(told)] if told else []
    if rest := [f"“{words.term(effect.coefficient, among)}”" for effect in found if effect not in told]:
        text = f"The data do not settle the direction of {listed(rest)}. That is not proof of no effect."
        blocks.append(Paragraph(text))
    return blocks
