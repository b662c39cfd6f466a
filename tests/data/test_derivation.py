import pickle

import numpy as np
import pandas as pd
import pytest

from curecore.data.metadata import derivations
from tests.data.trial_files import read, values

TRIAL = "id,size,weight,height\n1,10,80,2\n2,20,45,1.5\n3,,60,\n4,35,,1.8\n"
BMI = ["square=power(height,2)", "bmi=ratio(weight,square)"]


def test_a_derived_column_can_be_worked_out_again_for_arrays_of_any_shape():
    frame = read(TRIAL, steps=["g=cut(size,30,20)", "l=log10(size)", "t=per(size,10)", *BMI])
    found = pickle.loads(pickle.dumps(derivations(frame)))
    sizes = {"size": np.array([[1, 20], [100, np.nan]])}
    assert found["g"].levels == ("< 20", "20 to < 30", "≥ 30")
    np.testing.assert_equal(found["g"].compute(sizes), [[0, 1], [2, np.nan]])
    np.testing.assert_allclose(found["l"].compute(sizes), [[0, 1.30103], [2, np.nan]])
    np.testing.assert_equal(found["t"].compute(sizes), [[0.1, 2], [10, np.nan]])
    assert np.isnan(found["l"].compute({"size": np.array([0.0, -1.0])})).all()
    assert (found["square"].sources, found["bmi"].sources) == (("height",), ("weight", "square"))
    assert values(frame["bmi"]) == [20, 20, None, None]


def test_renamed_and_merged_groups_are_followed():
    frame = read(TRIAL, steps=["g=cut(size,20,30)", "recode(g,< 20=Small,20 to < 30=Small)"])
    found = pickle.loads(pickle.dumps(derivations(frame)["g"]))
    assert found.levels == ("Small", "≥ 30")
    np.testing.assert_equal(found.compute({"size": np.array([5, 25, 30, np.nan])}), [0, 0, 1, np.nan])


@pytest.mark.parametrize("step", ["x=log(size)", "x=cut(size,20)"])
def test_a_formula_that_no_longer_holds_is_withdrawn(step):
    assert derivations(read(TRIAL, steps=step, where="id>1"))["x"].formula
    assert not derivations(read(TRIAL, steps=[step, "recode(size,35=)"]))["x"].formula
    frame = read(TRIAL, steps=step)
    assert not derivations(frame.assign(size=frame["size"] * 10))["x"].formula
    assert derivations(frame.drop(columns="size")) == {}


def test_the_table_can_still_be_saved_as_parquet(tmp_path):
    read(TRIAL, steps=BMI).to_parquet(tmp_path / "trial.parquet")
    assert values(pd.read_parquet(tmp_path / "trial.parquet")["bmi"]) == [20, 20, None, None]
