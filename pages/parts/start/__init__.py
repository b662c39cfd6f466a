"""Opening a trial or a saved analysis."""
