"""The chains of an imputation, drawn and judged."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from curecore.imputation.traces import Trace
from curecore.methods import METHOD_NAMES
from curecore.render import numbers
from curecore.render.blocks import Details, Paragraph, Section, Table
from curecore.render.charts.chart import INK, Axis, Chart, Line, Panel
from curecore.render.charts.panels import columns_for, panel_title
from curecore.report.method_styles import METHOD_STYLES
from curecore.report.vocabulary import Vocabulary
from curecore.review.diagnostics.imputation_checks import ImputationCheck
from curecore.wording import counted, listed

_MOST_CHAINS, _MOST_PANELS, _MOST_STEPS = 20, 6, 100
_PART_NAMES = {"incidence": "Cure", "latency": "Time to event"}


def chains_section(checks: Sequence["ImputationCheck"], words: Vocabulary) -> Section:
    first, *others = sorted(checks, key=lambda check: check.settled)
    details = [Details(f"Chains of {_name(check)}", [_chart(check, words)]) for check in others]
    details.append(Details("Convergence statistics", [_table(checks, words)]))
    return Section(Paragraph(_sentence(checks, words)), [_chart(first, words)], details)


def _name(check: ImputationCheck) -> str:
    return METHOD_NAMES[check.method].lower()


def _subject(trace: Trace, words: Vocabulary) -> str:
    if trace.coefficient is not None:
        return f"{_PART_NAMES[trace.coefficient.part]}, {words.term(trace.coefficient)}"
    label = words.label(trace.variable or "")
    return f"{label}: " + ("imputed mean" if trace.level is None else f"share imputed as {trace.level}")


def _sentence(checks: Sequence["ImputationCheck"], words: Vocabulary) -> str:
    iterations = counted(checks[0].iterations, "iteration")
    unsettled = [check for check in checks if not check.settled]
    if not unsettled:
        return f"The chains have settled: none of their quantities was still drifting after {iterations}."
    remedy = f"Run {max(check.iterations_advised for check in unsettled)} iterations."
    drifting = {_name(check): trace for check in unsettled for trace in check.traces[::-1] if trace.drifts}
    if not drifting:
        return f"With this much missing, {iterations} may be too few for the chains to settle. {remedy}"
    moving = _subject(next(iter(drifting.values())), words)
    return (
        f"The chains of {listed(list(drifting))} were still drifting after {iterations} ({moving}), "
        f"so the result may depend on where they started. {remedy}"
    )


def _chart(check: ImputationCheck, words: Vocabulary) -> Chart:
    """Drifting quantities come first, then imputed values, then the coefficients that mix slowest."""
    ranked = sorted(
        check.traces, key=lambda one: (not one.drifts, one.variable is None, -np.nan_to_num(one.rhat))
    )
    shown = ranked[:_MOST_PANELS]
    columns = columns_for(len(shown))
    steps = np.unique(np.linspace(0, check.iterations - 1, _MOST_STEPS).round().astype(int))
    chains = min(check.imputations, _MOST_CHAINS)

    def panel(place: int, trace: Trace) -> Panel:
        # One broken line draws much faster than a line per chain.
        paths = np.column_stack([trace.values[:chains, steps], np.full(chains, np.nan)]).ravel()
        across = np.tile(np.append(steps + 1, np.nan), chains)
        title = panel_title(_subject(trace, words))
        return Panel(
            [
                Line(
                    across,
                    paths,
                    colour=METHOD_STYLES[check.method].colour,
                    name="Chains",
                    width=1,
                    opacity=0.35,
                ),
                Line(steps + 1, trace.values[:, steps].mean(axis=0), colour=INK, name="Mean of all chains"),
            ],
            Axis("Iteration" if place >= len(shown) - columns else ""),
            Axis(percent=trace.level is not None),
            title=f"{title}\nR-hat {numbers.decimal(trace.rhat)}" + (", drifting" if trace.drifts else ""),
        )

    return Chart(
        f"Chains of {_name(check)}",
        [panel(*one) for one in enumerate(shown)],
        alt=f"Traces of the chains of {_name(check)} over their iterations.",
        caption=f"{METHOD_NAMES[check.method]}: {chains} of {check.imputations} chains, and {len(shown)} of "
        f"{len(check.traces)} quantities, any that drift first. Coefficients are log ratios. Settled chains "
        "cross each other around a mean that ends level.",
        columns=columns,
        height=50 + 225 * math.ceil(len(shown) / columns),
    )


def _table(checks: Sequence["ImputationCheck"], words: Vocabulary) -> Table:
    cells: dict[str, list[str]] = {"Quantity": [_subject(trace, words) for trace in checks[0].traces]}
    values = []
    for check in checks:
        cells[f"R-hat, {check.method}"] = [
            numbers.decimal(trace.rhat) + (" (drifting)" if trace.drifts else "") for trace in check.traces
        ]
        values += [(check.method, _subject(trace, words), trace.rhat, trace.drifts) for trace in check.traces]
    return Table(
        "Convergence of the chains",
        pd.DataFrame(cells),
        caption="Split R-hat compares the middle and last thirds of all the chains, and is near 1 when they "
        "mix well. It needs 6 iterations. Short chains that move slowly give more even once settled, which "
        "does no harm, since each imputation has a chain of its own. So the verdict rests on a test of drift "
        "between those thirds.",
        values=pd.DataFrame(values, columns=["method", "quantity", "rhat", "drifts"]),
    )
