"""Windows' own Python, uv and wheels under Wine, in one folder that later runs use again."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

import psutil

PYTHON_VERSION = "3.13"
# An x64 Python also runs on Windows on Arm, for which pandas and pyarrow have no wheels.
INSTALL = ("tool", "install", "--python", f"cpython-{PYTHON_VERSION}-windows-x86_64", ".")
PROGRAMS = ("wine", "wineserver", "micromamba", "uv", "git", "x86_64-w64-mingw32-ld")
_LONGEST_SECONDS = 900
# Python does without both when they are absent. Wine 8 has them in name only, and crashes.
_SITECUSTOMIZE = "import _winapi, sys\ndel _winapi.CopyFile2\nsys.modules['_wmi'] = None\n"
# Whatever is written in Rust asks this library for random bytes, and Wine 8 lacks it.
_RANDOM_LIBRARY = "LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n"


def output_of(*command: str | Path, cwd: Path | None = None, env: dict[str, str] | None = None) -> bytes:
    """Every stream is a pipe, as Python under Wine needs."""
    done = subprocess.run(command, input=b"", capture_output=True, cwd=cwd, env=env, timeout=_LONGEST_SECONDS)
    said = (done.stdout + done.stderr).decode(errors="replace")[-6000:]
    assert done.returncode == 0, f"{' '.join(map(str, command))} ended with {done.returncode}:\n{said}"
    return done.stdout


def wait_until(happened: Callable[[], object], failure: str, seconds: float = 120) -> None:
    deadline = time.monotonic() + seconds
    while not happened():
        assert time.monotonic() < deadline, failure
        time.sleep(0.2)


def windows_path(path: Path) -> str:
    return "Z:" + str(path).replace("/", "\\")


@dataclass(frozen=True)
class Wine:
    folder: Path

    @property
    def home(self) -> Path:
        """Named as a person's folder may be, with a space and an accent."""
        return self.folder / "prefix/drive_c/users/Hôpital Nord"

    @property
    def clone(self) -> Path:
        return self.home / "curecore (1)"

    @property
    def curecore(self) -> Path:
        return self.home / "bin/curecore.exe"

    @property
    def python(self) -> Path:
        return self.home / "tools/curecore/Scripts/python.exe"

    @property
    def variables(self) -> dict[str, str]:
        linux_only = ("PYTHON", "VIRTUAL_ENV", "MPL")
        search = (self.folder / name for name in ("python", "python/Library/bin", "uv/bin"))
        return {name: value for name, value in os.environ.items() if not name.startswith(linux_only)} | {
            "LC_ALL": "C.UTF-8",  # Linux's file names are then UTF-8, and Windows' code page is 1252
            "WINEPREFIX": str(self.folder / "prefix"),
            "WINEDEBUG": "-all",
            # Wine's desktop would be started by the PDF reader's process, and hold its pipes open.
            "WINEDLLOVERRIDES": "mscoree,mshtml,winedbg.exe,explorer.exe=;ucrtbase=n,b",
            "WINEPATH": ";".join(map(windows_path, search)),
            "UV_TOOL_DIR": windows_path(self.home / "tools"),
            "UV_TOOL_BIN_DIR": windows_path(self.home / "bin"),
            "UV_PYTHON_DOWNLOADS": "never",
        }

    def run(self, *command: str | Path, cwd: Path | None = None) -> bytes:
        return output_of("wine", *command, cwd=cwd, env=self.variables)

    def start(self, *arguments: str, cwd: Path) -> subprocess.Popen[bytes]:
        """A `curecore` command that goes on until it is stopped."""
        pipe, command = subprocess.PIPE, ["wine", str(self.curecore), *arguments]
        return subprocess.Popen(
            command, stdin=pipe, stdout=pipe, stderr=subprocess.STDOUT, cwd=cwd, env=self.variables
        )

    def pythons(self) -> list[psutil.Process]:
        """Those that are running in this folder's Wine."""
        named = (one for one in psutil.process_iter(["name"]) if one.info["name"] == "python.exe")
        found = []
        for process in named:
            with suppress(psutil.Error):
                if process.environ().get("WINEPREFIX") == self.variables["WINEPREFIX"]:
                    found.append(process)
        return found

    @contextmanager
    def running(self) -> Iterator[None]:
        """Wine's services start first, or they would hold the first command's pipes open."""
        (self.folder / "prefix").mkdir(parents=True, exist_ok=True)
        try:
            self._detached("wineserver", "--persistent")
            self._detached("wine", "winecfg", "-v", "win10")
            if not (self.folder / "uv").exists():
                self._build()
            yield
        finally:
            self._detached("wineserver", "--kill")  # the programs of this folder, and no others

    def install(self, checkout: Path) -> None:
        """Clone the last commit as Git for Windows would, and install it as the README says."""
        shutil.rmtree(self.clone, ignore_errors=True)
        output_of("git", "clone", "--config", "core.autocrlf=true", checkout, self.clone)
        assert " ".join(INSTALL) in (self.clone / "README.md").read_text("utf-8"), (
            "The README has another line."
        )
        # A seed is only sure to draw the same numbers with the same NumPy.
        beside = f"numpy=={version('numpy')},pytest,pytest-xdist,hypothesis,openpyxl"
        self.run("uv.exe", *INSTALL, "--with", beside, cwd=self.clone)

    def _detached(self, *command: str) -> None:
        subprocess.run(command, env=self.variables, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)

    def _build(self) -> None:
        python = self.folder / "python"
        shutil.rmtree(python, ignore_errors=True)
        create = ("micromamba", "create", "--yes", "--platform", "win-64", "--channel", "conda-forge")
        output_of(*create, "--prefix", python, f"python={PYTHON_VERSION}")
        shutil.rmtree(python / "lib", ignore_errors=True)  # laid out for Linux, and would hide Lib
        (python / "Lib/sitecustomize.py").write_text(_SITECUSTOMIZE, "ascii")

        (self.folder / "random.def").write_text(_RANDOM_LIBRARY, "ascii")
        library = self.folder / "prefix/drive_c/windows/system32/bcryptprimitives.dll"
        output_of("x86_64-w64-mingw32-as", os.devnull, "-o", "empty.o", cwd=self.folder)
        link = ("x86_64-w64-mingw32-ld", "--shared", "--entry", "0", "empty.o", "random.def", "-o", library)
        output_of(*link, cwd=self.folder)

        for_windows = ("--python", sys.executable, "--python-platform", "x86_64-pc-windows-msvc")
        output_of("uv", "pip", "install", *for_windows, "--target", self.folder / "uv", "uv")
