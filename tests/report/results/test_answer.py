"""The answer's words follow the evidence, whatever the arms and the model."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

import curecore as cc
from curecore.data.prepare.preparation import Source
from curecore.render.blocks import Bullets, Table, walk
from curecore.render.charts.chart import Chart, Texts
from curecore.report.document.contents import build_report, vocabulary
from curecore.report.results.answer import answer_section
from curecore.report.results.overview import model_blocks


def trial(on_odds=0.0, on_hazard=0.0, per_arm=300, arms=2):
    """Without chance: every arm has the same quantiles of the event time, so the estimates are the truth."""
    tables = []
    for place in range(arms):
        uncured = round(per_arm * expit(0.4 + on_odds * (place == 1)))
        onsets = -np.log((np.arange(uncured) + 0.5) / uncured) / np.exp(on_hazard * (place == 1))
        times = np.append(onsets, np.linspace(20, 25, per_arm - uncured))
        tables.append(
            pd.DataFrame(
                {
                    "time": times,
                    "event": (times < 20).astype(int),
                    "arm": ["Control", "New", "Third", "Fourth", "Fifth"][place],
                }
            )
        )
    return pd.concat(tables, ignore_index=True).assign(age=lambda table: table.index % 7)


def run(data, incidence=("arm",), latency=("arm",), model=None, **fields):
    plan = cc.Analysis(
        endpoint={"time": "time", "event": "event", "name": "Relapse", "unit": "years"},
        models={"Main": {"incidence": incidence, "latency": latency, **(model or {})}},
        settings={"methods": ["complete-case"], "seed": 1},
        **{"arm": "arm", "presentation": {"horizon": 6}} | fields,
    )
    return cc.run_analysis(plan, Source("trial.csv", data.to_csv(index=False).encode()))


def told(*arguments, **options):
    """The headline, and the answers to the three questions."""
    outcome = run(*arguments, **options)
    section = answer_section(outcome, vocabulary(outcome))
    return section.lead.text, *section.elaboration[0].items


def all_text(blocks):
    texts = []
    for block in walk(blocks):
        if isinstance(block, Table):
            texts += [
                block.title,
                block.caption,
                *block.headings,
                *(cell for row in block.cells() for cell in row),
            ]
        elif isinstance(block, Chart):
            marks = [mark for panel in block.panels for mark in panel.marks]
            texts += [block.title, block.caption, block.alt, *(panel.x.title for panel in block.panels)]
            texts += [
                text
                for mark in marks
                for text in (mark.text if isinstance(mark, Texts) else [getattr(mark, "name", "")])
            ]
        else:
            texts += block.items if isinstance(block, Bullets) else [getattr(block, "text", "")]
    return " ".join(texts)


@pytest.mark.parametrize(
    ("effects", "headline", "split"),
    [
        (
            (-0.8, 0),
            "New did better than Control, with +",
            "More patients are cured; a change in timing is neither",
        ),
        ((0, -0.9), "New did better", "Events come later in the uncured; a change in cure is neither"),
        (
            (0.8, 0.8),
            "New did worse than Control, with −",
            "Both: fewer patients are cured, and events come earlier",
        ),
        (
            (-0.3, -0.19),
            "New did better",
            "The data show a benefit, but cannot tell whether it is through cure or",
        ),
        (
            (-0.29, 0),
            "New may have done better than Control, but the interval just",
            "The data suggest a benefit",
        ),
        ((0, 0), "the data do not show whether New did better or worse", "Neither is shown"),
    ],
)
def test_the_headline_and_the_split_are_as_sure_as_the_intervals(effects, headline, split):
    lead, _, _, cure_or_delay = told(trial(*effects))
    assert lead.startswith(f"Relapse: {headline}")
    assert cure_or_delay.startswith(f"Cure or delay? {split}")


def test_the_headline_quotes_the_gain_in_months():
    data = trial(-0.8)
    means = data["time"].clip(upper=6).groupby(data["arm"]).mean()
    lead, *_ = told(data, latency=())
    assert (
        f"{12 * (means['New'] - means['Control']):+.1f} months event-free, on average, over the first 6 years"
        in lead
    )


def test_more_cure_with_earlier_events_does_not_read_as_nothing():
    lead, tests, _, split = told(trial(-0.5, 0.9), presentation={"horizon": 3})
    assert "the data do not show" in lead and "Yet more are cured with New" in lead
    assert "The evidence is mixed" in tests
    assert "more patients are cured, but events come earlier" in split


@pytest.mark.parametrize(
    "parts", [{"incidence": ()}, {"latency": ()}, {"incidence": ("age",), "latency": ()}]
)
def test_a_model_that_assumes_part_of_the_answer_cannot_hide_a_benefit(parts):
    lead, tests, _, split = told(trial(-0.8), **parts)
    assert "New did better" in lead and "strong evidence" in tests
    assert "an assumption, not a finding" in split


def test_many_arms_are_summed_up_and_no_arm_gives_the_cure_fraction():
    lead, *_ = told(trial(-0.8, arms=5))
    assert "compared with Control, New did better. For the other arms the data do not settle it." in lead
    outcome = run(trial(), arm=None)
    assert outcome.answer is None
    assert answer_section(outcome, vocabulary(outcome)).lead.text.startswith("Relapse: an estimated 40.0%")


def test_a_horizon_before_any_event_is_not_read_as_no_difference():
    lead, _, sizes, split = told(trial(-0.8), presentation={"horizon": 1e-5})
    assert "choose another horizon" in lead and "so more are cured" in sizes and "too early" in split


def test_an_arm_coded_as_numbers_or_with_gaps_is_compared():
    data = trial(-0.8).assign(
        arm=lambda table: table["arm"].map({"Control": 1, "New": 2}).mask(table.index % 50 == 0)
    )
    assert told(data)[0].startswith("Relapse: arm 2 did better than arm 1")


def test_the_conventions_and_the_models_options_reach_the_whole_report():
    options = {"presentation": {"level": 0.9, "odds_of_cure": True}, "baseline": {"name": "lognormal"}}
    outcome = run(trial(-0.8, -0.8), model={"penalty": "weak"}, **options)
    report = build_report(outcome)
    text = all_text(one for chapter in report.chapters for one in chapter.blocks)
    assert "95%" not in text
    assert "better chance of cure. The odds of cure are" in text
    results = all_text(model_blocks(outcome, vocabulary(outcome)))
    assert "hazard ratio" not in results.lower() and "not being cured" not in results
    assert "later events, which is better. The time to the event among the uncured is" in results
    for figure in report.numbered(Chart):
        assert figure.block.title.startswith("Relapse: ")
        shown = all_text([figure.block])
        assert "weak prior" in shown or "Kaplan-Meier curves" in figure.block.title
