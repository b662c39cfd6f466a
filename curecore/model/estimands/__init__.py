"""Quantities that follow from a fitted model, with their intervals."""
