"""Whether complete cases and the imputation methods lead to the same conclusions."""

import re

from curecore.imputation.comparison import Comparison
from curecore.methods import METHOD_NAMES
from curecore.render import numbers
from curecore.render.blocks import Block, Bullets, Paragraph
from curecore.report.vocabulary import Vocabulary
from curecore.wording import counted

_NOTABLE_GAP = 0.01
_OPPOSITES = {"higher": "lower", "lower": "higher"}
_WHY_COMPLETE_CASES_DIFFER = (
    "Complete cases lose precision, and mislead when being incomplete is linked to the outcome. Imputation "
    "corrects for this if the values are missing at random, that is, for reasons that the recorded data show."
)


def agreement_sentence(comparison: Comparison, words: Vocabulary) -> str:
    fits = comparison.fits
    if not words.claims.incomplete or (len(fits) > 1 and not comparison.imputed_fits):
        return "No covariate has a missing value, so nothing was imputed."
    if len(fits) == 1:
        return f"There is one result, from {_name(next(iter(fits)))}, so there is nothing to compare."
    found, main = comparison.disagreements(words.level), _name(comparison.primary.method)
    if not found:
        return (
            f"The {'two' if len(fits) == 2 else 'three'} methods agree: every estimate is within one "
            f"standard error of that from {main}, and no ratio's conclusion depends on the method."
        )
    sentences = []
    for method in fits:
        differing = sum(one.method == method for one in found)
        if method != comparison.primary.method:
            verb = "differ" if differing else "agree"
            verb += "" if method == "complete-case" else "s"
            where = f"from {main} on {differing} of" if differing else f"with {main} on all"
            total = counted(len(comparison.primary.coefficients), "estimate")
            sentences.append(f"{METHOD_NAMES[method]} {verb} {where} {total}.")
    if words.may_claim_cure and any(
        one.term == "Intercept" and one.method == "complete-case" for one in found
    ):
        sentences.append(_cure_fractions(comparison))
    return " ".join(filter(None, sentences))


def agreement_blocks(comparison: Comparison, words: Vocabulary) -> list[Block]:
    blocks: list[Block] = [Paragraph(agreement_sentence(comparison, words))]
    found = comparison.disagreements(words.level)
    if not found:
        return blocks
    coefficients = comparison.primary.coefficients
    names: dict[tuple[str, str], str] = {
        (one.part, one.term): words.term(one, coefficients) for one in coefficients
    }
    ratios = {
        (method, row.part, row.term): numbers.ratio_interval(row.ratio, row.ratio_low, row.ratio_high)
        for method, fit in comparison.fits.items()
        for row in words.shown_ratios(fit).itertuples()
    }
    main, items = comparison.primary.method, []
    for one in found:
        place = one.part, one.term
        subject = f"{names[place]}, {words.part(one.part).ratio}"
        if names[place] == "Intercept":
            subject = f"The baseline {words.odds} (intercept)"
        reason = one.reason
        if one.part == "incidence" and words.odds_of_cure:
            reason = re.sub("higher|lower", lambda side: _OPPOSITES[side[0]], reason)
        items.append(
            f"{subject}: {ratios[one.method, *place]} from {_name(one.method)}, against "
            f"{ratios[main, *place]}. {reason[:1].upper()}{reason[1:]}"
        )
    blocks.append(Bullets(items))
    if any(one.method == "complete-case" for one in found):
        blocks.append(Paragraph(_WHY_COMPLETE_CASES_DIFFER))
    return blocks


def _cure_fractions(comparison: Comparison) -> str:
    """What a different intercept means to a clinician."""
    fits = comparison.fits["complete-case"], comparison.primary
    complete, main = (fit.cure_by_group().overall[0] for fit in fits)
    if not abs(complete - main) >= _NOTABLE_GAP:
        return ""
    return (
        f"Complete cases alone would put the share cured at {numbers.percent(complete)}, "
        f"against {numbers.percent(main)}."
    )


def _name(method: str) -> str:
    return METHOD_NAMES[method].lower()
