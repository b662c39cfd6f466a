"""A shift grid: the chosen effect against the shift, and where its conclusion tips."""

import numpy as np
import pandas as pd

from curecore.analysis.choices import ShiftChoice
from curecore.arrays import Floats
from curecore.model.specification import PartAndTerm
from curecore.render import numbers
from curecore.render.blocks import Block, Details, Paragraph, Section, Table
from curecore.render.charts.chart import AMBER, Axis, Band, Chart, Line, Mark, Panel, Points, Rule, Span
from curecore.report.method_styles import METHOD_STYLES
from curecore.report.sensitivity.models import interval_position
from curecore.report.vocabulary import Vocabulary
from curecore.review.sensitivity.refits import DIFFERENCE, interval_side, level_in, rows_of
from curecore.review.sensitivity.shifts import ShiftGrid, TippingPoint
from curecore.wording import level_name


def shift_title(request: ShiftChoice | ShiftGrid, words: Vocabulary) -> str:
    """For example "Differentiation = 3, where Treatment is Obs"."""
    level = "" if request.level is None else f" = {level_name(request.level)}"
    where = "".join(
        f", where {words.label(name)} is {level_name(own)}" for name, own in request.where.items()
    )
    return words.label(request.variable) + level + where


def effect_name(grid: ShiftGrid, effect: PartAndTerm, words: Vocabulary) -> str:
    """For example "Treatment: Lev vs Obs (odds ratio of not being cured)"."""
    quantity, coefficients = _quantity(effect, words).lower(), grid.fit.coefficients
    if effect[0] == DIFFERENCE and grid.group is not None:
        arm = grid.fit.variables[grid.group]
        level, reference = level_in(effect[1], grid.group), arm.categories[arm.reference]
        return f"{words.label(grid.group)}: {level} vs {reference} ({quantity})"
    found = next(one for one in coefficients if (one.part, one.term) == effect)
    return f"{words.term(found, coefficients)} ({quantity})"


def shift_answer(grid: ShiftGrid, effect: PartAndTerm, words: Vocabulary) -> str:
    def position(side: int) -> str:
        return interval_position(-side if effect[0] == "incidence" and words.odds_of_cure else side, null)

    grid = grid.at(words.level)
    rows, name = rows_of(grid.table, *effect).dropna(subset="estimate"), effect_name(grid, effect, words)
    if not (rows["shift"] == 0).any():
        return f"{name} is not estimable, so it has no tipping point."
    shifted, null = f"imputed {shift_title(grid, words)}", "0" if effect[0] == DIFFERENCE else "1"
    if not (points := grid.tipping_points(*effect)):
        side = interval_side(rows["ci_low"].iloc[0], rows["ci_high"].iloc[0])
        span = f"{_signed(rows['shift'].min())} to {_signed(rows['shift'].max())}{_unit(grid)}"
        opening = f"No tipping point for shifts from {span} of {shifted}. For {name},"
        if grid.is_borderline(*effect):
            return (
                f"{opening} the main result is itself borderline: a limit is within Monte Carlo error of "
                f"{null}, and the shifts carry it no further across than another seed might."
            )
        return f"{opening} the interval {position(side)} throughout."
    shifts = " and ".join(_signed(one.shift, 2) for one in points)
    # An interval that leaves one side first includes no effect, even if the next shift finds it across.
    beyond = " and ".join(
        f"{position(0 if one.before else one.after)} past {_signed(one.shift, 2)}" for one in points
    )
    text = (
        f"The conclusion tips at a shift of about {shifts}{_unit(grid)} of {shifted}. For {name}, the "
        f"interval {position(points[0].before)} in the main result, but {beyond}."
    )
    return f"{text} The main result is itself borderline." if grid.is_borderline(*effect) else text


def shift_section(grid: ShiftGrid, effect: PartAndTerm, words: Vocabulary) -> Section:
    grid = grid.at(words.level)
    tipping = {one: grid.tipping_points(*one) for one in grid.effects}
    others = [effect_name(grid, one, words) for one, points in tipping.items() if points and one != effect]
    blocks: list[Block] = [_chart(grid, effect, tipping[effect], words), Paragraph(_meaning(grid, words))]
    if others:
        blocks.append(Paragraph(f"Other effects that tip in this range: {'; '.join(others)}."))
    elif len(tipping) > 1:
        blocks.append(Paragraph("No other effect tips in this range."))
    tables = [_values_table(grid, effect, words), _tipping_table(grid, tipping, words)]
    details = Details(f"Numbers and tipping points: {shift_title(grid, words)}", tables)
    return Section(Paragraph(shift_answer(grid, effect, words), "lead"), blocks, [details])


def _quantity(effect: PartAndTerm, words: Vocabulary) -> str:
    return "Difference in cure fraction" if effect[0] == DIFFERENCE else words.part(effect[0]).axis


def _unit(grid: ShiftGrid) -> str:
    return "" if grid.level is None else " in log odds"


def _signed(shift: float, digits: int = 4) -> str:
    return f"{'+' if shift > 0 else ''}{numbers.number(shift, digits)}"


def _average(grid: ShiftGrid, value: float) -> str:
    return numbers.number(value) if grid.level is None else numbers.percent(value)


def _meaning(grid: ShiftGrid, words: Vocabulary) -> str:
    """What the shifts amount to, so that a reader can judge which are plausible."""
    label, values = words.label(grid.variable), (grid.imputed[grid.shifts == 0][0], *grid.imputed[[0, -1]])
    at_zero, first, last = (_average(grid, value) for value in values)
    if grid.level is None:
        opening = f"A shift of +1 supposes that {label} is 1 higher where it is missing than"
        subject = "the mean of all imputed values"
    else:
        opening = f"A shift of +1 supposes that the odds that {label} is {grid.level} are 2.7 times as high "
        opening += "where it is missing as"
        subject = "that level's share of all imputed values"
    return (
        f"{opening} in patients with the same covariates and outcome who have it recorded. With no shift, "
        f"{subject} is {at_zero}; over the grid it goes from {first} to {last}. Among the recorded values it "
        f"is {_average(grid, grid.recorded)}. The data cannot say which shift is right: that is a clinical "
        "judgement."
    )


def _shown(grid: ShiftGrid, effect: PartAndTerm, words: Vocabulary) -> Floats:
    """Estimates, lower and upper limits: ratios, or percentage points."""
    values = rows_of(grid.table, *effect)[["estimate", "ci_low", "ci_high"]].to_numpy(float).T
    with np.errstate(over="ignore"):
        return 100 * values if effect[0] == DIFFERENCE else np.array(words.ratios(effect[0], *np.exp(values)))


def _intervals(grid: ShiftGrid, effect: PartAndTerm, words: Vocabulary) -> list[str]:
    return [
        numbers.interval(value, low, high, places=1)
        if effect[0] == DIFFERENCE
        else numbers.ratio_interval(value, low, high)
        for value, low, high in _shown(grid, effect, words).T.tolist()
    ]


def _chart(grid: ShiftGrid, effect: PartAndTerm, points: list[TippingPoint], words: Vocabulary) -> Chart:
    estimate, low, high = _shown(grid, effect, words)
    style, shifts, is_ratio = METHOD_STYLES[grid.fit.method], grid.shifts, effect[0] != DIFFERENCE
    null = 1.0 if is_ratio else 0.0
    marks: list[Mark] = [
        Span(x=(shifts[0], one.shift) if one.shift < 0 else (one.shift, shifts[-1]), colour=AMBER)
        for one in points
    ]
    marks += [
        Band(shifts, low, high, colour=style.colour),
        Rule(y=null, label="No effect"),
        Rule(x=0.0, dash="dot", label="Main result"),
        *(
            Rule(x=one.shift, colour=AMBER, width=2, label=f"Tips at {_signed(one.shift, 2)}")
            for one in points
        ),
        Line(shifts, estimate, colour=style.colour),
        Points(
            shifts, estimate, colour=style.colour, marker=style.marker, hover=_intervals(grid, effect, words)
        ),
    ]
    ends = np.array([null, *low[np.isfinite(low)], *high[np.isfinite(high)]])
    ends = np.log(ends.clip(1e-3, 1e3)) if is_ratio else ends
    margin = 0.15 * np.ptp(ends) or 1.0
    limits = np.array([ends.min() - margin, ends.max() + margin])
    bottom, top = np.exp(limits) if is_ratio else limits
    title = _quantity(effect, words) + (" (log scale)" if is_ratio else " (points)")
    x_title = f"Shift{_unit(grid)} of imputed {shift_title(grid, words)}"
    name = effect_name(grid, effect, words)
    return Chart(
        words.about_endpoint(f"{name} against the shift"),
        [Panel(marks, Axis(x_title), Axis(title, limits=(bottom, top), log=is_ratio))],
        alt=shift_answer(grid, effect, words),
        caption=f"{name}, with its {words.percent} interval, under {words.method(grid.fit.method).lower()}."
        + (" Shading marks the shifts past a tipping point." if points else ""),
        legend=False,
    )


def _values_table(grid: ShiftGrid, effect: PartAndTerm, words: Vocabulary) -> Table:
    frame = pd.DataFrame(
        {
            "Shift": [_signed(shift) for shift in grid.shifts],
            "Imputed mean" if grid.level is None else "Imputed share": [
                _average(grid, value) for value in grid.imputed
            ],
            f"{'Points' if effect[0] == DIFFERENCE else 'Ratio'} ({words.ci})": _intervals(
                grid, effect, words
            ),
            "p": rows_of(grid.table, *effect)["p_value"].to_numpy(),
        }
    )
    return Table(
        f"{effect_name(grid, effect, words)} at each shift",
        frame,
        formats={"p": numbers.p_value},
        values=grid.summary(),
        bold_rows=np.flatnonzero(grid.shifts == 0).tolist(),
    )


def _tipping_table(
    grid: ShiftGrid, tipping: dict[PartAndTerm, list[TippingPoint]], words: Vocabulary
) -> Table:
    zero = int(np.flatnonzero(grid.shifts == 0)[0])
    rows = [
        (
            effect_name(grid, effect, words),
            _intervals(grid, effect, words)[zero],
            " and ".join(_signed(point.shift, 2) for point in points) or "none in range",
        )
        for effect, points in tipping.items()
    ]
    differences = any(part == DIFFERENCE for part, _ in tipping)
    return Table(
        f"Tipping points for {shift_title(grid, words)}",
        pd.DataFrame(rows, columns=["Effect", f"Main result ({words.ci})", "Tips at about"]),
        caption="Differences in cure fraction are in percentage points." if differences else "",
    )
