"""A parametric baseline and background mortality, in words and in a table of its parameters."""

import pandas as pd

from curecore.analysis.baseline_choices import BaselineChoice, LifeTableChoice, rates_of
from curecore.data.life_tables.rates import BOTH, us_rates
from curecore.model.baselines.table import BASELINES
from curecore.model.estimates import Estimates
from curecore.render import numbers
from curecore.render.blocks import Table
from curecore.report.vocabulary import Vocabulary
from curecore.wording import listed


def background_in_words(choice: BaselineChoice, words: Vocabulary) -> str:
    """For example "the United States life table, matched by age, sex and calendar year"."""
    source = choice.background
    if isinstance(source, LifeTableChoice):
        table = (
            "the United States life table"
            if source.table == "us"
            else f"the life table “{source.table.title}”"
        )
        rates = rates_of(source.table)
        sex, year = None if rates.sexes == (BOTH,) else source.sex, source.year if rates.years else None
        used = {"age": source.age, "sex": sex, "calendar year": year}
        text = f"{table}, matched by {listed(name for name, given in used.items() if given is not None)}"
        if isinstance(year, int | float):
            text += f" (entry in {year:g})"
        if sex is None:
            text += ", with one set of rates for both sexes"
    else:
        text = f"the expected hazards in “{words.label(source or '')}”"
    multiplier = choice.background_multiplier
    return text if multiplier == 1 else f"{text}, times {multiplier:g}"


def model_name(choice: BaselineChoice) -> str:
    """For example "a Weibull mixture cure model with background mortality"."""
    background = "" if choice.background is None else " with background mortality"
    name = BASELINES[choice.name].name
    return f"{'an' if name[0] in 'aeiou' else 'a'} {name} mixture cure model{background}"


def latency_name(choice: BaselineChoice) -> str:
    return (
        "an accelerated failure time model"
        if BASELINES[choice.name].time_ratios
        else "a proportional hazards model"
    )


def baseline_methods(choice: BaselineChoice, fit: Estimates, words: Vocabulary) -> str:
    """What the methods say beyond the model's name."""
    kind = fit.model.baseline_kind
    sentences = [kind.methods(fit.ties)]
    if fit.imputed and kind.has_parameters:
        sentences.append(
            "The imputation drew the model's parameters from its observed likelihood, with the cure status "
            "summed out."
        )
    if fit.model.time_ratios:
        sentences.append("Latency effects are time ratios: above 1, events come later.")
    if any(notice.code == "event-at-zero" for notice in fit.notices):
        sentences.append("An event at time 0 counted as one at half the shortest time above 0.")
    if (source := choice.background) is not None:
        sentences.append(
            f"Every patient, cured or not, also had the hazard of death given by "
            f"{background_in_words(choice, words)}. It was taken as known, so cure means having no excess "
            "mortality, and the latency describes the excess."
        )
        if isinstance(source, LifeTableChoice):
            credit = (
                " The table is survexp.us of R's survival package (Therneau)." if source.table == "us" else ""
            )
            sentences.append(f"Patients moved to the next age and year on each birthday.{credit}")
            rates = rates_of(source.table)
            if rates.last_age < us_rates().last_age:
                sentences.append(f"Past age {rates.last_age}, rates rose as in the United States in 2001.")
            if rates.years:
                sentences.append(
                    f"Years after the table had the rates of {rates.years[rates.carried_forward]:.0f}."
                )
    return " ".join(sentences)


def parameter_tables(fit: Estimates, words: Vocabulary) -> list[Table]:
    """For whoever rebuilds the curve elsewhere. The Cox baseline has none."""
    if not (kind := fit.model.baseline_kind).has_parameters:
        return []
    values = fit.baseline_parameters(words.level)
    limits = values[["estimate", "ci_low", "ci_high"]].to_numpy()
    frame = pd.DataFrame(
        {
            "Parameter": values["parameter"],
            f"Estimate ({words.ci})": [
                "{} ({} to {})".format(*(numbers.number(one, 4) for one in row)) for row in limits
            ],
        }
    )
    caption = (
        "With t in the unit of the time column, and m the intercept plus the latency's linear predictor: "
        f"{kind.formula}."
    )
    if places := listed(numbers.decimal(knot, 5) for knot in fit.cohort.baseline.log_knots):
        caption += f" The knots are at log t = {places}."
    return [Table(f"Parameters of the {kind.name} baseline", frame, caption=caption, values=values)]


def covariance_tables(fit: Estimates) -> list[Table]:
    """For a health-economic model, which draws all of a parametric fit's parameters together."""
    if not fit.model.baseline_kind.has_parameters:
        return []
    own, baseline = fit.summary(), fit.baseline_parameters()
    names = [*(own["part"] + ": " + own["term"]), *("baseline: " + baseline["parameter"])]
    values = pd.DataFrame(fit.covariance(baseline=True), columns=names)
    shown = pd.DataFrame({"Parameter": names, "Estimate": [*own["estimate"], *baseline["estimate"]]})
    shown["Variance"] = values.to_numpy().diagonal()
    return [
        Table(
            "All parameters and their covariance",
            shown,
            formats=dict.fromkeys(("Estimate", "Variance"), lambda value: numbers.number(value, 4)),
            values=pd.concat([shown[["Parameter", "Estimate"]], values], axis=1),
            caption="On the log scale, in the unit of the time column. The workbook has the whole matrix.",
            sheet="Covariance",
        )
    ]
