"""`curecore app`: start the dashboard."""

import os
import runpy
import socket
import sys
import threading
import time
import webbrowser
from typing import Annotated

from typer import Option

from curecore.cli.messages import tell
from curecore.errors import InputError
from curecore.locations import ROOT
from curecore.retention import HOURS_VARIABLE, OWN_COMPUTER, Retention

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
    names = (*OWN_COMPUTER, os.environ.get("STREAMLIT_BROWSER_SERVER_ADDRESS", ""))
    os.environ.setdefault("STREAMLIT_SERVER_ALLOWED_HOSTS", " ".join(names).strip())
    threading.Thread(target=_announce, args=(port, no_browser), daemon=True).start()
    # In this process, so that however the command is ended, no server lives on with the data.
    sys.argv[1:] = ["run", str(ROOT / "app.py"), *(f"--{name}={value}" for name, value in flags.items())]
    runpy.run_path(str(ROOT / "pages/parts/session/server.py"), run_name="__main__")


def _announce(port: int, no_browser: bool) -> None:
    while not is_listening(port):
        time.sleep(0.1)
    url = f"http://{ADDRESS}:{port}"
    tell(f"Curecore is open at {url} (press Ctrl+C to stop it).")
    if not no_browser:
        webbrowser.open(url)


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
