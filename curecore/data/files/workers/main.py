"""A worker's entry point: the request on standard input, the answer on standard output."""

import pickle
import runpy
import sys
from pathlib import Path


class _TooLargeError(Exception):
    pass


def _answer(worker: str) -> tuple[str, object]:
    content, (most_rows, most_cells), options = pickle.load(sys.stdin.buffer)

    def check_shape(rows: int, columns: int) -> None:
        if rows > most_rows or rows * columns > most_cells:
            raise _TooLargeError(rows, columns)

    try:
        unpack = runpy.run_path(str(Path(__file__).with_name(f"{worker}.py")))["unpack"]
        return "read", unpack(content, check_shape, **options)
    except _TooLargeError as error:
        return "too large", error.args
    except MemoryError:
        return "no memory", None
    except ModuleNotFoundError as error:
        return "not installed", error.name


def _forbid_crash_dumps() -> None:
    """A crash must not write patients' data to disk, nor wait behind Windows' dialog."""
    if sys.platform == "win32":
        import msvcrt

        msvcrt.SetErrorMode(msvcrt.SEM_NOGPFAULTERRORBOX)
    else:
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


if __name__ == "__main__":
    _forbid_crash_dumps()
    pickle.dump(_answer(sys.argv[1]), sys.stdout.buffer, pickle.HIGHEST_PROTOCOL)
