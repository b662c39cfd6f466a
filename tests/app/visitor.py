"""Use the whole dashboard without a browser or a server, through Streamlit's `AppTest`.

Its actions are those of `driver.Dashboard`, and each returns once the page and its jobs have ended.
"""

import html
import json
import re
from types import SimpleNamespace

import streamlit as st
from streamlit.runtime.media_file_manager import MediaFileManager
from streamlit.runtime.memory_media_file_storage import MemoryMediaFileStorage
from streamlit.runtime.state.common import TESTING_KEY
from streamlit.testing.v1 import AppTest, app_test

from curecore.locations import ROOT
from curecore.retention import Retention
from pages.parts.session import keeper
from pages.parts.session.store import Store, Tab
from pages.parts.session.workspace import TAB
from pages.parts.ui.frame import SECTIONS, UNLISTED

PATIENCE = 90
_PAGES = {title: name for pages in SECTIONS.values() for name, (title, _) in pages.items()}
_PAGES |= {title: name for name, title in UNLISTED.items()}
_MARKDOWN = (
    "markdown",
    "caption",
    "title",
    "subheader",
    "warning",
    "info",
    "success",
    "error",
    "code",
    "toast",
)


def as_read(markdown):
    plain = re.sub(
        r"(?<!\\):\w+\[(.*?)(?<!\\)\]", r"\1", re.sub(r":material/\w+: ?|\*\*|\u2060", "", markdown)
    )
    return re.sub(r"\\(.)", r"\1", plain)


def _without_tags(markup):
    return html.unescape(
        re.sub(r"<style.*?</style>|<[^>]*>", "", markup.replace("<br>", " "), flags=re.DOTALL)
    )


def _texts_in(spec):
    if isinstance(spec, dict):
        for key, value in spec.items():
            if (
                key in ("text", "ticktext", "name")
                or isinstance(value, dict)
                or key in ("data", "annotations")
            ):
                yield from _texts_in(value)
    elif isinstance(spec, list):
        yield from (text for item in spec for text in _texts_in(item))
    elif isinstance(spec, str):
        yield _without_tags(spec)


class Visitor:
    def __init__(self, monkeypatch):
        store, tab = Store(Retention(), lambda: 0.0), Tab(lambda: True)
        store.admit(tab, None)
        # There is no server, and so nothing for its keeper to free.
        idle = SimpleNamespace(store=store, drop_uploads=lambda: None, tidy_soon=lambda: None)
        monkeypatch.setattr(keeper, "_keeper", idle)
        self._storage = MemoryMediaFileStorage("/media")
        self._media = MediaFileManager(self._storage)
        monkeypatch.setattr(app_test, "MediaFileManager", lambda storage: self._media)
        self.space = tab.entry.space
        self.app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=PATIENCE)
        self.app.session_state[TAB], self.app.session_state["greeting"] = tab, "browser"
        # `AppTest` formats options outside the script's thread, and some formats read the workspace.
        st.session_state[TAB] = tab
        self.app.run()

    def finish(self):
        assert not self.app.exception, (
            "\n".join(self.app.exception[0].stack_trace) + self.app.exception[0].value
        )
        if not self.app.main.get("progress"):
            return self
        for job in list(self.space.jobs.values()):
            job.wait(PATIENCE)
        self.app.run()
        return self.finish()

    def redrawn(self, widget):
        widget.run()
        return self.finish()

    @property
    def title(self):
        return self.app.title[0].value

    def go(self, title):
        return self.redrawn(self.app.switch_page(f"pages/{_PAGES[title]}.py"))

    def open_sample(self, key="colon"):
        return self.redrawn(self.app.button(key=f"sample-{key}").click())

    def upload(self, *paths):
        """To the page's first field for files."""
        field = self.app.file_uploader[0]
        files = [(path.name, path.read_bytes(), "application/octet-stream") for path in paths]
        return self.redrawn(field.set_value(files if field.accept_multiple_files else files[0]))

    def run(self):
        return self.click("Run the analysis") if self.go("Results").widgets("Run the analysis") else self

    def widgets(self, label):
        return [
            one
            for one in self.app
            if hasattr(one, "disabled") and as_read(getattr(one, "label", "")) == label
        ]

    def widget(self, label):
        found = self.widgets(label)
        assert found, f"No '{label}' in:\n{self.text()}"
        return found[0]

    def click(self, label):
        """Press a button, tick a box, or pick among options that are all in view."""
        for one in sorted(self.widgets(label), key=lambda one: one.type != "button"):
            if one.type in ("button", "form_submit_button", "checkbox", "toggle"):
                return self.redrawn(one.set_value(True if "button" in one.type else not one.value))
        for one in (*self.app.button_group, *self.app.radio):
            if label in map(as_read, one.options):
                return self._pick(one, label)
        raise AssertionError(f"No '{label}' in:\n{self.text()}")

    def open_tab(self, key, name):
        self.app.session_state[key] = name
        return self.redrawn(self.app)

    def choose(self, label, *options):
        for option in options:
            self._pick(self.widget(label), option)
        return self

    def _pick(self, widget, option):
        shown = widget.options[[as_read(one) for one in widget.options].index(option)]
        earlier = [widget.options[at] for at in widget.indices] if widget.type == "multiselect" else None
        # A browser sends the option as it is shown. `AppTest` would format it again.
        self.app.session_state[TESTING_KEY][widget.id] = str
        return self.redrawn(widget.set_value(shown if earlier is None else [*earlier, shown]))

    def assign(self, roles):
        for name, role in roles.items():
            self.choose(f"Role of {name}", role)
        return self

    def fill(self, label, value):
        """A field in a form is sent with the form's button."""
        field = self.widget(label)
        field.set_value(str(value) if field.type == "text_input" else value)
        return self if field.form_id else self.redrawn(field)

    def download(self, name):
        for make in (one for one in self.app.button if as_read(one.label) == name):  # it is made on request
            self.redrawn(make.click())
        button = next(one for one in self.app.download_button if name in as_read(one.label))
        assert not button.disabled
        url = button.proto.url or self._media.execute_deferred(button.proto.deferred_file_id)
        return self._storage.get_file(url.rpartition("/")[2]).content

    def charts(self, within=None):
        """The text in each."""
        charts = (self.app.main if within is None else within).get("plotly_chart")
        return [" ".join(_texts_in(json.loads(chart.proto.spec))) for chart in charts]

    def text(self, within=None):
        """Of the page and any dialog, folded parts included."""
        found = []
        for block in (self.app.main, self.app[2]) if within is None else (within,):
            for one in block:
                if one.type == "html":
                    found.append(_without_tags(one.proto.body))
                elif one.type in _MARKDOWN:
                    found.append(as_read(one.value))
                elif isinstance(label := getattr(one, "label", None), str):
                    found.append(as_read(label))
            found += self.charts(block)
        return " ".join(" ".join(found).split())

    def see(self, text):
        assert text in (page := self.text()), f"No {text!r} in:\n{page}"
        return self
