"""Put a run's caveats on every figure and table, so that none can travel without them."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from curecore.analysis.claims import Claims
from curecore.render.blocks import Block, Details, Table
from curecore.render.charts.chart import Chart, Texts
from curecore.render.document import Exhibit

_OF_THE_CURE_MODEL = re.compile(r"(?<![a-z])(?:(?:un)?cured?|incidence\)|latency)(?![a-z])", re.IGNORECASE)


def with_notes(blocks: Iterable[Block], claims: Claims) -> list[Block]:
    return [
        replace(block, blocks=with_notes(block.blocks, claims))
        if isinstance(block, Details)
        else noted(block, claims)
        if isinstance(block, Table | Chart)
        else block
        for block in blocks
    ]


def noted(exhibit: Exhibit, claims: Claims) -> Exhibit:
    in_words = isinstance(exhibit, Table) and exhibit.values is None and not any(exhibit.numeric_columns())
    about_cure = is_about_cure(exhibit)
    model = [f"Main model: {claims.model}."] if about_cure and claims.model and not in_words else []
    return replace(exhibit, note=" ".join([*claims.caveats(about_cure), *model]))


def is_about_cure(exhibit: Table | Chart) -> bool:
    """Judged by its own words, so that a new exhibit needs to declare nothing."""
    return any(_OF_THE_CURE_MODEL.search(text) for text in _texts(exhibit))


def _texts(exhibit: Table | Chart) -> Iterator[str]:
    yield from (exhibit.title, exhibit.caption)
    if isinstance(exhibit, Table):
        for frame in (exhibit.frame, exhibit.values):
            if frame is not None:
                yield from map(str, frame.columns)
                yield from map(str, set(frame.select_dtypes(exclude="number").astype(str).to_numpy().flat))
        return
    yield exhibit.alt
    for panel in exhibit.panels:
        yield from (panel.title, panel.x.title, panel.y.title)
        for mark in panel.marks:
            yield from mark.text if isinstance(mark, Texts) else [getattr(mark, "name", "")]
