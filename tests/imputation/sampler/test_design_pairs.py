"""Pairs of columns within a factor are worked out, not summed."""

import numpy as np
import pytest

import curecore as cc
from curecore.imputation.sampler.design_pairs import DesignPairs
from curecore.model.cohort import encode
from curecore.model.design import Design


def test_the_weighted_cross_products_are_those_of_the_whole_matrix(colon):
    terms = ["rx", "age", "extent", "sex"]
    cohort = encode(colon, cc.CureModel("time", "status", terms, categorical=["extent"]), auxiliary=False)
    design = Design.of(terms, cohort, intercept=True)
    x, weights = design.build(cohort.values, 1, len(cohort)), np.random.default_rng(1).random(len(cohort))
    pairs = DesignPairs.of(design)
    assert len(pairs) == 36 - 3 - 6
    assert pairs.square(pairs.products(x) @ weights) == pytest.approx((x * weights) @ x.mT)
