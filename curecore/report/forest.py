"""The forest plot of a model's terms: several fits side by side."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property

from curecore.imputation.comparison import Comparison
from curecore.model.cohort import Cohort
from curecore.model.design import Factor
from curecore.model.estimates import Estimates
from curecore.render import numbers
from curecore.render.charts.chart import Chart
from curecore.render.charts.rows import Entry, Row, Style
from curecore.report.forest_layout import REFERENCE, Scale, events_of, forest_chart
from curecore.report.method_styles import METHOD_STYLES
from curecore.report.vocabulary import Vocabulary, held_at_reference, variables_of
from curecore.wording import listed


@dataclass(frozen=True, eq=False)
class Series(Style):
    """One fit in the plot: a method, a model, or a model under a method."""

    estimates: Estimates

    @cached_property
    def style(self) -> Style:
        """Without the fit, since a page may keep its chart after the patients' data are dropped."""
        return Style(**{field.name: getattr(self, field.name) for field in fields(Style)})


def distinct_fits(comparison: Comparison, words: Vocabulary) -> Mapping[str, Estimates]:
    """With nothing missing, every method gives the same one."""
    return comparison.fits if words.claims.incomplete else {comparison.primary.method: comparison.primary}


def method_series(fits: Mapping[str, Estimates], incomplete: bool = True) -> list[Series]:
    """Each method in its own colour and marker, with the number of patients that it analyses."""
    series = []
    for method, fit in fits.items():
        style, prior = METHOD_STYLES[method], ", weak prior" if fit.model.penalty == "weak" else ""
        name = f"{style.name if incomplete else 'All patients'}{prior} (n = {numbers.count(fit.patients)})"
        series.append(Series(name, fit, colour=style.colour, marker=style.marker))
    return series


def forest(
    series: Sequence[Series],
    part: str,
    words: Vocabulary,
    title: str = "",
    only: Collection[str] | None = None,
) -> Chart | None:
    """One part's terms, or those made of `only` some variables; None if there are none.

    Fits may differ in their terms and reference levels, but not in the kind of their ratios.
    """
    groups = list(_groups(series, part, words, only))
    if not groups:
        return None
    own = words.part(part)
    return forest_chart(
        words.about_endpoint(title or f"forest plot, {own.title.lower()}"),
        groups,
        Scale(own.axis, f"{own.ratio.capitalize()} ({words.ci})", own.below, own.above),
        alt=f"Forest plot of {own.ratio}s with {words.percent} confidence intervals: "
        f"{listed([one.name for one in series])}.",
        caption="Events and patients count everyone whose value is recorded."
        if words.claims.incomplete
        else "",
    )


def _groups(
    series: Sequence[Series], part: str, words: Vocabulary, only: Collection[str] | None
) -> Iterator[list[Row]]:
    """Terms share a row only if they make the same comparison at the same values of other variables."""
    groups: dict[object, tuple[list[Row], dict[object, tuple[Row, list[Entry], list[str]]]]] = {}
    cohorts = sorted((one.estimates.cohort for one in series), key=len, reverse=True)
    for one in series:
        coefficients = one.estimates.coefficients
        table = words.shown_ratios(one.estimates)[["ratio", "ratio_low", "ratio_high", "p_value"]].to_numpy(
            float
        )
        for coefficient, (ratio, low, high, p_value) in zip(coefficients, table, strict=True):
            factors = coefficient.factors
            if coefficient.part != part or not factors:
                continue
            if only is not None and not set(variables_of(coefficient)) <= set(only):
                continue
            held = held_at_reference(coefficient, coefficients)
            key = (
                frozenset((factor.variable, factor.reference) for factor in factors),
                frozenset(held.items()),
            )
            opening = [Row(words.heading(variables_of(coefficient)), kind="heading")]
            opening += [
                Row(f"where {words.label(name)} is {value}", kind="aside") for name, value in held.items()
            ]
            label = " × ".join(map(words.contrast, factors))
            if len(factors) == 1 and (sides := words.sides(factors[0])):
                label = sides[0]
                opening.append(Row(sides[1], [[_counts(cohorts, factors, True)], [REFERENCE]]))
            terms = groups.setdefault(key, (opening, {}))[1]
            levels = frozenset((factor.variable, factor.level) for factor in factors)
            _, entries, p_values = terms.setdefault(
                levels, (Row(label, [[_counts(cohorts, factors)]]), [], [])
            )
            entries.append(Entry(one.style, ratio, low, high))
            p_values.append(numbers.p_value(p_value))
    for opening, terms in groups.values():
        yield opening + [replace(row, cells=[*row.cells, own, p]) for row, own, p in terms.values()]


def _counts(cohorts: Sequence[Cohort], factors: Sequence[Factor], reference: bool = False) -> str:
    """Events and patients at these levels, or at their `reference`, in the first cohort that has them."""
    names = [factor.variable for factor in factors]
    cohort = next(one for one in cohorts if all(name in one.values for name in names))
    members = cohort.complete(names)
    for factor in factors:
        variable, level = cohort.variables[factor.variable], factor.reference if reference else factor.level
        if level is None and variable.categories == ("0", "1"):
            level = "0" if reference else "1"
        if level is not None:
            if level not in variable.categories:  # another model codes it as a number
                return ""
            members &= cohort.values[factor.variable] == variable.reference_first[level]
    return events_of(cohort.event[members].sum(), members.sum())
