"""The general population's death rates: read them, and match them to patients."""
