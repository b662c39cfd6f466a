"""How the diagnostics lay out a figure of small panels."""

import textwrap
from collections.abc import Sequence
from itertools import takewhile

_TITLE_CHARACTERS = 32


def columns_for(panels: int) -> int:
    return 2 if panels == 4 else min(panels, 3)


def panel_title(text: str) -> str:
    return textwrap.fill(text, _TITLE_CHARACTERS, max_lines=2, placeholder="…")


def shortened(text: str, characters: int) -> str:
    return text if len(text) <= characters else text[: characters - 1] + "…"


def shortened_apart(names: Sequence[str], characters: int) -> list[str]:
    """Names that would be cut to the same text each keep the place where they part from the others."""
    short = [shortened(name, characters) for name in names]
    for text in set(short):
        alike = [place for place, own in enumerate(short) if own == text]
        if len({names[place] for place in alike}) > 1:
            letters = zip(*(names[place] for place in alike), strict=False)
            shared = "".join(same[0] for same in takewhile(lambda same: len(set(same)) == 1, letters))
            start = max(shared.rfind(" ") + 1, len(shared) - characters // 2)
            rests = (
                shortened_apart([names[place][start:] for place in alike], characters) if start > 0 else []
            )
            for place, rest in zip(alike, rests, strict=False):
                short[place] = f"…{rest.removeprefix('…')}"
    return short
