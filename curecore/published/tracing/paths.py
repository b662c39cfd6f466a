"""The best path through a plot that goes only right and down, as a survival curve does."""

from collections.abc import Sequence

import numpy as np

Pixel = tuple[int, int]  # row and column

# A fall counts for less than a level stretch, or every censoring mark and guide line would be worth a detour.
_FALL_WEIGHT = 0.5
_STRAIGHTNESS = 1e-3


def best_path(rewards: np.ndarray, through: Sequence[Pixel], open_ended: bool, give: int = 0) -> np.ndarray:
    """Its pixels in order, as rows and columns. If `open_ended`, it goes on for as long as that gains.

    It may pass `give` rows above or below any pixel but the first, since a click can be on a censoring mark.
    """
    pieces = [np.array([through[0]]).T]
    ends: list[Pixel | None] = [*through[1:], None] if open_ended else [*through[1:]]
    for place, ((row, left), end) in enumerate(zip(through, ends, strict=False)):
        top = max(row - give, 0) if place else row
        entries = row - top + 1 + (give if place else 0)
        if end is None:
            piece = _across(rewards[top:, left:], entries, None)
        else:
            box = rewards[top : end[0] + give + 1, left : end[1] + 1]
            # Where there is nothing to follow, go straight.
            rows, columns = np.ogrid[top - row : top - row + box.shape[0], : box.shape[1]]
            off_line = np.abs(rows * (end[1] - left) - columns * (end[0] - row)) / np.hypot(*box.shape)
            piece = _across(box - _STRAIGHTNESS * off_line, entries, max(end[0] - give - top, 0))
        pieces.append(piece[:, 1:] + [[top], [left]])
    rows, columns = np.concatenate(pieces, axis=1)
    return np.array([np.minimum.accumulate(rows[::-1])[::-1], columns])


def _across(rewards: np.ndarray, entries: int, first_exit: int | None) -> np.ndarray:
    """From one of the first rows on the left, to the right at `first_exit` or below; or else to anywhere."""
    level = np.ascontiguousarray(rewards.T, dtype=np.float64)
    fallen = _FALL_WEIGHT * level.cumsum(axis=1)
    # `entered` is the best total on entering a column at each row, less the gain of falling to that row.
    entered, totals = level - fallen, np.empty_like(level)
    before = np.full(level.shape[1], -np.inf)
    before[:entries] = 0
    for column in range(len(level)):
        entered[column] += before
        before = totals[column] = np.maximum.accumulate(entered[column]) + fallen[column]
    skipped = 0 if first_exit is None else totals.size - totals.shape[1] + first_exit
    last, row = divmod(skipped + int(totals.ravel()[skipped:].argmax()), totals.shape[1])
    pixels = []
    for column in range(last, -1, -1):
        entry = int(entered[column, : row + 1].argmax())
        pixels += [(passed, column) for passed in range(row, entry - 1, -1)]
        row = entry
    return np.array(pixels[::-1]).T


def runs(flags: np.ndarray) -> np.ndarray:
    """The start and the stop of each run of true values, one run to a row."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
