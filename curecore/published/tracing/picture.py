"""Open a PNG, a JPEG or a page of a PDF, in memory."""

import io
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from PIL import Image, ImageOps

from curecore.data.files.isolation import run_worker
from curecore.data.table import Source
from curecore.errors import InputError
from curecore.wording import counted, quoted

MOST_MEGABYTES, MOST_MEGAPIXELS = 50, 40
PDF_DOTS_PER_INCH = 200
_SIGNATURES = (b"\x89PNG", b"\xff\xd8\xff")
_SMALLER = "Take a screenshot of the figure alone, and give that."


@dataclass(frozen=True, eq=False)
class Picture:
    """`image` is in RGB. `pages` counts those of its file."""

    image: Image.Image
    pages: int = 1


def is_picture(source: Source) -> bool:
    return source.content.startswith(_SIGNATURES) or _is_pdf(source)


def _is_pdf(source: Source) -> bool:
    return b"%PDF-" in source.content[:1024] and not source.content.startswith(_SIGNATURES)


def open_picture(file: Any, page: int = 1) -> Picture:
    """From a path or an open file. One that is too large is refused before its pixels are read."""
    source = Source.load(file)
    name = quoted(source.name)
    if not is_picture(source):
        raise InputError(f"{name} is not a PNG, JPEG or PDF file. Save the figure as one of those.")
    if len(source.content) > MOST_MEGABYTES * 2**20:
        raise InputError(f"{name} is over the limit of {MOST_MEGABYTES} MB for a figure. {_SMALLER}")
    if not isinstance(page, int | np.integer):
        raise InputError(f"Give the page as a whole number, from 1; got {page!r}.")
    picture = _pdf_page(source, int(page)) if _is_pdf(source) else Picture(_bitmap(source))
    if not 1 <= page <= picture.pages:
        raise InputError(f"{name} has {counted(picture.pages, 'page')}, and so no page {page}.")
    return picture


def _too_many_pixels(source: Source) -> InputError:
    return InputError(
        f"{quoted(source.name)} is over the limit of {MOST_MEGAPIXELS} million pixels. {_SMALLER}"
    )


def _bitmap(source: Source) -> Image.Image:
    try:
        with warnings.catch_warnings(action="ignore"):  # of its size, or of untidy metadata
            opened = Image.open(io.BytesIO(source.content), formats=("PNG", "JPEG"))
            if opened.width * opened.height > MOST_MEGAPIXELS * 10**6:
                raise _too_many_pixels(source)
            opened.load()
            ImageOps.exif_transpose(opened, in_place=True)
    except Image.DecompressionBombError:
        raise _too_many_pixels(source) from None
    except (OSError, ValueError, SyntaxError):
        raise InputError(f"{quoted(source.name)} is damaged or cut off. Copy or save it again.") from None
    image: Image.Image = opened
    if image.mode.startswith("I"):  # 16 bits of grey, which `convert` would clip
        image = Image.fromarray((np.asarray(image) >> 8).astype(np.uint8))
    opaque = image.mode == "RGBA" and image.getchannel("A").getextrema()[0] == 255
    if image.has_transparency_data and not opaque:
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
    return image if image.mode == "RGB" else image.convert("RGB")


def _pdf_page(source: Source, page: int) -> Picture:
    options = {"page": page, "scale": PDF_DOTS_PER_INCH / 72, "most_pixels": MOST_MEGAPIXELS * 10**6}
    try:
        pages, size, pixels = run_worker("pdf_page", "PDF", source.content, **options)
    except InputError:
        raise InputError(
            f"{quoted(source.name)} cannot be drawn: it may be damaged, or need a password. {_SMALLER}"
        ) from None
    if any(size) and not pixels:
        raise _too_many_pixels(source)
    return Picture(Image.frombytes("RGB", size, pixels), pages)
