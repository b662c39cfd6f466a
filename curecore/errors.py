"""Refusals. Each message names what is wrong, why, and what to try."""


class CureError(Exception):
    """The base of every refusal that Curecore makes."""


class InputError(CureError):
    """A file, a column or a setting cannot be used as it stands."""


class ModelError(CureError):
    """The model cannot be specified on these data."""


class FitError(CureError):
    """The computation did not reach an answer that can be trusted."""
