"""Counting patients by their rows changes no draw."""

import numpy as np
import pytest

import curecore as cc
from curecore.imputation.sampler.row_table import RowTable


@pytest.mark.parametrize("method", ["exact", "approximate"])
@pytest.mark.parametrize(
    ("terms", "tabulated"), [(["rx", "differ", "sex", ("rx", "differ")], True), (["nodes"], False)]
)
def test_the_draws_are_those_of_a_sum_over_patients(colon, monkeypatch, method, terms, tabulated):
    colon.loc[::7, "sex"] = np.nan
    model = cc.CureModel("time", "status", terms, ["differ"], categorical=["differ"])
    real, tables = RowTable.of, []
    monkeypatch.setattr(RowTable, "of", lambda *given: tables.append(real(*given)) or tables[-1])
    by_rows = cc.impute(colon, model, method, 3, 4, seed=1)
    monkeypatch.setattr(RowTable, "of", lambda *_: None)
    by_patients = cc.impute(colon, model, method, 3, 4, seed=1)
    assert (tables[0] is not None) == tabulated
    for ours, theirs in zip(by_rows.traces, by_patients.traces, strict=True):
        assert ours.values == pytest.approx(theirs.values, abs=1e-9)
