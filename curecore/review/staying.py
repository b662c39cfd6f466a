"""The chance of staying event-free to one time, given another. Within follow-up it assumes no cure."""

from dataclasses import replace

import numpy as np
import pandas as pd

from curecore.model.estimands.prediction import coded_profiles
from curecore.model.estimands.standardised import Functional, Patients
from curecore.model.estimates import Estimates
from curecore.model.variance import Estimand, Mean

_NO_HAZARD = 1e-9


def chance_of_staying(
    fit: Estimates, profiles: pd.DataFrame, since: float, until: float, level: float
) -> pd.DataFrame:
    """staying, staying_low and staying_high, from the log of the hazard between the two times.

    Where the model allows no event between them, the chance is 1 and has no limits.
    """
    coded = [coded_profiles(fit, profiles.iloc[[row]], fit.model.predictors) for row in range(len(profiles))]
    moments = [Functional(np.array([time]), np.ones(1)) for time in (since, until)]

    def estimand(member: int) -> Estimand:
        links = []
        for values in coded:
            patient = Patients(fit, member, values, 1)
            before, after = (patient.mixture(moment).mean() for moment in moments)
            first, last = (np.maximum(one.values, np.finfo(float).tiny) for one in (before, after))
            hazard = np.maximum(np.log(first) - np.log(last), _NO_HAZARD / 2)
            links.append(Mean(np.log(hazard), (before.gradient / first - after.gradient / last) / hazard))
        return replace(Estimand.of_means(links, *fit.sizes), by_patient=None)

    link = fit.combine(*fit.delta_method(estimand))
    low, high = link.interval(level)
    with np.errstate(over="ignore"):
        shares = np.exp(-np.exp([link.estimate, high, low]))
    shares[:, link.estimate < np.log(_NO_HAZARD)] = [[1.0], [np.nan], [np.nan]]
    return pd.DataFrame(shares.T, profiles.index, ["staying", "staying_low", "staying_high"])
