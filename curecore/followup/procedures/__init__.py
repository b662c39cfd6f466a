"""One file for each test of sufficient follow-up, and the estimators that they share."""
