"""The optional parts of a plan: the follow-up check and the review analyses."""
