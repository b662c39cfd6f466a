"""What is drawn on a plot, apart from its paper, bands and grid; and how like one curve's pen it is."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import ndimage

_WIDEST_LINE = 15  # pixels. Whatever is wider both ways is a band, and counts as paper.
_DARKEST_BAND, FAINTEST = 75, 12.0  # of 255


@dataclass(frozen=True)
class Pen:
    """How a curve is drawn, in the terms of `Ink`. `duty` is the share of its length that has ink."""

    darkness: float
    peak: float
    hue: np.ndarray
    paper: float
    duty: float = 1.0

    @property
    def solid(self) -> bool:
        return self.duty > 0.95

    def shares_hue(self, other: "Pen") -> bool:
        return float(np.linalg.norm(self.hue - other.hue)) < 0.3

    def shares_shade(self, other: "Pen") -> bool:
        return max(self.peak, other.peak) < 1.3 * min(self.peak, other.peak)


@dataclass(frozen=True, eq=False)
class Ink:
    """Arrays of rows by columns; `hue` has the three channels first.

    `sharp` is how much darker a pixel is than the `paper` around it. `darkness` is that blurred a little,
    so that it does not depend on how a thin line falls on the pixels. A line's edge is paler than its
    middle, but has the same `hue`: how each channel's darkness differs from the mean.
    """

    sharp: np.ndarray
    darkness: np.ndarray
    hue: np.ndarray
    paper: np.ndarray

    @classmethod
    def of(cls, pixels: np.ndarray, ruled: tuple[slice, slice]) -> Self:
        """`ruled` is the part that is surely within the axes, and which every grid line crosses."""
        channels = np.ascontiguousarray(np.moveaxis(pixels, 2, 0))
        if np.median(channels[:, ruled[0], ruled[1]][:, ::4, ::4]) < 100:
            channels = 255 - channels
        paper = ndimage.grey_closing(channels, size=(1, _WIDEST_LINE, _WIDEST_LINE))
        # Crowded censoring marks make a bar as wide as a band, but much darker.
        around = ndimage.grey_closing(channels, size=(1, 3 * _WIDEST_LINE, 3 * _WIDEST_LINE))
        paper = np.where((around - paper).mean(axis=0, dtype=np.float32) > _DARKEST_BAND, around, paper)
        drawn = (paper - channels).astype(np.float32)
        # An axis or a grid line runs the whole way. No curve does, though a plateau may come near.
        rows = np.quantile(drawn[:, :, ruled[1]][:, :, ::3], 0.04, axis=2).astype(np.float32)
        columns = np.quantile(drawn[:, ruled[0]][:, ::3], 0.04, axis=1).astype(np.float32)
        drawn = (drawn - np.maximum(rows[:, :, None], columns[:, None, :])).clip(0)
        blurred = ndimage.gaussian_filter(drawn, (0, 0.8, 0.8), truncate=2.5)
        darkness = blurred.mean(axis=0)
        hue = (blurred - darkness) / (darkness + 4)
        return cls(drawn.mean(axis=0), darkness, hue, paper.mean(axis=0, dtype=np.float32))

    @cached_property
    def peak(self) -> np.ndarray:
        """The shade of the line that a pixel belongs to."""
        return spread(self.sharp, 1)

    @cached_property
    def centre(self) -> np.ndarray:
        """Highest along the middle of a line, also where censoring marks crowd into a thick bar."""
        return 0.4 * self.darkness + sum(
            0.35 * ndimage.uniform_filter(self.darkness, size) for size in (5, _WIDEST_LINE)
        )

    def part(self, rows: slice, columns: slice) -> "Ink":
        return Ink(
            *(layer[..., rows, columns] for layer in (self.sharp, self.darkness, self.hue, self.paper))
        )

    def pen_at(self, rows: np.ndarray, columns: np.ndarray) -> Pen:
        """Of a stretch of a curve, which may have gaps, and censoring marks that are darker than itself."""
        darkness, sharp = self.darkness[rows, columns], self.sharp[rows, columns]
        gap = sharp < 0.3 * np.quantile(sharp, 0.6)
        # A path may cut a corner by a pixel, which is no gap.
        duty = 1 - ndimage.binary_opening(gap, np.ones(2)).mean()
        inked = ~gap & (darkness >= 0.45 * np.quantile(darkness, 0.7)) | (darkness == darkness.max())
        at = rows[inked], columns[inked]
        return Pen(
            max(float(np.quantile(darkness[inked], 0.25)), FAINTEST),
            max(float(np.median(self.peak[at])), FAINTEST),
            np.median(self.hue[:, *at], axis=1),
            float(np.median(self.paper[at])),
            float(duty),
        )

    def same_hue(self, pen: Pen) -> np.ndarray:
        """From 0 to 1. JPEG drains the colour from a thin line unevenly, so a paler tint will do."""
        vividness = float(pen.hue @ pen.hue)
        tint = (np.tensordot(pen.hue, self.hue, 1) / (vividness + 1e-6)).clip(0.6, 1.3)
        distance = np.sqrt(((self.hue - tint * pen.hue[:, None, None]) ** 2).sum(axis=0))
        return _ramp(distance / (1 + 0.3 * vividness**0.5), 0.38, 0.16)

    def weigh(self, pen: Pen, rivals: Iterable[Pen], taken: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """How like the pen's each pixel is, from 0 to 1; and what a path gains or loses there.

        Its own ink gains. Other ink may hide it, and costs little, as do the pixels `taken` by other curves.
        Bare paper costs a solid line much, and a dashed one little as long as a dash is near.
        """
        contrast = (1 - (pen.paper - self.paper) / pen.peak).clip(0.35, 1.1)  # less on a band
        relative, shade = self.darkness / (contrast * pen.darkness), self.peak / (contrast * pen.peak)
        likeness, covered = self.same_hue(pen) * _ramp(relative, 0.4, 0.8), _ramp(relative, 0.3, 0.7)
        worth = 0.5 + 0.7 * np.sqrt(np.minimum(self.centre / (contrast * pen.darkness), 3).clip(0))
        worth *= 1 - 0.6 * _ramp(shade, 1.5, 2.1)
        for rival in rivals:
            if pen.shares_hue(rival) and not pen.shares_shade(rival):
                ratio = rival.peak / pen.peak
                worth *= 1 - 0.6 * _ramp(shade, ratio**0.3, ratio**0.7)
        if pen.solid:
            # Blurring closes the gaps between a label's letters, which are what tells it from a line.
            unbroken = _ramp(self.sharp / (contrast * pen.darkness), 0.25, 0.6)
            likeness, covered = likeness * unbroken, covered * unbroken
            bare: np.ndarray | np.float32 = np.float32(6)
        else:
            in_a_gap = np.float32(np.clip(0.25 * pen.duty / (1 - pen.duty), 0.1, 0.8))
            bare = np.where(spread((likeness > 0.5) & ~taken, 6), in_a_gap, np.float32(2.5))
        rewards = likeness * worth - (1 - likeness) * (bare * (1 - covered) + 0.2 * covered)
        rewards[taken] = 0.02 * likeness[taken] - 0.1 - 0.2 * (1 - covered[taken])
        return likeness, rewards


def spread(values: np.ndarray, reach: int) -> np.ndarray:
    """The largest value within `reach` rows and columns. For a short reach this is quicker than SciPy's."""
    values = values.copy()
    for view in (values, values.T):
        for _ in range(reach):
            np.maximum(view[1:], view[:-1].copy(order="K"), out=view[1:])
            np.maximum(view[:-1], view[1:].copy(order="K"), out=view[:-1])
    return values


def _ramp(values: np.ndarray, none: float, full: float) -> np.ndarray:
    return ((values - none) / (full - none)).clip(0, 1)
