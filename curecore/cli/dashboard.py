"""`curecore app`: start the dashboard as a subprocess."""

import os
import signal
import socket
import subprocess
import sys
import time
import webbrowser
from typing import Annotated

from typer import Exit, Option

from curecore.cli.messages import tell
from curecore.errors import InputError
from curecore.locations import ROOT
from curecore.retention import HOURS_VARIABLE, Retention

ADDRESS = "127.0.0.1"
_USUAL_PORTS = range(8501, 8601)


def app(
    port: Annotated[
        int | None, Option(min=1, max=65535, metavar="N", help="Default: the first free one from 8501.")
    ] = None,
    no_browser: Annotated[bool, Option("--no-browser", help="Do not open a browser tab.")] = False,
    keep_hours: Annotated[
        float | None,
        Option(min=0, metavar="H", help="How long work stays in memory after its tab closes. Default: 8."),
    ] = None,
) -> None:
    if keep_hours is not None:
        os.environ[HOURS_VARIABLE] = str(keep_hours)
    Retention.from_environment()  # refuses a bad setting before any visitor meets it
    port = _free_port(port)
    # Flags outrank a configuration file in the user's home or working folder.
    flags = {
        "server.address": ADDRESS,
        "server.port": port,
        "server.headless": "true",
        "browser.gatherUsageStats": "false",
        "logger.hideWelcomeMessage": "true",
    }
    command = [sys.executable, "-P", "-m", "streamlit", "run", str(ROOT / "app.py")]
    with subprocess.Popen([*command, *(f"--{name}={value}" for name, value in flags.items())]) as server:
        for request in (signal.SIGINT, signal.SIGTERM):
            signal.signal(request, lambda *_: server.terminate())
        while server.poll() is None and not is_listening(port):
            time.sleep(0.1)
        if server.poll() is None:
            url = f"http://{ADDRESS}:{port}"
            tell(f"Curecore is open at {url} (press Ctrl+C to stop it).")
            if not no_browser:
                webbrowser.open(url)
    raise Exit(max(server.returncode, 0))


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((ADDRESS, port)) == 0


def _free_port(wanted: int | None) -> int:
    for port in _USUAL_PORTS if wanted is None else [wanted]:
        try:
            socket.create_server((ADDRESS, port)).close()
        except OSError:
            continue
        return port
    raise InputError(f"Port {port} is in use or not allowed. Choose another with --port.")
