"""The sensitivity analyses."""
