"""A dashboard served under Wine, used from a browser on Linux."""

import signal
import threading
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

import curecore as cc
from tests.app.driver import Dashboard, Server, free_port, launch_browser, listening
from validation.wine.commands import Systems, word_text
from validation.wine.environment import wait_until

_ROLES = {"rx": "Both", "nodes": "Cure", "differ": "Time to event"}
_MODEL = cc.CureModel("time", "status", ["rx", "nodes"], ["rx", "differ"], ["differ"], {"rx": "Obs"})


class WineServer(Server):
    def __init__(self, systems: Systems) -> None:
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.process = systems.wine.start("app", "--no-browser", f"--port={self.port}", cwd=systems.on_wine)
        self._lines: list[bytes] = []
        threading.Thread(target=self._lines.extend, args=(self.process.stdout,), daemon=True).start()
        wait_until(lambda: self.url in self.log or self.process.poll() is not None, "No dashboard began.")
        assert listening(self.port), self.log

    @property
    def log(self) -> str:
        return b"".join(self._lines).decode(errors="replace")

    def stop(self) -> None:
        self.process.kill()


def dashboard(systems: Systems) -> str:
    """From an uploaded workbook to a Word report, and then Ctrl+C."""
    wine = systems.wine
    workbook = wine.clone / "tests/data/saved/colon.xlsx"
    fit = cc.fit_imputed(cc.read_table(workbook), _MODEL, seed=1).summary().query("term != 'Intercept'")
    ratios = [f"{row.ratio:.2f} ({row.ratio_low:.2f} to {row.ratio_high:.2f})" for row in fit.itertuples()]
    with WineServer(systems) as server, sync_playwright() as playwright:
        visitor = Dashboard(launch_browser(playwright), server)
        try:
            report = _journey(visitor, workbook, ratios, wine.folder)
        except Exception as error:
            visitor.page.screenshot(path=wine.folder / "failure.png")
            error.add_note(f"See failure.png. The server said:\n{server.log[-3000:]}")
            raise
        for process in wine.pythons():  # a console gives Ctrl+C to each of its programs
            process.send_signal(signal.SIGINT)
        wait_until(lambda: not wine.pythons(), "The server outlived Ctrl+C.", seconds=30)
        assert not listening(server.port)
        assert "Traceback" not in server.log, server.log
    return f"Linux's {len(ratios)} ratios on the page (results.png) and in {report.name}; Ctrl+C ends it"


def _journey(visitor: Dashboard, workbook: Path, ratios: list[str], folder: Path) -> Path:
    visitor.upload(workbook).go("Model").assign(_ROLES)
    visitor.choose("Reference level of rx", "Obs").choose("Reference level of differ", "Level 1")
    visitor.click("Run the analysis").page.wait_for_url("**/results")
    visitor.finish().open_tab("Forest plots")
    for ratio in ratios:
        expect(visitor.main.locator(".textpoint").filter(has_text=ratio).first).to_be_attached()
    visitor.screenshot(folder / "results.png")
    visitor.go("Report").finish().main.get_by_text("All estimates", exact=True).click()
    report = visitor.finish().download("Report (Word)", folder)
    text = "\n".join(word_text(report)).replace("\N{NO-BREAK SPACE}", " ")
    assert not (absent := [ratio for ratio in ratios if ratio not in text]), f"The report lacks {absent}."
    return report
