"""A chart as neutral data, and its two renderers."""
