"""A report as chapters of blocks, and the numbering that every format shares."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Generic, TypeVar

from curecore.progress import Progress
from curecore.render.blocks import Block, Details, Heading, Table
from curecore.render.charts.chart import Chart

FIGURE_MM = 158  # the width at which a figure is printed, which makes its text 7 pt

Exhibit = TypeVar("Exhibit", bound=Table | Chart)
Drawn = TypeVar("Drawn")


@dataclass(frozen=True)
class Chapter:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Title:
    """A heading at its place in the document. Chapters have depth 1."""

    text: str
    depth: int


@dataclass(frozen=True)
class Numbered(Generic[Exhibit]):
    """A table or a figure with its number."""

    block: Exhibit
    number: int

    @property
    def kind(self) -> str:
        return "Table" if isinstance(self.block, Table) else "Figure"

    @property
    def label(self) -> str:
        return f"{self.kind} {self.number}"


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    chapters: Sequence[Chapter]

    def items(self) -> list["Title | Numbered | Block"]:
        """Everything in reading order: details unfolded; chapters, tables and figures numbered."""
        counts: Counter[type] = Counter()
        items: list[Title | Numbered | Block] = []
        for number, chapter in enumerate(self.chapters, 1):
            items.append(Title(f"{number}. {chapter.title}", 1))
            for item in _unfolded(chapter.blocks, 1):
                if isinstance(item, Table | Chart):
                    counts[type(item)] += 1
                    items.append(Numbered(item, counts[type(item)]))
                else:
                    items.append(item)
        return items

    def numbered(self, kind: type[Exhibit]) -> list[Numbered[Exhibit]]:
        return [item for item in self.items() if isinstance(item, Numbered) and isinstance(item.block, kind)]

    def draw_figures(self, draw: Callable[[Chart], Drawn], progress: Progress) -> dict[Chart, Drawn]:
        """Figures take most of the time of any export, so its progress is counted in them."""
        figures, drawn = self.numbered(Chart), {}
        pool = ThreadPoolExecutor(2)  # one figure is compressed while the next is drawn
        try:
            for item, future in [(item, pool.submit(draw, item.block)) for item in figures]:
                progress(item.number / (len(figures) + 2), f"Drawing figure {item.number} of {len(figures)}")
                drawn[item.block] = future.result()
        finally:
            pool.shutdown(cancel_futures=True)
        progress(1 - 1 / (len(figures) + 2), "Putting the file together")
        return drawn


def _unfolded(blocks: Sequence[Block], parent: int) -> Iterator[Title | Block]:
    depth = parent
    for block in blocks:
        if isinstance(block, Heading):
            depth = min(parent + block.level, 3)
            yield Title(block.text, depth)
        elif isinstance(block, Details):
            # A lone table or figure already has a title.
            if len(block.blocks) > 1 or not any(isinstance(one, Table | Chart) for one in block.blocks):
                yield Title(block.title, min(depth + 1, 3))
            yield from _unfolded(block.blocks, depth + 1)
        else:
            yield block
