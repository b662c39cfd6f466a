import pandas as pd
import pytest

import curecore as cc

MODEL = cc.CureModel("time", "status", ["rx", "nodes"], ["sex"])


def test_each_method_gives_the_numbers_of_its_own_function(colon):
    comparison = cc.compare_methods(colon, MODEL, imputations=3, iterations=4)
    summary = comparison.summary()
    assert list(summary.columns[:3]) == ["method", "part", "term"]
    assert comparison.primary.method == "exact"
    alone = {
        name: cc.fit_imputed(colon, MODEL, name, 3, 4, comparison.seed) for name in ("exact", "approximate")
    }
    for method, fit in {"complete-case": cc.fit(colon, MODEL), **alone}.items():
        rows = summary[summary.method == method].reset_index(drop=True)
        pd.testing.assert_frame_equal(rows[fit.summary().columns], fit.summary(), check_exact=True)


def test_the_biased_complete_case_intercept_is_a_disagreement(wilms):
    model = cc.CureModel("edrel", "rel", ["histology"], auxiliary=["local_histology"])
    found = cc.compare_methods(wilms, model, ["complete-case", "approximate"], 3, 5, seed=1).disagreements()
    assert (found[0].term, found[0].method) == ("Intercept", "complete-case")
    assert "standard errors higher" in found[0].reason


def test_identical_fits_do_not_disagree(colon):
    assert cc.compare_methods(colon, cc.CureModel("time", "status", ["rx"])).disagreements() == []


def test_a_notice_of_some_methods_names_them(colon):
    notices = cc.compare_methods(colon, MODEL, imputations=2, iterations=1, seed=1).notices
    (text,) = (notice.text for notice in notices if notice.code == "few-iterations")
    assert text.startswith("Exact imputation and approximate imputation: The chains may not")


def test_bad_settings_and_hopeless_data_are_errors_and_not_empty_columns(colon):
    with pytest.raises(cc.InputError, match="number of imputations"):
        cc.compare_methods(colon, MODEL, imputations=1)
    with pytest.raises(cc.InputError, match="Choose methods from"):
        cc.compare_methods(colon, MODEL, ["mice"])
    with pytest.raises(cc.ModelError, match="'sex' is constant"):
        cc.compare_methods(colon.assign(sex=1), MODEL)
