"""What every saved step and setting is built on."""

from typing import Self

from pydantic import BaseModel, ConfigDict, ValidationError

from curecore.errors import InputError
from curecore.wording import counted, quoted


class Declared(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)

    @classmethod
    def checked(cls, **fields: object) -> Self:
        """Build from what a user typed, refusing in plain words."""
        try:
            return cls.model_validate(fields)
        except ValidationError as error:
            fault = error.errors()[0]
            place = ".".join(part for part in fault["loc"] if isinstance(part, str))
            if fault["type"] == "too_short":
                least = counted(fault["ctx"]["min_length"], "item")
                raise InputError(f"Give at least {least} for '{place}'.") from None
            if fault["type"] == "string_too_short":
                raise InputError(f"The {place} cannot be empty.") from None
            cause = fault["msg"].replace("Input should", "It should").removeprefix("Value error, ")
            raise InputError(
                f"{quoted(fault['input'])} is not valid for '{place}'. {cause.partition(', unable')[0]}."
            ) from None
