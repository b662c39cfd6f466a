"""Variable selection by the adaptive lasso."""
