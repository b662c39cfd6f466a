"""Text that XML can hold. Word, Excel and SVG files are all XML."""

import re

_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def xml_text(text: str) -> str:
    """Replace the control characters that would make a file unreadable."""
    return _FORBIDDEN.sub("\ufffd", text)
