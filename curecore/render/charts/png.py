"""Pack a drawn figure's pixels as a PNG file.

Pillow tries five filters on every row, which takes four times as long and makes a chart no smaller.
"""

import struct
import zlib

import numpy as np
from numpy.typing import NDArray

_INCHES_PER_METRE = 1 / 0.0254


def as_png(rgba: NDArray[np.uint8], dpi: float) -> bytes:
    """`rgba` is (rows, columns, 4). Other threads can run meanwhile."""
    height, width, _ = rgba.shape
    rows = np.zeros((height, 1 + 4 * width), dtype=np.uint8)  # each opens with its filter, which is none
    rows[:, 1:] = rgba.reshape(height, -1)
    per_metre = round(dpi * _INCHES_PER_METRE)
    chunks = {
        b"IHDR": struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0),  # four channels of 8 bits
        b"pHYs": struct.pack(">IIB", per_metre, per_metre, 1),
        b"IDAT": zlib.compress(rows.data, 1),
        b"IEND": b"",
    }
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(body)) + name + body + struct.pack(">I", zlib.crc32(name + body))
        for name, body in chunks.items()
    )
