"""Lay the Python reference out as Markdown."""

import inspect
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import curecore as cc
from docs.api.contents import MEMBERS, OPENING, SELF_EVIDENT, TOPICS
from docs.api.docstrings import docstring, member, returned, signature

PAGE = Path(__file__).with_name("README.md")
_SAID_IN_THE_OPENING = ("notices", "level")
_LEAST_SHARED = 3  # functions that must give an argument one meaning, for it to be explained once

CALLED = {topic: [getattr(cc, name) for name in names.split()] for topic, (names, _) in TOPICS.items()}
_ALL_CALLED = [one for called in CALLED.values() for one in called]
RESULTS = {
    topic: [
        result
        for result in dict.fromkeys([*map(returned, CALLED[topic]), *reached])
        if result and result not in _ALL_CALLED
    ]
    for topic, (_, reached) in TOPICS.items()
}
_ANCHORS = {one: one.__name__.lower() for one in _ALL_CALLED} | {
    one: f"result-{one.__name__.lower()}" for results in RESULTS.values() for one in results
}
_MEANINGS = Counter(pair for one in _ALL_CALLED for pair in docstring(one).arguments.items())
_SHARED = dict(pair for pair, count in reversed(_MEANINGS.most_common()) if count >= _LEAST_SHARED)
_FIRST_TO_EXPLAIN = {pair: one for one in reversed(_ALL_CALLED) for pair in docstring(one).arguments.items()}


def reference() -> str:
    contents = " · ".join(f"[{topic}](#{topic.lower().replace(' ', '-')})" for topic in TOPICS)
    blocks = [OPENING, contents, "## Shared arguments", "These hold unless an entry says otherwise."]
    blocks.append("\n".join(_bullets(dict(sorted(_SHARED.items())))))
    for topic in TOPICS:
        blocks.append(f"## {topic}")
        blocks += [block for one in CALLED[topic] for block in _called(one)]
        blocks += [block for one in RESULTS[topic] for block in _result(one)]
    return "\n\n".join(block for block in blocks if block) + "\n"


def _called(one: Any) -> Iterator[str]:
    yield f"### `{one.__name__}`"
    if not (inspect.isclass(one) and issubclass(one, Exception)):
        yield f"`{signature(one.__name__, one)}`"
    yield from docstring(one).paragraphs
    yield "\n".join(_arguments(one))
    yield _returns(one)
    yield from _members(one)


def _result(result: type) -> Iterator[str]:
    """Past its first paragraph and its columns, a result's docstring is for developers."""
    first, *rest = docstring(result).paragraphs
    yield f"### Result `{result.__name__}`"
    yield " ".join([first, *(paragraph for paragraph in rest if paragraph.startswith("Columns"))])
    yield from _members(result)


def _members(owner: type) -> Iterator[str]:
    plain, lines = [], []
    for name in MEMBERS.get(owner.__name__, "").split():
        function = member(owner, name)
        is_method = inspect.isfunction(getattr(owner, name, None))
        unsaid = name in _SAID_IN_THE_OPENING or _self_evident(owner, name)
        if not is_method and (function is None or not function.__doc__ or unsaid):
            plain.append(f"`{name}`")
            continue
        text = " ".join([*docstring(function).paragraphs, _returns(function) if is_method else ""])
        lines.append(f"- `{signature(name, function) if is_method else name}`: {text.strip()}")
        lines += [f"  {line}" for line in _arguments(function, _SAID_IN_THE_OPENING)]
    yield "\n".join([*lines, *([f"- Also {', '.join(plain)}."] if plain else [])])


def _arguments(one: Any, known: tuple[str, ...] = ()) -> list[str]:
    """Each meaning is spelt out once: among the shared ones, or under the first function that has it."""
    own: dict[str, str] = {}
    elsewhere: defaultdict[Any, list[str]] = defaultdict(list)
    for name, text in docstring(one).arguments.items():
        if _SHARED.get(name) == text or name in known or _self_evident(one, name):
            continue
        if (first := _FIRST_TO_EXPLAIN.get((name, text), one)) is one:
            own[name] = text
        else:
            elsewhere[first].append(f"`{name}`")
    pointers = (f"- {', '.join(names)}: As in {_link(first)}." for first, names in elsewhere.items())
    return [*_bullets(own), *pointers]


def _self_evident(owner: Any, name: str) -> bool:
    return name in SELF_EVIDENT.get(owner.__name__, "").split()


def _link(one: Any) -> str:
    return f"[`{one.__name__}`](#{_ANCHORS[one]})"


def _returns(one: Any) -> str:
    if (result := returned(one)) in _ANCHORS:
        return f"Returns {_link(result)}."
    text = docstring(one).returns
    return text if not text or text.startswith("Columns") else f"Returns {text[0].lower()}{text[1:]}"


def _bullets(arguments: dict[str, str]) -> list[str]:
    return [f"- `{name}`: {meaning}" for name, meaning in arguments.items()]
