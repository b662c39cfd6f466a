"""A dashboard served under Wine, used from a browser on Linux."""

import subprocess
import threading
import time

from playwright.sync_api import expect, sync_playwright

import curecore as cc
from tests.app.driver import PATIENCE_MS, Dashboard, Server, free_port, launch_browser, listening
from validation.wine.commands import Systems, word_text

_ROLES = {"rx": "Both", "nodes": "Cure", "differ": "Time to event"}
_MODEL = cc.CureModel("time", "status", ["rx", "nodes"], ["rx", "differ"], ["differ"], {"rx": "Obs"})


class WineServer(Server):
    def __init__(self, systems: Systems) -> None:
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.process = subprocess.Popen(
            ["wine", systems.wine.curecore, "app", "--no-browser", f"--port={self.port}"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            cwd=systems.on_wine,
            env=systems.wine.variables,
        )
        self._lines: list[bytes] = []
        threading.Thread(target=self._lines.extend, args=(self.process.stdout,), daemon=True).start()
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while f"open at {self.url}" not in self.log:
            assert self.process.poll() is None and time.monotonic() < deadline, f"No dashboard:\n{self.log}"
            time.sleep(0.2)

    @property
    def log(self) -> str:
        return b"".join(self._lines).decode(errors="replace")

    def stop(self) -> None:
        self.process.kill()


def dashboard(systems: Systems) -> str:
    """From an uploaded workbook to a Word report, and then Ctrl+C."""
    workbook = systems.wine.clone / "tests/data/saved/colon.xlsx"
    screenshot = systems.wine.folder / "results.png"
    fit = cc.fit_imputed(cc.read_table(workbook), _MODEL, seed=1).summary().query("term != 'Intercept'")
    ratios = [f"{row.ratio:.2f} ({row.ratio_low:.2f} to {row.ratio_high:.2f})" for row in fit.itertuples()]
    with WineServer(systems) as server, sync_playwright() as playwright:
        visitor = Dashboard(launch_browser(playwright), server).upload(workbook).go("Model").assign(_ROLES)
        visitor.choose("Reference level of rx", "Obs").choose("Reference level of differ", "Level 1")
        visitor.click("Run the analysis").page.wait_for_url("**/results")
        visitor.finish().open_tab("Forest plots")
        for ratio in ratios:
            expect(visitor.main.locator(".textpoint").filter(has_text=ratio).first).to_be_attached()
        visitor.screenshot(screenshot)
        report = visitor.go("Report").finish().download("Report (Word)", systems.wine.folder)
        text = "\n".join(word_text(report)).replace("\N{NO-BREAK SPACE}", " ")
        assert not (absent := [ratio for ratio in ratios if ratio not in text]), f"The report lacks {absent}."

        server.process.send_signal(2)  # Wine passes it on as Ctrl+C
        server.process.wait(PATIENCE_MS / 1000)
        assert not listening(server.port), "The server outlived its command."
        assert "Traceback" not in server.log, server.log
    return f"Linux's {len(ratios)} ratios on the page ({screenshot.name}) and in {report.name}"
