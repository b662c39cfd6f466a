"""Lessons, simulated trials and simulation studies."""
