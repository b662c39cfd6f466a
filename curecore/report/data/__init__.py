"""The patients, their characteristics and what is missing."""
