"""The resume file: one line for the design, then one for each finished replicate."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any, BinaryIO

from pydantic import TypeAdapter, ValidationError

from curecore.errors import InputError
from curecore.simulation.replicate import Replicate, StudyDesign
from curecore.version import __version__

FORMAT, VERSION = "curecore-simulation", 1
_LONGEST_HEADER = 1_000_000
_REPLICATE = TypeAdapter(Replicate)
_CHOOSE_ANOTHER = "It is unchanged. Choose another file name to start afresh."


class Journal:
    """Lines are only ever appended, so an interruption can spoil the last one and no other."""

    def __init__(self, path: str | Path) -> None:
        self.path = Path(path)
        self._saved = self._read_design()

    @property
    def seed(self) -> int | None:
        """The seed of the study under way, if there is one."""
        return None if self._saved is None else self._saved.seed

    @property
    def writer(self) -> str:
        """The version of Curecore that began the file."""
        return __version__ if self._saved is None else self._saved.curecore

    def resume(self, design: StudyDesign) -> list[Replicate]:
        """The replicates finished so far. Begins the file if it is new, and refuses another study's."""
        if self._saved is None:
            self._append({"format": FORMAT, "version": VERSION, "design": asdict(design)})
            return []
        # Compared as text, because the order of the terms is the order of the saved estimates.
        saved, given = _settings(self._saved), _settings(design)
        if differing := [name for name in given if json.dumps(saved.get(name)) != json.dumps(given[name])]:
            name = differing[0]
            raise InputError(
                f"'{self.path}' holds another study: its {name} is {saved.get(name)}, not {given[name]}. "
                f"Give the same settings to resume it. {_CHOOSE_ANOTHER}"
            )
        content = self.path.read_bytes()
        *lines, torn = content.split(b"\n")
        replicates = [self._parse(line, place, design) for place, line in enumerate(lines[1:], 2)]
        if torn:
            with self._writing() as file:
                file.truncate(len(content) - len(torn))
        return replicates

    def record(self, replicate: Replicate) -> None:
        self._append(asdict(replicate))

    def _append(self, content: dict[str, Any]) -> None:
        with self._writing() as file:
            file.write(f"{json.dumps(content)}\n".encode())

    @contextmanager
    def _writing(self) -> Iterator[BinaryIO]:
        try:
            with self.path.open("ab") as file:
                yield file
        except OSError as error:
            raise InputError(
                f"Cannot write to '{self.path}': {error.strerror}. Choose a file in a folder that exists "
                "and has room."
            ) from None

    def _read_design(self) -> StudyDesign | None:
        try:
            with self.path.open("rb") as file:
                first = file.readline(_LONGEST_HEADER)
        except FileNotFoundError:
            return None
        except OSError as error:
            raise InputError(f"Cannot read '{self.path}': {error.strerror}. Choose another file.") from None
        if not first:
            return None
        try:
            header = json.loads(first) if first.endswith(b"\n") else None
        except ValueError:
            header = None
        if isinstance(header, dict) and header.get("format") == FORMAT:
            if (version := header.get("version")) != VERSION:
                raise InputError(
                    f"'{self.path}' is in version {version} of the resume format, and this Curecore reads "
                    f"version {VERSION}. Update Curecore to resume it. {_CHOOSE_ANOTHER}"
                )
            with suppress(ValidationError):
                return TypeAdapter(StudyDesign).validate_python(header.get("design"))
        raise InputError(f"'{self.path}' is not the resume file of a simulation. {_CHOOSE_ANOTHER}")

    def _parse(self, line: bytes, place: int, design: StudyDesign) -> Replicate:
        terms = {scenario.name: len(scenario.truth) for scenario in design.scenarios}
        try:
            replicate = _REPLICATE.validate_json(line)
            shape = {method: len(attempt.intervals) for method, attempt in replicate.attempts.items()}
            if shape == dict.fromkeys(design.analyses.methods, terms.get(replicate.scenario)):
                return replicate
        except ValidationError:
            pass
        raise InputError(
            f"Line {place} of '{self.path}' is damaged. Delete that line, and its replicate will run again."
        )


def _settings(design: StudyDesign) -> dict[str, Any]:
    """A design's settings, by the names that a refusal gives them."""
    return {
        "seed": design.seed,
        "list of scenarios": [scenario.name for scenario in design.scenarios],
        **{f"setting '{name}'": value for name, value in asdict(design.analyses).items()},
        **{
            f"setting '{name}' in scenario {scenario.name}": value
            for scenario in design.scenarios
            for name, value in asdict(scenario).items()
        },
    }
