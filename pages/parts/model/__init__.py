"""The model's roles and settings."""
