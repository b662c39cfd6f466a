"""Products over a batch of data sets."""

from curecore.arrays import Floats


def linear_predictor(coefficients: Floats, matrix: Floats) -> Floats:
    """(sets, columns) and (sets, columns, patients) -> (sets, patients)."""
    return (coefficients[:, None, :] @ matrix)[:, 0]


def weighted_sums(matrix: Floats, weights: Floats) -> Floats:
    """(sets, columns, patients) and (sets, patients) -> (sets, columns)."""
    return (matrix @ weights[:, :, None])[:, :, 0]
