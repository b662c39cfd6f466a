"""A notice as the reader of a report needs it, who has neither the dashboard nor the data at hand."""

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

from curecore.notices import Notice
from curecore.render.blocks import Block, Details

_CONTROL = (
    r"(?<![\w'-])--[a-z]|\b[A-Z][\w-]+ page\b|\bSettings\b|\b(?:on|under) (?:Data|Model|Results|Checks)\b"
)
_BRACKET = re.compile(rf" \((?=[^()]*(?:{_CONTROL}))[^()]*\)")
# The user's own names and values, in which nothing is a control or ends a sentence.
_QUOTED = re.compile(r"(?<!\w)'.*?'(?!\w)")
_SENTENCE_END = re.compile(r"(?<=[.?]) (?=[A-Z'“])")
_ROWS = r"rows? \d+(?:, \d+)*(?: and (?:[\d,]+ more|\d+))?"


def sentences(text: str) -> list[str]:
    ends = [found.start() for found in _SENTENCE_END.finditer(_masked(text))]
    return [text[start + 1 : stop] for start, stop in pairwise([-1, *ends, len(text)])]


def _masked(text: str) -> str:
    return _QUOTED.sub(lambda found: "'" * len(found[0]), text)


def without_flags(text: str) -> str:
    """For a page, where a remedy such as "on the Model page, or --life-table" needs only its first half."""
    return re.sub(r",? or (?:with )?--[a-z][\w-]*", "", text)


def for_reader(notice: Notice, row_numbers: bool = True) -> Notice:
    """Less any remedy that names a flag or a page. The first sentence is the finding, and always stays."""
    text = notice.text
    for bracket in reversed(list(_BRACKET.finditer(_masked(text)))):
        text = text[: bracket.start()] + text[bracket.end() :]
    first, *rest = sentences(text)
    text = " ".join([first, *(one for one in rest if not re.search(_CONTROL, _masked(one)))])
    if not row_numbers:
        text = re.sub(rf" \({_ROWS}\)|: {_ROWS}(?=\.)", "", text)
        text = re.sub(_ROWS, lambda rows: "some rows" if rows[0].startswith("rows") else "one row", text)
    return replace(notice, text=text)


def all_for_reader(blocks: Iterable[Block], row_numbers: bool) -> list[Block]:
    return [
        replace(block, blocks=all_for_reader(block.blocks, row_numbers))
        if isinstance(block, Details)
        else for_reader(block, row_numbers)
        if isinstance(block, Notice)
        else block
        for block in blocks
    ]
