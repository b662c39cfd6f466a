"""The files that are made from an outcome."""
