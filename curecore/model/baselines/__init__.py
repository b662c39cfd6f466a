"""The course of the uncured: each baseline's likelihood and curve."""
