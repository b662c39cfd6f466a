"""Checks of a fitted model, and of the imputation behind it."""
