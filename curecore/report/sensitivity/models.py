"""Named models side by side: what changes, a forest plot for each part, and one table."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from curecore.methods import METHOD_NAMES
from curecore.model.specification import PARTS
from curecore.render import numbers
from curecore.render.blocks import Block, Bullets, Heading, Paragraph, Section, Table
from curecore.render.charts.chart import Marker
from curecore.report.forest import Series, forest
from curecore.report.method_styles import METHOD_STYLES
from curecore.report.vocabulary import Vocabulary, variables_of
from curecore.review.sensitivity.models import ModelComparison, meanings
from curecore.review.sensitivity.refits import interval_side
from curecore.wording import counted, listed

# The first two models keep each method's own marker, filled and hollow; later pairs take these.
_FURTHER_MARKERS: tuple[Marker, ...] = ("triangle", "cross")


@dataclass(frozen=True)
class _ModelContrast:
    """One comparison, with its row of the summary under each model and method that estimates it."""

    part: str
    variables: frozenset[str]
    label: str
    rows: dict[tuple[str, str], Any]

    @property
    def models(self) -> set[str]:
        return {name for name, _ in self.rows}


def models_answer(models: ModelComparison, words: Vocabulary) -> str:
    others = [name for name in models.comparisons if name != models.baseline]
    named = f"the model '{others[0]}'" if len(others) == 1 else f"the {len(others)} other models"
    effects = _effects(models, words)
    if not any(any(_pairs(effect, models)) for effect in effects):
        answer = f"No effect of the main model has a counterpart in {named}, so none can be compared."
    elif changed := sum(any(_changes(effect, models)) for effect in effects):
        answer = f"The conclusion on {counted(changed, 'shared effect')} changes under {named}."
    else:
        answer = f"Under {named}, the conclusion on every shared effect stays the same."
    if added := sum(any(_new_findings([effect], models)) for effect in effects):
        answer += f" There is evidence of {counted(added, 'effect')} that the main model lacks."
    return answer


def models_section(models: ModelComparison, words: Vocabulary) -> Section:
    effects = _effects(models, words)
    findings = [
        *(text for effect in effects for text in _changes(effect, models)),
        *_new_findings(effects, models),
        *_not_compared(effects, models, words),
        *_width_findings(effects, models),
    ]
    blocks: list[Block] = [Bullets(findings)] if findings else []
    for part in PARTS:
        title = words.part(part).title
        if chart := forest(_series(models), part, words, f"models compared, {title.lower()}"):
            blocks += [Heading(title, 2), chart]
    caution = (
        f"A conclusion is whether the {words.percent} interval lies below 1, includes it or lies above it. "
        "A covariate can move a ratio even without confounding, since the ratio then compares patients alike "
        "in it too."
    )
    blocks += [_table(effects, models, words), Paragraph(caution, "caption")]
    return Section(Paragraph(models_answer(models, words), "lead"), blocks)


def interval_position(side: int, null: str = "1") -> str:
    return f"{('lies below', 'includes', 'lies above')[side + 1]} {null}"


def _effects(models: ModelComparison, words: Vocabulary) -> list[_ModelContrast]:
    table, shown = models.summary(words.level), ["ratio", "ratio_low", "ratio_high"]
    for part, own in table.groupby("part"):
        table.loc[own.index, shown] = np.transpose(words.ratios(part, *own[shown].to_numpy(float).T))
    rows, found = table.itertuples(), dict[object, _ModelContrast]()
    for comparison in models.comparisons.values():
        for fit in comparison.fits.values():
            for key, coefficient in zip(meanings(fit), fit.coefficients, strict=True):
                row = next(rows)
                if coefficient.factors:
                    label = (
                        f"{words.term(coefficient, fit.coefficients)} ({words.part(row.part).axis.lower()})"
                    )
                    found.setdefault(
                        key, _ModelContrast(row.part, frozenset(variables_of(coefficient)), label, {})
                    ).rows[row.model, row.method] = row
    return list(found.values())


def _pairs(effect: _ModelContrast, models: ModelComparison) -> Iterator[tuple[Any, Any]]:
    """The baseline's row and another model's, under the same method."""
    for (name, method), row in effect.rows.items():
        before = effect.rows.get((models.baseline, method))
        if name != models.baseline and before is not None and not np.isnan(before.estimate):
            yield before, row


def _side(row: Any) -> str:
    if np.isnan(row.estimate):
        return "cannot be estimated"
    return interval_position(interval_side(row.ratio_low - 1, row.ratio_high - 1))


def _changes(effect: _ModelContrast, models: ModelComparison) -> Iterator[str]:
    methods: dict[tuple[str, str, str], list[str]] = {}
    for before, after in _pairs(effect, models):
        if _side(before) != _side(after):
            key = _side(before), _side(after), after.model
            methods.setdefault(key, []).append(METHOD_NAMES[after.method].lower())
    for (was, now, name), under in methods.items():
        yield (
            f"{effect.label}: the interval {was} in the main model but {now} in '{name}', under "
            f"{listed(under)}."
        )


def _new_findings(effects: list[_ModelContrast], models: ModelComparison) -> Iterator[str]:
    """An interaction gives a main effect a new meaning, which does not make it a new finding."""
    for effect in effects:
        if _has_term(models, models.baseline, effect):
            continue
        for (name, method), row in effect.rows.items():
            if method == models.comparisons[name].primary.method and (row.ci_low > 0 or row.ci_high < 0):
                ratio = numbers.ratio_interval(row.ratio, row.ratio_low, row.ratio_high)
                yield f"'{name}' shows an effect that the main model lacks. {effect.label}: {ratio}."


def _has_term(models: ModelComparison, name: str, effect: _ModelContrast) -> bool:
    terms = models.comparisons[name].primary.layout.terms()
    return any(part == effect.part and effect.variables == set(names) for part, names in terms)


def _not_compared(effects: list[_ModelContrast], models: ModelComparison, words: Vocabulary) -> Iterator[str]:
    for name in list(models.comparisons)[1:]:
        terms = dict.fromkeys(
            f"{words.heading(sorted(effect.variables))} ({effect.part})"
            for effect in effects
            if models.baseline in effect.models
            and name not in effect.models
            and _has_term(models, name, effect)
        )
        if terms:
            yield (
                f"Not compared with '{name}', where an interaction or another reference level changes what "
                f"the ratio means: {listed(list(terms))}."
            )


def _width_findings(effects: list[_ModelContrast], models: ModelComparison) -> Iterator[str]:
    for name, comparison in models.comparisons.items():
        method = comparison.primary.method
        rows = [effect.rows[name, method] for effect in effects if (name, method) in effect.rows]
        changes = [row.width_change for row in rows if not np.isnan(row.width_change)]
        if name != models.baseline and changes:
            spread = f", from {_signed(min(changes))} to {_signed(max(changes))}" if len(changes) > 1 else ""
            yield (
                f"In '{name}', the intervals of the shared effects change in width by "
                f"{_signed(float(np.mean(changes)))} on average{spread} ({METHOD_NAMES[method].lower()})."
            )


def _signed(change: float) -> str:
    if np.isnan(change):
        return numbers.ABSENT
    return f"{'+' if round(100 * change) > 0 else ''}{numbers.decimal(100 * change, 0)}%"


def _series(models: ModelComparison) -> list[Series]:
    series = []
    for method, style in METHOD_STYLES.items():
        markers = (style.marker, *_FURTHER_MARKERS)
        for place, (name, comparison) in enumerate(models.comparisons.items()):
            if method in comparison.fits:
                fit, marker = comparison.fits[method], markers[place // 2 % len(markers)]
                title = f"{name}: {style.name.lower()}{', weak prior' if fit.model.penalty == 'weak' else ''}"
                series.append(Series(title, fit, colour=style.colour, marker=marker, hollow=place % 2 == 1))
    return series


def _table(effects: list[_ModelContrast], models: ModelComparison, words: Vocabulary) -> Table:
    headings = ["Effect", models.baseline]
    for name in list(models.comparisons)[1:]:
        headings += [name, f"Width, {name}" if len(models.comparisons) > 2 else "Width"]
    lines: list[list[str]] = []
    bold = []
    for part in PARTS:
        for effect in (effect for effect in effects if effect.part == part):
            bold.append(len(lines))
            lines.append([effect.label, *[""] * (len(headings) - 1)])
            for method in (
                method for method in METHOD_STYLES if any(own == method for _, own in effect.rows)
            ):
                lines.append([METHOD_NAMES[method], *_cells(effect, method, models)])
    return Table(
        f"The models under each method: ratios with {words.percent} confidence intervals",
        pd.DataFrame(lines, columns=headings),
        caption="Width is the change in the interval's width from the main model, on the log scale. An empty "
        "cell means that the model does not estimate that effect.",
        values=models.summary(words.level),
        bold_rows=bold,
        indented_rows=[line for line in range(len(lines)) if line not in bold],
    )


def _cells(effect: _ModelContrast, method: str, models: ModelComparison) -> Iterator[str]:
    for name in models.comparisons:
        row = effect.rows.get((name, method))
        yield "" if row is None else numbers.ratio_interval(row.ratio, row.ratio_low, row.ratio_high)
        if name != models.baseline:
            yield "" if row is None else _signed(row.width_change)
