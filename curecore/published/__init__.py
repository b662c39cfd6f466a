"""Patients rebuilt from a published Kaplan-Meier figure."""
