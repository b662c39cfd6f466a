"""The reading's rule, on fits that are given."""

import pytest

from curecore.data.endpoint import Response
from curecore.followup.groups import EVERYONE, group_patients
from curecore.followup.procedures.parametric import ParametricFit
from curecore.followup.procedures.receus import Receus
from curecore.followup.verdict import Sufficiency


def leaving(unseen, aic):
    return ParametricFit("family", True, aic, 0.5, unseen, lambda time: unseen)


@pytest.mark.parametrize(("unseen", "allowed"), [(0.05, True), (0.15, False)])
def test_a_cautious_family_that_fits_about_as_well_as_the_best_decides(colon, unseen, allowed):
    fits = Receus((leaving(0.001, aic=100), leaving(unseen, aic=103)))
    grouping = group_patients(colon, Response("time", "status"))
    assert Sufficiency(grouping, {EVERYONE: fits}).overall.allows_cure == allowed
