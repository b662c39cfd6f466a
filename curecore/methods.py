"""The ways of handling missing covariates, and what each is called."""

from typing import Literal, get_args

Method = Literal["complete-case", "exact", "approximate"]
METHODS: tuple[Method, ...] = get_args(Method)
# In order of preference.
IMPUTING = METHODS[1:]
# Only a simulation has the data as they were before values went missing.
SIMULATION_METHODS = ("full", *METHODS)

METHOD_NAMES = {
    "full": "Full data",
    "complete-case": "Complete cases",
    "exact": "Exact imputation",
    "approximate": "Approximate imputation",
}
