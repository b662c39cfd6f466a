"""Fields whose values belong to a draft, and so last as long as it does."""

from collections.abc import Callable
from typing import Any

from pages.parts.start.figure.draft import Draft
from pages.parts.ui.widgets import bound


def field(
    draft: Draft, widget: Callable[..., Any], label: str, *args: Any, key: str, default: Any, **options: Any
) -> Any:
    draft.typed[key] = shown(
        draft, widget, label, *args, key=key, value=draft.typed.get(key, default), **options
    )
    return draft.typed[key]


def shown(draft: Draft, widget: Callable[..., Any], label: str, *args: Any, key: str, **options: Any) -> Any:
    """For a value that the caller keeps."""
    return bound(widget, label, *args, key=f"figure-{draft.number}-{key}", **options)
