"""How the diagnostics lay out a figure of small panels."""

import textwrap

_TITLE_CHARACTERS = 32


def columns_for(panels: int) -> int:
    return 2 if panels == 4 else min(panels, 3)


def panel_title(text: str) -> str:
    return textwrap.fill(text, _TITLE_CHARACTERS, max_lines=2, placeholder="…")


def shortened(text: str, characters: int) -> str:
    return text if len(text) <= characters else text[: characters - 1] + "…"
