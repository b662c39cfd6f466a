"""What every saved setting is built on."""

from typing import Any, Self

from pydantic import ConfigDict

from curecore.data.prepare.declared import Declared

CellValue = bool | int | float | str


class Choices(Declared):
    """Frozen, and strict about names: a misspelt setting must not pass for a default."""

    model_config = ConfigDict(coerce_numbers_to_str=False)

    def changed(self, **changes: Any) -> Self:
        """A copy with some fields replaced, checked as a new one would be."""
        return type(self)(**(dict(self) | changes))
