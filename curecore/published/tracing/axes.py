"""From pixels to values and back. The centre of the top left pixel is (0, 0)."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from PIL import Image

from curecore.errors import InputError

_NEAREST_TICKS = 10  # pixels


@dataclass(frozen=True)
class Scale:
    """A linear axis: the pixel at which its value is 0, and the pixels to one unit."""

    zero: float
    unit: float

    def value(self, pixel: Any) -> Any:
        return (pixel - self.zero) / self.unit

    def pixel(self, value: Any) -> Any:
        return self.zero + value * self.unit


def time_scale(ticks: Any, width: int) -> Scale:
    scale = _scale(_ticks(ticks, "time", width))
    if scale.unit < 0:
        raise InputError("By the ticks of the time axis, time runs to the left. Check their two values.")
    if scale.zero < -2:
        raise InputError(
            "By the ticks of the time axis, time 0 is outside the picture. Check their two values."
        )
    return scale


def share_scale(ticks: Any, height: int) -> Scale:
    """Values above 1 are percentages."""
    pairs = _ticks(ticks, "survival", height)
    if pairs[:, 1].min() < 0 or pairs[:, 1].max() > 100:
        raise InputError("Give the ticks of the survival axis as shares from 0 to 1, or as percentages.")
    scale = _scale(pairs / [1, 100 if pairs[:, 1].max() > 1 else 1])
    if scale.unit > 0:
        raise InputError(
            "By the ticks of the survival axis, its values grow downwards. Check their two values, and that "
            "pixels are counted from the top."
        )
    return scale


def _ticks(ticks: Any, axis: str, size: int) -> np.ndarray:
    try:
        pairs = np.array(ticks, dtype=float)
    except (TypeError, ValueError):
        pairs = np.empty(0)
    if pairs.shape != (2, 2) or not np.isfinite(pairs).all():
        raise InputError(
            f"Give two ticks of the {axis} axis, each as its pixel and its value; got {ticks!r}."
        )
    if pairs[:, 0].min() < -1 or pairs[:, 0].max() > size:
        raise InputError(
            f"A tick of the {axis} axis is outside the picture, which has {size:,} pixels that way. "
            "Give each tick's pixel first, and then its value."
        )
    if abs(pairs[0, 0] - pairs[1, 0]) < _NEAREST_TICKS or pairs[0, 1] == pairs[1, 1]:
        raise InputError(
            f"The two ticks of the {axis} axis have the same place or value. Take two far apart."
        )
    return pairs


def _scale(pairs: np.ndarray) -> Scale:
    (first, first_value), (second, second_value) = pairs.tolist()
    unit = (second - first) / (second_value - first_value)
    return Scale(first - first_value * unit, unit)


def nearest_tick(image: Image.Image, x: float, y: float, axis: Literal["x", "y"], reach: float) -> float:
    """The centre of a tick mark within `reach` pixels of a click, along that axis; or else the click."""
    along = x if axis == "x" else y
    side = int(2 * reach) + 2
    left, top = round(x) - side, round(y) - side
    if min(left, top) < 0 or left + 2 * side >= image.width or top + 2 * side >= image.height:
        return along
    patch = np.asarray(image.crop((left, top, left + 2 * side + 1, top + 2 * side + 1)).convert("L"), float)
    profile = np.abs(patch - np.median(patch)).mean(axis=0 if axis == "x" else 1)
    profile -= np.median(profile)
    pixels = round(along) + np.arange(-side, side + 1)
    peak = np.where(np.abs(pixels - along) <= reach, profile, 0).argmax()
    weights = np.where(np.abs(pixels - pixels[peak]) <= reach, profile - profile[peak] / 3, 0).clip(0)
    return float(np.average(pixels, weights=weights)) if profile[peak] > 12 else along
