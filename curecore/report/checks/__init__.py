"""The checks of an analysis, under one verdict."""
