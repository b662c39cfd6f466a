"""Choices as versioned, readable JSON: the analysis file, and the way that any other is read."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from pydantic import ValidationError

from curecore.analysis.declared import Choices
from curecore.analysis.plan import Analysis
from curecore.analysis.writing import PathLike, check_target, write_whole
from curecore.errors import CureError, InputError
from curecore.version import __version__
from curecore.wording import listed, quoted

MOST_BYTES = 5_000_000
_LINE_LENGTH = 100

Saved = TypeVar("Saved", bound=Choices)


@dataclass(frozen=True)
class SavedFormat(Generic[Saved]):
    """The JSON file of a `model` with a `format` and a `version`. `source` says where a user gets one."""

    model: type[Saved]
    noun: str
    source: str

    def load(self, path: PathLike) -> Saved:
        try:
            with Path(path).expanduser().open("rb") as file:
                return self.read(file.read(MOST_BYTES + 1), Path(path).name)
        except FileNotFoundError:
            raise InputError(f"There is no {self.noun} file '{path}'. Check its name and folder.") from None
        except OSError as error:
            raise InputError(f"The {self.noun} file '{path}' cannot be opened: {error.strerror}.") from None

    def read(self, content: bytes, name: str) -> Saved:
        fields, newest = self._parse(content, name), self.model.model_fields["version"].default
        if not isinstance(fields, dict) or fields.get("format") != self._format:
            raise self._foreign(name)
        version, writer = fields.get("version"), fields.pop("curecore", None)
        if type(version) is not int or version < 1:
            raise InputError(f"'{name}' is damaged: it has no format version. {self._remedy}")
        if version > newest:
            saved_by = f"Curecore {quoted(writer)}" if isinstance(writer, str) else "Curecore"
            raise InputError(
                f"'{name}' was saved by a newer version of {saved_by}, in format {version}. This is Curecore "
                f"{__version__}, which reads formats up to {newest}. Update Curecore to open it."
            )
        try:
            return self.model.model_validate(fields)
        except ValidationError as error:
            raise InputError(f"'{name}' is damaged: {_faults(error)}. {self._remedy}") from None
        except CureError as error:
            raise InputError(f"'{name}' is damaged. {error}") from None

    @property
    def _format(self) -> str:
        return self.model.model_fields["format"].default

    @property
    def _remedy(self) -> str:
        return f"Use an unchanged copy, or save the {self.noun} again."

    def _foreign(self, name: str) -> InputError:
        return InputError(
            f"'{name}' is not a Curecore {self.noun} file. Give the .json file from {self.source}."
        )

    def _parse(self, content: bytes, name: str) -> Any:
        if len(content) > MOST_BYTES:
            raise self._foreign(name)
        if not content.strip():
            raise InputError(f"'{name}' is empty. {self._remedy}")
        try:
            fields = json.loads(content, object_pairs_hook=_without_repeats)
            json.dumps(fields, ensure_ascii=False, allow_nan=False).encode()
        except json.JSONDecodeError as error:
            if not error.doc.lstrip().startswith("{"):
                raise self._foreign(name) from None
            raise InputError(
                f"'{name}' is damaged or cut short at line {error.lineno}, column {error.colno}. "
                f"{self._remedy}"
            ) from None
        except KeyError as error:
            raise InputError(
                f"'{name}' is damaged: it sets {quoted(error.args[0])} twice. {self._remedy}"
            ) from None
        except (ValueError, RecursionError):
            if self._format.encode() not in content:
                raise self._foreign(name) from None
            raise InputError(f"'{name}' is damaged: it is not valid JSON in UTF-8. {self._remedy}") from None
        return fields


ANALYSIS_FILE = SavedFormat(Analysis, "analysis", "the Report page or from `curecore analyse --save`")


def to_json(choices: Choices) -> bytes:
    """Every setting is written out, so that a later change of default cannot change the results."""
    fields = choices.model_dump(mode="json")
    heading = {"format": fields.pop("format"), "version": fields.pop("version"), "curecore": __version__}
    return f"{_indented(heading | fields, 0)}\n".encode()


def from_json(content: bytes, name: str = "the analysis file") -> Analysis:
    return ANALYSIS_FILE.read(content, name)


def load_analysis(path: PathLike) -> Analysis:
    """Open an analysis file of this or any earlier version.

    Args:
        path: The .json file.

    Returns:
        The plan, for `run_analysis`.
    """
    return ANALYSIS_FILE.load(path)


def check_analysis_target(path: PathLike, inputs: Iterable[PathLike] = ()) -> Path:
    target = check_target(path, inputs)
    if target.exists() and target.suffix.lower() != ".json":
        raise InputError(f"Cannot write '{path}': it exists and is not a .json file. Choose another name.")
    return target


def save_analysis(analysis: Analysis, path: PathLike) -> None:
    """Save a plan as JSON, never over its data.

    Args:
        analysis: The plan. An outcome's `analysis` also has the seed and the data's hashes.
        path: The file to write.
    """
    write_whole(check_analysis_target(path), to_json(analysis), analysis.data_hashes.values())


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, value in pairs:
        if key in fields:
            raise KeyError(key)
        fields[key] = value
    return fields


def _faults(error: ValidationError) -> str:
    faults: dict[str, str] = {}
    for fault in error.errors():
        # Pydantic tries each alternative of a union, and puts its type's name in the location.
        steps = [str(step) for step in fault["loc"]]
        place = ".".join(
            step for step in steps if "[" not in step and step not in ("str", "int", "float", "bool")
        )
        unknown = fault["type"] in ("extra_forbidden", "unexpected_keyword_argument")
        faults.setdefault(place, "is not a known setting" if unknown else f"is not valid ({fault['msg']})")
    return listed((f"{quoted(place)} {problem}" for place, problem in faults.items()), most=4)


def _indented(value: Any, depth: int) -> str:
    """As `json.dumps` with an indent, but what is short, or only numbers, keeps to one line."""
    flat = json.dumps(value, ensure_ascii=False)
    if len(flat) + 2 * depth <= _LINE_LENGTH - 20 or not isinstance(value, dict | list):
        return flat
    if isinstance(value, list) and all(isinstance(item, float | int) for item in value):
        return flat
    if isinstance(value, dict):
        lines = [f"{_indented(key, 0)}: {_indented(item, depth + 1)}" for key, item in value.items()]
    else:
        lines = [_indented(item, depth + 1) for item in value]
    body = ",\n".join("  " * (depth + 1) + line for line in lines)
    return f"{flat[0]}\n{body}\n{'  ' * depth}{flat[-1]}"
