"""The plan's settings, and the controls that change them.

They are kept as plain values, since on the way from one sound plan to another they need not make one.
"""

from collections.abc import Callable
from dataclasses import asdict, fields
from typing import Any

import streamlit as st

from curecore.data.prepare.steps import DAYS_IN
from curecore.planning.design import ENTRIES, LIMITS, LONGEST, MOST_CURED, TrialDesign
from curecore.planning.hypotheses import ALPHAS, FEWEST_PATIENTS, MOST_PATIENTS, TESTS
from curecore.planning.missing import MOST_MISSING
from curecore.planning.plan import TrialPlan
from curecore.planning.simulating import FEWEST_TRIALS, MOST_TRIALS
from curecore.planning.sizing import POWERS
from curecore.report.planning.assumptions import ENTRY_WORDS, TEST_LABELS, allocation_text, singular
from curecore.settings import LARGEST_SEED
from pages.parts.session.workspace import PLAN, workspace
from pages.parts.ui.display import plain
from pages.parts.ui.widgets import bound

EXAMPLE = TrialPlan(design=TrialDesign((0.35, 0.5), 0.8, median=1.0, shape=1.2, accrual=3, followup=5))
_ALLOCATIONS = (0.5, 0.6, 2 / 3, 0.75, 0.4, 1 / 3)


def set_plan(plan: TrialPlan) -> None:
    flat = dict(plan) | asdict(plan.design)
    del flat["design"]
    flat["control"], flat["treated"] = flat.pop("cure")
    workspace().choices[PLAN] = flat


def current_design() -> TrialDesign:
    """Raises the CureError if the settings make none."""
    settings = _settings()
    given = {one.name: settings[one.name] for one in fields(TrialDesign) if one.name != "cure"}
    return TrialDesign((settings["control"], settings["treated"]), **given)


def current_plan() -> TrialPlan:
    given = {name: value for name, value in _settings().items() if name in TrialPlan.model_fields}
    return TrialPlan(design=current_design(), **given)


def choose_assumptions() -> None:
    settings = _settings()
    ratio, allocation = settings["hazard_ratio"], settings["allocation"]
    places = [place for _ in range(3) for place in st.columns(3, gap="medium")]
    with places[0]:
        _percent(st.slider, "Cured, control", "control", 0, MOST_CURED, format="%g%%")
    with places[1]:
        _percent(st.slider, "Cured, treated", "treated", 0, MOST_CURED, format="%g%%")
    with places[2]:
        hint = "Treated against control. Below 1, treatment delays the events of those whom it does not cure."
        limits = min(ratio, 0.2), max(ratio, 2.0)
        _control(st.slider, "Hazard ratio if not cured", "hazard_ratio", *limits, step=0.01, help=hint)
    with places[3]:
        _time(
            "Median time if not cured",
            "median",
            LIMITS["median"][1],
            help="To the event, in the control arm.",
        )
    with places[4]:
        hint = "At 1 the uncured's risk is constant. Above 1 it rises with time, and below 1 it falls."
        _control(
            st.number_input, "Weibull shape", "shape", *LIMITS["shape"][1:], step=0.1, format="%g", help=hint
        )
    with places[5]:
        options = list(dict.fromkeys((*_ALLOCATIONS, allocation)))
        _control(st.selectbox, "Treated to control", "allocation", options, format_func=allocation_text)
    with places[6]:
        _time("Accrual", "accrual", help="From the first patient's entry to the last one's.")
    with places[7]:
        _time("Follow-up", "followup", help="From the last patient's entry to the end of the trial.")
    with places[8]:
        label = f"Lost each {plain(singular(settings['unit']))} (%)"
        _percent(st.number_input, label, "dropout", *LIMITS["dropout"][1:], format="%g")


def choose_rarer_assumptions() -> None:
    units = list(dict.fromkeys((*DAYS_IN, _settings()["unit"])))
    _control(st.selectbox, "Unit of time", "unit", units, help="It names the numbers, and converts none.")
    _control(st.selectbox, "Patients enter at", "entry", ENTRIES, format_func=ENTRY_WORDS.get)
    _time("Lag before the treatment acts", "lag", help="Until then the two curves are the same.")


def choose_testing() -> None:
    test, power, missing, more = st.columns([4, 2, 3, 2], gap="small", vertical_alignment="bottom")
    with test:
        _control(st.selectbox, "Main test", "test", TESTS, format_func=TEST_LABELS.get)
    with power:
        _percent(st.number_input, "Power (%)", "power", *POWERS, step=5.0, format="%g")
    with missing:
        hint = "The simulation then shows what that costs, with imputation and with complete cases."
        label = "Lacking a covariate (%)"
        _percent(st.number_input, label, "missing", 0, MOST_MISSING, step=5.0, format="%g", help=hint)
    with more.popover("More", width="stretch"):
        sizes = FEWEST_PATIENTS, MOST_PATIENTS
        _optional("Patients, if their number is fixed", "patients", *sizes, "as many as the power needs")
        _percent(st.number_input, "Two-sided significance level (%)", "alpha", *ALPHAS, format="%g")
        usual = "the follow-up plus half of the accrual"
        _optional(_timed("Horizon of the restricted mean"), "horizon", 0.0, 2 * LONGEST, usual, format="%g")
        _optional(
            _timed("Time of the share event-free"), "time", 0.0, 2 * LONGEST, "the horizon", format="%g"
        )
        counts = FEWEST_TRIALS, MOST_TRIALS
        _optional("Trials simulated for each power", "trials", *counts, "20,000, and fewer with a model")
        _control(st.number_input, "Trials analysed in full", "full_trials", *counts, step=50)
        _control(st.number_input, "Seed", "seed", 0, LARGEST_SEED)


def _settings() -> dict[str, Any]:
    if PLAN not in workspace().choices:
        set_plan(EXAMPLE)
    return workspace().choices[PLAN]


def _control(widget: Callable[..., Any], label: str, name: str, *limits: Any, **options: Any) -> None:
    settings = _settings()
    settings[name] = bound(widget, label, *limits, key=f"plan-{name}", value=settings[name], **options)


def _percent(
    widget: Callable[..., Any], label: str, name: str, low: float, high: float, **options: Any
) -> None:
    settings = _settings()
    least, most, shown = (round(100.0 * share, 6) for share in (low, high, settings[name]))
    entered = bound(widget, label, least, most, key=f"plan-{name}", value=shown, **{"step": 1.0} | options)
    if entered != shown:
        settings[name] = round(entered / 100, 10)


def _timed(label: str) -> str:
    return f"{label} ({plain(_settings()['unit'])})"


def _time(label: str, name: str, least: float = 0.0, **options: Any) -> None:
    step = 0.5 if _settings()["unit"] == "years" else 1.0
    _control(st.number_input, _timed(label), name, least, LONGEST, step=step, format="%g", **options)


def _optional(label: str, name: str, low: float, high: float, empty: str, **options: Any) -> None:
    _control(
        clearable_number,
        label,
        name,
        low,
        high,
        placeholder="Automatic",
        help=f"Left empty: {empty}.",
        **options,
    )


def clearable_number(label: str, low: Any, high: Any = None, **options: Any) -> Any:
    """Only a field whose default is None can be emptied again."""
    return st.number_input(label, low, high, None, **options)
