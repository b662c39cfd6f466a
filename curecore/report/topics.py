"""Each topic's blocks and methods sentences, found by its name in the plan."""

from importlib import import_module
from typing import Any

from curecore.render.blocks import Block
from curecore.report.vocabulary import Vocabulary


def topic_blocks(topic: str, result: Any, words: Vocabulary, unit: str | None) -> list[Block]:
    return _function(topic, "blocks")(result, words, unit)


def topic_methods(topic: str, result: Any) -> str:
    return _function(topic, "methods")(result)


def _function(topic: str, kind: str) -> Any:
    return getattr(import_module(f"curecore.report.{topic}"), f"{topic}_{kind}")
