"""The warnings that come from an analysis as a whole, and from no single stage of it."""
