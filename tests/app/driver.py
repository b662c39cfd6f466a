"""Start a dashboard on this computer and use it through a real browser. The benchmarks use it too."""

import copy
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Self

from playwright.sync_api import Browser, Locator, Playwright, expect

from curecore.locations import ROOT
from pages.parts.ui.frame import UNLISTED

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "microsoft-edge")
PATIENCE_MS = 90_000

expect.set_options(timeout=PATIENCE_MS)


def find_browser() -> str | None:
    return next(filter(None, map(shutil.which, BROWSERS)), None)


def launch_browser(playwright: Playwright) -> Browser:
    return playwright.chromium.launch(
        executable_path=find_browser(), args=["--disable-gpu", "--disable-quic"]
    )


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


class Server:
    """A dashboard process that has answered no request yet. It takes Streamlit's flags, and variables."""

    launcher = "streamlit"
    environment: Mapping[str, str] = {}

    def __init__(self, *options: str, **variables: str) -> None:
        self.port = port = free_port()
        self.url = f"http://127.0.0.1:{port}"
        self._folder = tempfile.TemporaryDirectory()
        self._log = Path(self._folder.name) / "server.log"
        command = [sys.executable, "-m", self.launcher, "run", str(ROOT / "app.py"), "--server.headless=true"]
        command += ["--server.address=127.0.0.1", f"--server.port={port}", *options]
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                cwd=self._folder.name,
                env={"OMP_NUM_THREADS": "1", **os.environ, **self.environment, **variables},
            )
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while not listening(port):
            if self.process.poll() is not None or time.monotonic() > deadline:
                log_text = self.log
                self.stop()
                raise RuntimeError(f"The dashboard did not start:\n{log_text}")
            time.sleep(0.05)

    @property
    def log(self) -> str:
        return self._log.read_text()

    def stop(self) -> None:
        self.process.kill()
        self.process.communicate()
        self._folder.cleanup()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()


def listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Dashboard:
    """One visitor's tab. Each action returns once the page has been redrawn; `page` is Playwright's."""

    def __init__(
        self, browser: Browser, server: Server, *, dark: bool = False, width: int = 1280, height: int = 1400
    ) -> None:
        self.server = server
        self.context = browser.new_context(
            viewport={"width": width, "height": height},
            color_scheme="dark" if dark else "light",
            reduced_motion="reduce",
        )
        self.context.set_default_timeout(PATIENCE_MS)
        self.requests: list[str] = []
        self._add_page()

    def _add_page(self) -> None:
        self.page = self.context.new_page()
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.on("websocket", lambda connection: self.requests.append(connection.url))
        self.page.add_init_script(_TRACK_RUNS)

    @property
    def main(self) -> Locator:
        return self.page.get_by_test_id("stMain")

    @property
    def sidebar(self) -> Locator:
        return self.page.get_by_test_id("stSidebar")

    @property
    def cancel_buttons(self) -> Locator:
        return self.main.get_by_role("button", name="Cancel", exact=True)

    def open(self, path: str = "") -> "Dashboard":
        """Load a URL as a new visitor would: the browser first forgets any work that it had."""
        if self.page.url.startswith(self.server.url):
            self.page.evaluate("localStorage.clear(); sessionStorage.clear()")
        return self.visit(path)

    def visit(self, path: str = "") -> "Dashboard":
        """Load a URL, and keep what the browser has stored."""
        self.page.goto(f"{self.server.url}/{path}")
        return self._loaded()

    def refresh(self) -> "Dashboard":
        self.page.reload()
        return self._loaded()

    def new_tab(self) -> "Dashboard":
        """Another tab of the same browser, which has loaded nothing yet."""
        other = copy.copy(self)
        other._add_page()
        return other

    def _loaded(self) -> "Dashboard":
        self.main.locator("h1").wait_for()
        return self.settle()

    def settle(self) -> "Dashboard":
        """Wait until the page script has ended, and fail if it crashed."""
        self.page.wait_for_function(_SETTLED, arg=time.monotonic(), polling=20)
        if self.page.get_by_test_id("stException").count():
            raise AssertionError(f"The page crashed:\n{self.server.log[-4000:]}")
        return self

    def finish(self, seconds: float = PATIENCE_MS / 1000) -> "Dashboard":
        """Wait for the page's background jobs too."""
        self.settle()
        while self.cancel_buttons.count():
            expect(self.cancel_buttons).to_have_count(0, timeout=1000 * seconds)
            self.settle()
        return self

    def timed(self, action: Callable[[], object]) -> float:
        """Seconds from the browser's request to the finished page, without the driver's own waiting."""
        self.page.evaluate("window.firstAsked = undefined")
        action()
        self.finish()
        return float(self.page.evaluate("(window.drawn - window.firstAsked) / 1000"))

    def go(self, title: str) -> "Dashboard":
        """Change page by name, keeping the session. An unlisted page is opened by its address."""
        if address := {name: path for path, name in UNLISTED.items()}.get(title):
            return self.visit(address)
        self.page.get_by_test_id("stSidebarNavLink").filter(
            has=self.page.get_by_text(title, exact=True)
        ).click()
        return self.settle()

    def open_sample(self, key: str = "colon") -> "Dashboard":
        if not self.page.url.startswith(self.server.url):
            self.open()
        replaces = self._has_work()
        self.page.locator(f".st-key-sample-{key} button:visible").click()
        if replaces:
            self.page.get_by_role("button", name="Close it and go on").click()
        self.page.wait_for_url("**/model")
        return self.settle()

    def upload(self, *paths: Path) -> "Dashboard":
        """Upload trial data on the Start page, which leads to Data."""
        if not self.page.url.startswith(self.server.url):
            self.open()
        replaces = self._has_work()
        self.main.locator("input[type=file]").first.set_input_files(paths)
        if replaces:
            self.page.locator(".st-key-replace-upload button").click()
        self.page.wait_for_url("**/data")
        return self.settle()

    def _has_work(self) -> bool:
        return self.sidebar.get_by_text("Close this analysis").count() > 0

    def close_analysis(self) -> "Dashboard":
        self.sidebar.get_by_role("button", name="Close this analysis").click()
        self.page.get_by_role("button", name="Close it now").click()
        self.see("Open your trial")
        return self.settle()

    def run(self) -> "Dashboard":
        """Run the main analysis, on Results."""
        return self.go("Results").start_run().finish()

    def start_run(self) -> "Dashboard":
        self.page.locator(".st-key-run-main button").click()
        return self

    def click(self, name: str) -> "Dashboard":
        """Press a button by its label, whatever icon it has."""
        label = self.page.get_by_text(name, exact=True)
        self.main.locator("button:visible, a:visible").filter(has=label).first.click()
        return self.settle()

    def open_tab(self, name: str) -> "Dashboard":
        self.main.get_by_role("tab", name=name).first.click()
        return self.settle()

    def unfold(self, title: str) -> "Dashboard":
        self.main.locator("summary").filter(has_text=title).first.click()
        return self.settle()

    def choose(self, label: str, *options: str) -> "Dashboard":
        """Pick from a selectbox or multiselect."""
        for option in options:
            box = self.main.get_by_role("combobox", name=re.compile(re.escape(label) + "$")).first
            several = box.evaluate("box => !!box.closest('[data-testid=stMultiSelect]')")
            box.click()
            box.fill(option)
            self.page.get_by_role("option", name=option, exact=True).click()
            if several:  # Escape closes a multiselect, but would empty a selectbox that may be empty
                self.page.keyboard.press("Escape")
            self.settle()
        return self

    def assign(self, roles: Mapping[str, str]) -> "Dashboard":
        """Give columns their roles, on Model."""
        for name, role in roles.items():
            group = self.main.get_by_role("radiogroup", name=f"Role of {name}", exact=True)
            group.get_by_text(role, exact=True).click()
            self.settle()
        return self

    def fill(self, label: str, value: object) -> "Dashboard":
        field = self.page.locator("input").and_(self.page.get_by_label(label, exact=True))
        field.fill(str(value))
        field.press("Enter")
        return self.settle()

    def download(self, name: str, folder: Path) -> Path:
        with self.page.expect_download() as started:
            self.main.get_by_role("button", name=name).first.click()
        path = folder / started.value.suggested_filename
        started.value.save_as(path)
        return path

    def see(self, text: str) -> None:
        expect(self.main).to_contain_text(text)

    def text(self) -> str:
        return self.main.inner_text()

    def illegible(self) -> list[str]:
        """With everything unfolded, the text that is printed over other text or cut off."""
        self.main.locator("details:not([open]) > summary").evaluate_all(
            "all => all.forEach(one => one.click())"
        )
        self.finish()
        # Until they have unfolded and their charts are drawn.
        self.page.wait_for_function(_UNFOLDED)
        return self.page.evaluate(Path(__file__).with_name("legibility.js").read_text(encoding="utf-8"))

    def screenshot(self, path: str | Path) -> None:
        """The whole page: Streamlit scrolls an inner element, so the window is stretched to fit it."""
        before = self.page.viewport_size
        assert before is not None
        self.page.set_viewport_size({"width": before["width"], "height": 800})
        height = self.main.evaluate("main => main.scrollHeight")
        self.page.set_viewport_size({"width": before["width"], "height": height})
        self.page.wait_for_timeout(700)
        self.page.screenshot(path=path)
        self.page.set_viewport_size(before)

    def close(self) -> None:
        self.context.close()


# Counts a run as pending from the browser's request for it, before the server has said that it began.
# A busy browser may take in a whole short run without showing it, so a second after any answer will do too.
_TRACK_RUNS = """
const send = WebSocket.prototype.send;
WebSocket.prototype.send = function (message) {
    const request = window.asked = {};
    window.firstAsked ??= performance.now();
    const answered = () => { if (window.asked === request) window.asked = false; };
    this.addEventListener("message", () => setTimeout(answered, 1000), {once: true});
    return send.call(this, message);
};
new MutationObserver(() => { window.asked = false; }).observe(
    document, {subtree: true, attributeFilter: ["data-test-script-state"]});
"""

_UNFOLDED = """() =>
    [...document.querySelectorAll("details")].every(one => !one.getAnimations().length) &&
    [...document.querySelectorAll("[data-testid=stPlotlyChart]")].every(
        chart => !chart.checkVisibility() || chart.querySelector(".main-svg .xy"))"""

_SETTLED = """call => {
    const state = document.querySelector("[data-testid=stApp]")?.dataset.testScriptState;
    const busy = window.asked || state !== "notRunning"
        || document.querySelector("[data-testid=stSkeleton], [data-stale=true]");
    if (busy || window.wasBusy || !(window.drawn > window.firstAsked)) window.drawn = performance.now();
    window.wasBusy = busy;
    if (busy || window.call !== call) [window.call, window.quietSince] = [call, performance.now()];
    return performance.now() - window.quietSince > 150;
}"""
