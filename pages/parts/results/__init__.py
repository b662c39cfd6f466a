"""The controls of the Results page."""
