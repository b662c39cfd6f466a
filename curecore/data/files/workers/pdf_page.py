"""Draw one page of a PDF. PDFium cannot serve two threads at once, which is another reason for a worker."""

from collections.abc import Callable


def unpack(
    content: bytes, check_shape: Callable[[int, int], None], page: int, scale: float, most_pixels: int
) -> tuple[int, tuple[int, int], bytes]:
    """The number of pages, and this one's size and RGB pixels: none if it is absent or too large."""
    import pypdfium2

    document = pypdfium2.PdfDocument(content)
    if not 1 <= page <= len(document):
        return len(document), (0, 0), b""
    width, height = (round(scale * side) for side in document[page - 1].get_size())
    if width * height > most_pixels:
        return len(document), (width, height), b""
    picture = document[page - 1].render(scale=scale).to_pil().convert("RGB")
    return len(document), picture.size, picture.tobytes()
