from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import curecore as cc
from curecore.followup.curves import kaplan_meier
from curecore.model.cohort import encode
from curecore.model.design import Coefficient, Factor
from curecore.render import numbers
from curecore.render.charts.chart import Points, Texts
from curecore.report.forest import forest, method_series
from curecore.report.forest_layout import even_intervals
from curecore.report.results.agreement import agreement_blocks, agreement_sentence
from curecore.report.results.effects import effects
from curecore.report.vocabulary import Vocabulary

WORDS = Vocabulary({"rx": "Treatment"})
ARM, NODES = Factor("rx", "New", "Old"), Factor("nodes")


class Given:
    """Estimates that are stated rather than fitted: factors, ratio and limits for each coefficient."""

    method, patients, model = "exact", 100, cc.CureModel("time", "event", ["rx", "nodes"])
    cohort = encode(
        pd.DataFrame(
            {"time": [1, 2, 3], "event": [1, 1, 0], "rx": ["Old", "New", "Old"], "nodes": [1, 4, 2]}
        ),
        model,
        auxiliary=False,
    )

    def __init__(self, part, *rows):
        self.coefficients = [Coefficient(part, str(place), row[0]) for place, row in enumerate(rows)]
        self._table = pd.DataFrame([row[1:] for row in rows], columns=["ratio", "ratio_low", "ratio_high"])

    def summary(self, level):
        return self._table.assign(part=self.coefficients[0].part, term="", p_value=0.5)


def sentences(part, *rows, **conventions):
    words = replace(WORDS, **conventions)
    return [f"{one.headline} {one.detail}" for one in effects(Given(part, *rows), part, words)]


def marks(chart, panel, kind):
    return [mark for mark in chart.panels[panel].marks if isinstance(mark, kind)]


def test_a_ratio_below_one_is_good_and_says_against_what():
    assert sentences("incidence", ((ARM,), 0.48, 0.34, 0.69)) == [
        "Treatment, New compared with Old: better chance of cure. The odds of not being cured are 52% lower "
        "(odds ratio 0.48, 95% CI 0.34 to 0.69)."
    ]


def test_a_hazard_ratio_above_one_is_bad_and_its_percentage_matches_its_digits():
    assert sentences("latency", ((NODES,), 1.0249, 1.005, 1.045)) == [
        "nodes, for each increase of 1: earlier events, which is worse. The event rate among the uncured is "
        "2.5% higher (hazard ratio 1.025, 95% CI 1.005 to 1.045)."
    ]


def test_an_interval_across_one_gives_its_range_and_never_no_effect():
    (text,) = sentences("incidence", ((ARM,), 1.24, 0.71, 2.19))
    assert "could be better or worse" in text
    assert "from 29% lower to 2.19 times as high" in text


def test_an_interval_that_only_just_reaches_one_says_which_way_it_leans():
    (text,) = sentences("incidence", ((ARM,), 0.73, 0.52, 1.02))
    assert "leans towards better chance of cure. The interval only just includes no effect." in text


def test_odds_of_cure_turn_the_ratio_and_keep_the_verdict():
    (text,) = sentences("incidence", ((ARM,), 0.625, 0.5, 0.8), odds_of_cure=True, level=0.9)
    assert text.endswith(
        "better chance of cure. The odds of cure are 60% higher (odds ratio 1.60, 90% CI 1.25 to 2.00)."
    )
    latency = "latency", ((ARM,), 0.625, 0.5, 0.8)
    assert sentences(*latency, odds_of_cure=True) == sentences(*latency)


def test_a_time_ratio_above_one_is_good():
    assert sentences("latency", ((ARM,), 1.5, 1.2, 1.9), time_ratios=True) == [
        "Treatment, New compared with Old: later events, which is better. The time to the event among the "
        "uncured is 50% longer (time ratio 1.50, 95% CI 1.20 to 1.90)."
    ]


def test_a_forest_plot_has_the_same_decimals_throughout():
    assert even_intervals([(0.5, 0.3, 0.8), (1.02, 1.003, 1.04)]) == [
        "0.500 (0.300 to 0.800)",
        "1.020 (1.003 to 1.040)",
    ]


def test_a_tiny_unit_keeps_its_direction_and_suggests_rescaling():
    (text,) = sentences("incidence", ((NODES,), 1 + 2e-9, 1 + 1e-9, 1 + 3e-9))
    assert "<0.0001% higher" in text
    assert "rescale the column" in text


def test_with_an_interaction_each_main_effect_says_where_it_applies():
    arm, nodes, both = sentences("incidence", *((f, 0.5, 0.3, 0.8) for f in [(ARM,), (NODES,), (ARM, NODES)]))
    assert "New compared with Old, where nodes is 0" in arm
    assert "where Treatment is Old" in nodes
    assert (
        "odds ratio for Treatment (New vs Old) is 0.50 times as large for each increase of 1 in nodes" in both
    )


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.floats(-12, 12), st.floats(1e-7, 8))
def test_the_words_and_the_printed_limits_follow_the_interval(estimate, reach):
    ratio, low, high = np.exp([estimate, estimate - reach, estimate + reach])
    (text,) = sentences("incidence", ((ARM,), ratio, low, high))
    assert (": better chance" in text, ": worse chance" in text) == (high < 1, low > 1)
    for limit, printed in zip((low, high), numbers.ratio_texts(ratio, low, high)[1:], strict=True):
        shown = float(printed.replace("−", "-").replace(",", ""))
        assert shown > 0
        assert abs(limit - 1) < 1e-6 or np.sign(shown - 1) == np.sign(limit - 1)


@pytest.mark.parametrize(
    ("value", "text"), [(0.0004, "<0.001"), (0.04996, "0.0499"), (0.0504, "0.050"), (1.0, ">0.999")]
)
def test_p_values_are_not_rounded_across_a_threshold(value, text):
    assert numbers.p_value(value) == text


def test_the_forest_plots_each_method_beside_its_own_numbers(colon):
    model = cc.CureModel("time", "status", ["rx", "nodes"], ["rx"], reference={"rx": "Obs"})
    fits = cc.compare_methods(colon, model, imputations=2, iterations=2, seed=1).fits
    chart = forest(method_series(fits), "incidence", WORDS)
    assert chart.panels[2].x.log
    printed = {
        height: text
        for mark in marks(chart, 3, Texts)
        for height, text in zip(np.atleast_1d(mark.y), mark.text, strict=True)
        if " to " in text or "reference" in text
    }
    counts = colon.groupby("rx")["status"].agg(["sum", "size"]).loc[["Obs", "Lev", "Lev+5FU"]]
    expected = [f"{events} / {patients}" for events, patients in counts.to_numpy()]
    assert marks(chart, 1, Texts)[-1].text == [*expected, "456 / 911"]
    assert list(printed.values()).count("1 (reference)") == 1
    plotted = [points for points in marks(chart, 2, Points) if points.name]
    for points, fit in zip(plotted, fits.values(), strict=True):
        table = fit.summary().query("part == 'incidence' and term != 'Intercept'")
        assert f"n = {fit.patients}" in points.name
        np.testing.assert_array_equal([points.x, *points.x_interval], table.filter(like="ratio").T)
        expected = [
            f"{row.ratio:.2f} ({row.ratio_low:.2f} to {row.ratio_high:.2f})" for row in table.itertuples()
        ]
        assert [printed[height] for height in points.y] == expected


def test_a_wild_or_lost_estimate_leaves_the_plot_readable():
    rows = ((ARM,), 3.0, 1e-6, 1e7), ((NODES,), np.nan, np.nan, np.nan)
    chart = forest(method_series({"exact": Given("latency", *rows)}), "latency", WORDS)
    low, high = chart.panels[2].x.limits
    assert 0.01 < low < high < 100
    assert {"left", "right"} <= {points.marker for points in marks(chart, 2, Points)}
    assert "not estimable" in [text for mark in marks(chart, 3, Texts) for text in mark.text]
    assert "not estimable" in sentences("latency", *rows)[1]


def test_a_part_without_covariates_has_no_forest(colon):
    fit = cc.fit(colon, cc.CureModel("time", "status", ["rx"]))
    assert forest(method_series({"complete-case": fit}), "latency", WORDS) is None


def test_agreement_is_exact_when_nothing_is_missing(colon):
    comparison = cc.compare_methods(colon, cc.CureModel("time", "status", ["rx"]))
    assert "nothing was imputed" in agreement_sentence(comparison, WORDS)


def test_biased_complete_cases_are_named_with_their_numbers(wilms):
    model = cc.CureModel("edrel", "rel", ["histology"], auxiliary=["local_histology"])
    comparison = cc.compare_methods(wilms, model, ["complete-case", "exact"], 3, 3, seed=1)
    sentence, bullets, _ = agreement_blocks(comparison, WORDS)
    assert sentence.text.startswith("Complete cases differ from exact imputation")
    groups = wilms.dropna(subset="histology"), wilms
    plateaus = [
        kaplan_meier(one["edrel"].to_numpy(float), one["rel"].to_numpy(bool)).at(1e9) for one in groups
    ]
    assert "share cured at {:.0%}, against {:.0%}".format(*map(float, plateaus)) in sentence.text
    assert "baseline odds" in bullets.items[0]
    assert all(f"{fit.summary()['ratio'][0]:.2f} (" in bullets.items[0] for fit in comparison.fits.values())
