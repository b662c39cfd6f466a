"""The likelihood and its maximum, on arrays."""
