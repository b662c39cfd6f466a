"""How much room text takes, in pixels, and how to break it into lines that fit."""

import re
import unicodedata
from functools import cache

from curecore.render.charts.chart import FONT_SIZE

LINE_HEIGHT = 18
# In ems, a little above Arial's, so that they serve for the fonts that stand in for it too.
_EMS = {" \u00a0ijl.,:;'!|I": 0.28, "ftr()[]/-": 0.37, "mwMW%@←→—…": 0.88, "<>=+−×≥≤": 0.72}
_USUAL_EM, _CAPITAL_EM, _BOLD = 0.56, 0.66, 1.13


@cache
def _ems(character: str) -> float:
    if unicodedata.east_asian_width(character) in "WF":
        return 1.0
    listed = (width for characters, width in _EMS.items() if character in characters)
    return next(listed, _CAPITAL_EM if character.isupper() else _USUAL_EM)


def text_width(text: str, bold: bool = False) -> float:
    return FONT_SIZE * (_BOLD if bold else 1.0) * max(sum(map(_ems, line)) for line in text.split("\n"))


def line_count(text: str) -> int:
    return text.count("\n") + 1 if text else 0


def widest_word(text: str, bold: bool = False) -> float:
    return max((text_width(word, bold) for word in re.split("[ \n]", text)), default=0.0)


def wrapped(text: str, width: float, bold: bool = False) -> str:
    """Nothing is cut off: a word that is too long by itself is broken. Text that fits is left as it is."""
    if text_width(text, bold) <= width:
        return text
    lines = [""]
    # A line that goes on in lower case, or ends in "vs", was only broken to fit another width.
    for word in re.findall(r"[^ \n]+|\n", re.sub(r"\n(?=[a-z(])|(?<= vs)\n", " ", text)):
        if word == "\n":
            lines.append("")
        elif lines[-1] and text_width(f"{lines[-1]} {word}", bold) <= width:
            lines[-1] += f" {word}"
        else:
            lines += [""] if lines[-1] else []
            for character in word:
                if lines[-1] and text_width(lines[-1] + character, bold) > width:
                    lines.append("")
                lines[-1] += character
    return "\n".join(lines)
