"""Write a file whole or not at all, and never over an input."""

import hashlib
import os
import re
import secrets
import shutil
import sys
from collections.abc import Collection, Iterable
from pathlib import Path

from curecore.errors import InputError

PathLike = str | os.PathLike[str]


def check_target(path: PathLike, inputs: Iterable[PathLike] = (), hashes: Collection[str] = ()) -> Path:
    """Refuse a place that cannot or must not be written, and return it with any links followed.

    An input is known by its path, or by the SHA-256 of its content.
    """
    target = Path(os.path.realpath(Path(path).expanduser()))
    try:
        problem = _problem(target, inputs, hashes)
    except OSError as error:
        problem = error.strerror
    if problem:
        raise InputError(f"Cannot write '{path}': {problem}. Choose another name or folder.")
    return target


def write_whole(path: PathLike, content: bytes, hashes: Collection[str] = ()) -> None:
    """Write beside the target and then rename, so that a failure leaves the old file as it was."""
    target = check_target(path, hashes=hashes)
    draft = target.with_name(f".curecore-{secrets.token_hex(8)}.tmp")
    try:
        with draft.open("xb") as file:
            if target.exists():
                shutil.copymode(target, draft)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise InputError(
            f"Cannot write '{path}': {error.strerror}. Nothing was changed. "
            "Close the file if it is open in another program, or choose another folder."
        ) from error
    finally:
        draft.unlink(missing_ok=True)


def _problem(target: Path, inputs: Iterable[PathLike], hashes: Collection[str]) -> str | None:
    if sys.platform == "win32" and (forbidden := re.search(r'[<>:"|?*]', target.name)):
        return f"Windows allows no {forbidden[0]} in a file's name"
    if not target.parent.is_dir():
        return f"the folder '{target.parent}' does not exist"
    if target.exists():
        if not target.is_file():
            return "it is a folder" if target.is_dir() else "it is not an ordinary file"
        sources = (Path(source).expanduser() for source in inputs)
        if any(source.exists() and target.samefile(source) for source in sources) or _holds(target, hashes):
            return "it is an input of this analysis, and inputs are never overwritten"
        if not os.access(target, os.W_OK):
            return "it is read-only"
        try:
            target.open("r+b").close()
        except PermissionError:
            return "it is locked, as it would be while open in Word or Excel"
    return None if os.access(target.parent, os.W_OK) else "its folder is read-only"


def _holds(target: Path, hashes: Collection[str]) -> bool:
    if not hashes:
        return False
    with target.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest() in hashes
