"""The follow-up check."""
