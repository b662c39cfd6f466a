"""The share of patients who are cured, in each arm, and the difference between arms."""

import math
from collections.abc import Mapping

import pandas as pd

from curecore.imputation.comparison import Comparison
from curecore.methods import METHOD_NAMES
from curecore.model.estimands.cure_fraction import CureFractions
from curecore.render import numbers
from curecore.render.blocks import Details, Paragraph, Section, Table
from curecore.render.charts.chart import Axis, Chart, Panel, Points, Rule, Texts
from curecore.render.charts.panels import shortened
from curecore.report.method_styles import METHOD_STYLES
from curecore.report.vocabulary import Vocabulary
from curecore.wording import counted, listed

_MOST_ARMS_IN_A_SENTENCE = 4
_LABEL_CHARACTERS = 20

# A label, an estimate and its 95% limits.
_Row = tuple[str, float, float, float]


def cure_fraction_section(comparison: Comparison, arm: str | None, words: Vocabulary) -> Section:
    """The primary method's answer, its picture, and every method's numbers one click deeper."""
    fractions = {method: fit.cure_by_group(arm) for method, fit in comparison.fits.items()}
    main = fractions[comparison.primary.method]
    table = Details("Cure fraction under each method", [_table(fractions, words)])
    if main.groups.empty:
        lead, why = Paragraph(_overall_sentence(main), "lead"), _why_no_arms(main, comparison, words)
        return Section(lead, [why], [table]) if arm is None else Section(lead, (), [table], [why])
    differences = [Paragraph(text)] if (text := _difference_sentences(main, words)) else []
    return Section(
        Paragraph(_arms_sentence(main, words), "lead"), [_chart(main, words)], [table], differences
    )


def cure_fraction_methods(comparison: Comparison, arm: str | None) -> str:
    text = "The cure fraction is the model's chance of cure averaged over the analysed patients"
    if arm in comparison.primary.model.covariates_of("incidence"):
        text += ", for each arm with every patient assigned to that arm in turn"
    return f"{text}. Its delta-method interval allows for the sampling of the patients' covariates."


def _arm_name(fractions: CureFractions, level: str, words: Vocabulary) -> str:
    """A level that is a bare number means nothing without its column."""
    is_number = level.lstrip("-").replace(".", "", 1).isdigit()
    return f"{words.label(fractions.column or '')} {level}" if is_number else level


def _arms(fractions: CureFractions, words: Vocabulary) -> list[_Row]:
    return [
        (_arm_name(fractions, level, words), cure, low, high)
        for level, cure, low, high in fractions.groups.itertuples(index=False)
    ]


def _differences(fractions: CureFractions, words: Vocabulary) -> list[_Row]:
    """In percentage points."""
    return [
        (
            " minus ".join(_arm_name(fractions, level, words) for level in (row.level, row.reference)),
            100 * row.difference,
            100 * row.ci_low,
            100 * row.ci_high,
        )
        for row in fractions.differences.itertuples()
    ]


def _points(value: float) -> str:
    """One decimal, or as many as it takes for a limit not to be rounded onto 0."""
    places = next((places for places in (1, 2, 3) if round(value, places)), 1)
    return ("+" if round(value, places) > 0 else "") + numbers.decimal(value, places)


def _points_interval(value: float, low: float, high: float) -> str:
    return "not estimable" if math.isnan(value) else f"{_points(value)} ({_points(low)} to {_points(high)})"


def _share_interval(value: float, low: float, high: float) -> str:
    return "not estimable" if math.isnan(value) else numbers.percent_interval(value, low, high, 1)


def _overall_sentence(fractions: CureFractions) -> str:
    if math.isnan(fractions.overall[0]):
        return "The share of patients who are cured cannot be estimated from these data."
    cure, low, high = (numbers.percent(share, 1) for share in fractions.overall)
    return f"An estimated {cure} of patients are cured (95% CI {low} to {high})."


def _why_no_arms(fractions: CureFractions, comparison: Comparison, words: Vocabulary) -> Paragraph:
    source = f"From {METHOD_NAMES[fractions.method].lower()}, {counted(fractions.patients, 'patient')}."
    if fractions.column is None:
        return Paragraph(f"{source} Name the treatment arm to see the cure fraction of each.", "caption")
    label, model = words.label(fractions.column), comparison.primary.model
    if fractions.column in model.covariates_of("incidence"):
        return Paragraph(f"{source} {label} is a number with many values, so it does not define arms.")
    role = (
        f"In this model {label} can change when the event comes, but not the chance of cure."
        if fractions.column in model.covariates
        else f"{label} is not in this model."
    )
    return Paragraph(
        f"{source} {role} No difference in cure between arms is estimated: that is an assumption, not a "
        f"finding. To estimate it, add {label} to the chance of cure (incidence)."
    )


def _arms_sentence(fractions: CureFractions, words: Vocabulary) -> str:
    known = [row for row in _arms(fractions, words) if not math.isnan(row[1])]
    if not known:
        return _overall_sentence(fractions)
    label, few = words.label(fractions.column or ""), len(known) <= _MOST_ARMS_IN_A_SENTENCE
    quoted = known if few else [extreme(known, key=lambda row: row[1]) for extreme in (min, max)]
    # The first group also says what kind of group it is.
    names = [
        name if place or name.startswith(label) else f"{label} {name}"
        for place, (name, *_) in enumerate(quoted)
    ]
    shares = [f"{numbers.percent(row[1], 1)} with {name}" for row, name in zip(quoted, names, strict=True)]
    if few:
        return f"The estimated chance of cure is {listed(shares)}."
    return f"The estimated chance of cure ranges from {shares[0]} to {shares[1]}."


def _difference_sentences(fractions: CureFractions, words: Vocabulary) -> str:
    if len(fractions.groups) > _MOST_ARMS_IN_A_SENTENCE:
        return ""
    reference, *others = (name for name, *_ in _arms(fractions, words))
    sentences = []
    for name, (_, value, low, high) in zip(others, _differences(fractions, words), strict=True):
        if math.isnan(value):
            sentences.append(f"{name} against {reference} cannot be estimated from these data.")
            continue
        verdict = "more are cured" if low > 0 else "fewer are cured"
        if low <= 0 <= high:
            verdict = "compatible with more or with fewer cured"
        sentences.append(
            f"{name} against {reference}: {_points(value)} percentage points "
            f"(95% CI {_points(low)} to {_points(high)}), so {verdict}."
        )
    return " ".join(sentences)


def _chart(fractions: CureFractions, words: Vocabulary) -> Chart:
    arms, differences = _arms(fractions, words), _differences(fractions, words)
    style, label = METHOD_STYLES[fractions.method], words.label(fractions.column or "")
    y = Axis(limits=(len(arms) - 0.5, -0.5), visible=False)
    reach = 1.15 * max([1.0, *(abs(end) for row in differences for end in row[2:] if math.isfinite(end))])

    names = [shortened(name, _LABEL_CHARACTERS) for name, *_ in arms]

    def points(rows: list[_Row]) -> Points:
        _, value, low, high = zip(*rows, strict=True)
        places = range(len(arms) - len(rows), len(arms))
        return Points(
            value, places, x_interval=(low, high), colour=style.colour, marker=style.marker, size=10
        )

    def column(title: str, texts: list[str]) -> Panel:
        marks = [Texts(0.02, range(len(arms)), texts, align="left")]
        return Panel(marks, Axis(limits=(0, 1), visible=False), y, title=title, size=0.95)

    panels = [
        Panel(
            [points(arms)],
            Axis("Chance of cure", limits=(0, 1), percent=True, ticks=(0, 0.5, 1)),
            Axis(limits=y.limits, ticks=range(len(arms)), tick_text=names, grid=False),
        ),
        column("Cured (95% CI)", [_share_interval(*row[1:]) for row in arms]),
        Panel(
            [Rule(x=0.0), points(differences)],
            Axis("← fewer cured | more cured →", limits=(-reach, reach), grid=False),
            y,
        ),
        column("Difference, points", ["reference", *(_points_interval(*row[1:]) for row in differences)]),
    ]
    return Chart(
        f"Cure fraction by {label}",
        panels,
        alt=_arms_sentence(fractions, words),
        caption=f"From {style.name.lower()}. Each figure is the chance of cure averaged over all "
        f"{counted(fractions.patients, 'patient')}, as if all had that value of {label}, so the "
        "groups are alike in the model's other covariates. A difference shows cause only if the groups were "
        "randomised.",
        columns=4,
        share_y=True,
        height=85 + 32 * len(arms),
        legend=False,
    )


def _table(by_method: Mapping[str, CureFractions], words: Vocabulary) -> Table:
    cells: dict[str, dict[str, str]] = {}
    values: list[tuple[object, ...]] = []
    for method, fractions in by_method.items():
        shares = [("All patients", *fractions.overall), *_arms(fractions, words)]
        gaps = _differences(fractions, words)
        cells[METHOD_NAMES[method]] = {row[0]: _share_interval(*row[1:]) for row in shares} | {
            f"{row[0]}, points": _points_interval(*row[1:]) for row in gaps
        }
        values += [(method, "cure fraction", *row) for row in shares]
        values += [(method, "difference", name, *(end / 100 for end in rest)) for name, *rest in gaps]
    return Table(
        "Cure fractions with 95% confidence intervals",
        pd.DataFrame(cells).fillna("not estimable").rename_axis("Group").reset_index(),
        caption="Each method averages over the patients that it analyses, so the complete cases may describe "
        "a different mix of patients.",
        values=pd.DataFrame(values, columns=["method", "quantity", "group", "estimate", "ci_low", "ci_high"]),
    )
