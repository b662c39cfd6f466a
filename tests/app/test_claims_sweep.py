"""Trap trials go through every page and every export, and nothing claims what the run forbids.

Pages come from the sidebar's table, and sections from the table of topics, so a new one joins by itself. What
each trap forbids is stated here, and not read from the product.
"""

import base64
import html
import io
import re
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import docx
import numpy as np
import openpyxl
import pandas as pd
import pytest

import curecore as cc
from curecore.analysis.samples import SIMULATED_FILE
from curecore.analysis.topics.table import TOPICS
from curecore.cli.delivery import readable
from curecore.cli.output import OutputStyle, emit
from curecore.data.table import Source
from curecore.render.blocks import Bullets, Table
from curecore.render.charts import static
from curecore.render.charts.chart import Chart, Texts
from curecore.render.document import Numbered
from curecore.report.document.contents import build_report
from curecore.report.export.files import render
from pages.parts.session.workspace import MAIN_RUN, TAB
from pages.parts.ui.frame import SECTIONS, UNLISTED
from tests.app.visitor import as_read

NEEDED_CHOICES = {
    "followup": {"by": "arm", "draws": 100},
    "subgroups": {"by": ["risk"]},
    "sensitivity": {"cuts": {}},
}
CURE = re.compile(r"(?<![a-z])cured?(?![a-z]| model)", re.IGNORECASE)
CURE_CLAIM = (
    r"(?:more|fewer|patients|%) (?:are|were) cured|with (?:more|fewer) cured"
    r"|(?:better|worse|estimated) chance of cure"
    r"|(?:chance of cure|cure fraction|share cured)[^.]{0,40}\d%|\d% cured"
)
HEDGE = re.compile(r"\bif\b|assum|the model's|would|cannot|unproven", re.IGNORECASE)


def simulated(cured=(0.35, 0.55), scale=(1, 1), ends=(9, 9), high_risk=(0.5, 0.5), per_arm=150):
    """Exponential times, three times as fast at high risk."""
    random, arm = np.random.default_rng(20), np.repeat([0, 1], per_arm)
    high = random.random(len(arm)) < np.take(high_risk, arm)
    onset = random.exponential(np.take(scale, arm) / (1 + 2 * high))
    onset[random.random(len(arm)) < np.take(cured, arm)] = np.inf
    last = np.take(ends, arm) * random.uniform(0.7, 1, len(arm))
    columns = {"arm": np.take(["Control", "Drug"], arm), "risk": np.where(high, "high", "low")}
    return pd.DataFrame({"time": np.minimum(onset, last), "event": (onset <= last).astype(int), **columns})


@dataclass(frozen=True)
class Trap:
    """No sentence may match `claim` without a hedge, and no text at all `never`.

    An exhibit that speaks of cure must carry `of_cure`, and every exhibit `of_all`.
    """

    data: Callable[[], pd.DataFrame]
    claim: str = "(?!)"
    never: str = "(?!)"
    of_cure: str = ""
    of_all: str = ""
    plan: dict = field(default_factory=dict)
    incidence: tuple = ("arm", "risk")
    file: str = "trial.csv"

    def faults(self, place, text, exhibit=False):
        sentences = re.split(r"(?<=[.?]) ", " ".join(text.split()))
        found = [one for one in sentences if re.search(self.claim, one) and not HEDGE.search(one)]
        found = [*([] if exhibit else found), *re.findall(f".{{0,60}}(?:{self.never}).{{0,60}}", text)]
        needed = [self.of_all, self.of_cure if CURE.search(text) else ""] if exhibit else []
        found += [f"lacks “{caveat}”" for caveat in needed if caveat not in " ".join(text.split())]
        return [f"{place}: {fault}" for fault in found]


UNPROVEN = "does not show that anyone is cured"
TRAPS = {
    "nobody cured": Trap(
        partial(simulated, cured=(0, 0), scale=(2, 5), ends=(2.5, 2.5)),
        CURE_CLAIM,
        r"100% \(100%",
        UNPROVEN,
        "Simulated data",
        file=SIMULATED_FILE,
    ),
    "one short arm": Trap(
        partial(simulated, cured=(0.4, 0.4), scale=(1, 2), ends=(9, 1.2)),
        CURE_CLAIM,
        r"\d months \(?[^.]{0,40}over the first 8 years",
        UNPROVEN,
        plan={"presentation": {"horizon": 8}},
    ),
    "confounded": Trap(
        partial(simulated, cured=(0, 0), scale=(4, 6), ends=(3, 3), high_risk=(0.1, 0.9), per_arm=300),
        CURE_CLAIM,
        r"Drug (?:did|may have done|probably did) worse|No, worse",
        UNPROVEN,
        "not randomised",
        {"randomised": False},
    ),
    # Nothing is missing in any trap, but this one may speak of cure, and so says most.
    "arm in one part, nothing imputed": Trap(
        simulated,
        r"chance of cure is (\d+)% for [^.]* \1% for|(?:more|fewer) are cured|with (?:more|fewer) cured",
        r"(?i:exact imputation \(n|(?:from |\()exact imputation|methods agree)|Exact imputation\.",
        "does not change the chance of cure",
        incidence=("risk",),
    ),
}


def opened(visitor, trap):
    plan = cc.Analysis(
        endpoint={"time": "time", "event": "event", "name": "Relapse", "unit": "years"},
        arm="arm",
        models={"Main": {"incidence": trap.incidence, "latency": ["arm", "risk"]}},
        **{topic: NEEDED_CHOICES.get(topic, {}) for topic in TOPICS} | trap.plan,
    )
    visitor.space.open_sources([Source(trap.file, trap.data().to_csv(index=False).encode())], plan)
    return visitor.run()


def pages_of_the_trial(visitor):
    listed = [title for pages in SECTIONS.values() for title, _ in pages.values()]
    for title in (*listed, *UNLISTED.values()):
        if visitor.go(title).app.session_state[TAB].shows_own_data:
            yield title


def prose_on(visitor):
    for one in visitor.app.main:
        if one.type in ("markdown", "caption", "warning", "info"):
            yield as_read(one.value)
        elif one.type == "html" and "<table" not in one.proto.body:
            yield html.unescape(re.sub("<[^>]*>", "", one.proto.body))


def page_faults(visitor, trap):
    faults = []
    for title in pages_of_the_trial(visitor):
        offered = [one for one in visitor.app.button if one.label.startswith("Run") and not one.disabled]
        for label in filter(visitor.widgets, [as_read(one.label) for one in offered]):
            visitor.click(label)
        faults += [fault for text in prose_on(visitor) for fault in trap.faults(title, text)]
        text = visitor.text()
        faults += [fault for fault in trap.faults(title, text, exhibit=True) if "lacks" not in fault]
        if any(map(CURE.search, visitor.charts())) and trap.of_cure not in text:
            faults.append(f"{title}: a figure lacks “{trap.of_cure}”")
        for name in [as_read(one.label) for one in visitor.app.download_button if "CSV" in one.label]:
            faults += trap.faults(name, "cure " + visitor.download(name).decode(), exhibit=True)
    return faults


def whole_outcome(visitor):
    space = visitor.space
    main = space.result(MAIN_RUN, space.run_key)
    topics = {topic: space.result(topic, space.topic_key(topic)) for topic in TOPICS}
    for topic in (topic for topic, result in topics.items() if result is None):
        topics[topic] = TOPICS[topic].run(space.analysis, space.trial, main.comparison, lambda *_: None)
    plan = space.analysis.changed(presentation=space.analysis.presentation.changed(sections=None))
    return type(main).of(plan, space.trial, main.comparison, topics, (), main.supplementary)


def words_in(block):
    if isinstance(block, Table):
        cells = (cell for row in block.cells() for cell in row)
        return " ".join([block.title, *block.headings, *cells, block.small_print])
    if isinstance(block, Chart):
        marks = [mark for panel in block.panels for mark in panel.marks]
        drawn = [
            text
            for one in marks
            for text in (one.text if isinstance(one, Texts) else [getattr(one, "name", "")])
        ]
        axes = [text for panel in block.panels for text in (panel.title, panel.x.title, panel.y.title)]
        return " ".join([block.title, *drawn, *axes, block.note])
    return " ".join(block.items) if isinstance(block, Bullets) else getattr(block, "text", "")


def export_faults(outcome, trap, capsys):
    """The HTML, Word and ZIP files hold the report's items: the next test opens them."""
    brief = outcome.analysis.changed(presentation=outcome.analysis.presentation.changed(sections=()))
    reports = build_report(outcome), build_report(replace(outcome, analysis=brief))
    faults = []
    for item in (item for report in reports for item in report.items()):
        if isinstance(item, Numbered):
            faults += trap.faults(item.block.title, words_in(item.block), exhibit=True)
        else:
            faults += trap.faults("Report", words_in(item))
    book = openpyxl.load_workbook(io.BytesIO(render(outcome, reports[0], ".xlsx")))
    for sheet in book.worksheets[:-1]:
        text = " ".join(str(cell) for row in sheet.values for cell in row)
        faults += trap.faults(f"Sheet {sheet.title}", text, exhibit=True)
    emit(outcome.estimates(), OutputStyle.table, outcome.notices, readable(outcome))
    printed = "".join(capsys.readouterr())
    return faults + trap.faults("Terminal", printed, exhibit=True)


@pytest.mark.parametrize("trap", TRAPS.values(), ids=TRAPS)
def test_no_page_or_export_claims_what_the_run_forbids(visitor, trap, capsys):
    faults = page_faults(opened(visitor, trap), trap)
    faults += export_faults(whole_outcome(visitor), trap, capsys)
    assert not faults, "\n".join(dict.fromkeys(faults))


def svg_text(content):
    return html.unescape(" ".join(re.findall(r"<text[^>]*>([^<]*)", content.decode())))


def test_the_caveats_are_inside_the_files_themselves(visitor, monkeypatch):
    monkeypatch.setitem(static._DPI, "png", 10)
    trap = TRAPS["nobody cured"]
    outcome = opened(visitor, trap).space.result(MAIN_RUN, visitor.space.run_key)
    plan = outcome.analysis.changed(presentation={"sections": ["estimates"]})
    outcome = type(outcome).of(plan, outcome.trial, outcome.comparison, {}, (), outcome.supplementary)
    report = build_report(outcome)
    archive = zipfile.ZipFile(io.BytesIO(render(outcome, report, ".zip")))
    page = render(outcome, report, ".html").decode()
    figures = [archive.read(name) for name in archive.namelist() if name.endswith(".svg")]
    figures += map(base64.b64decode, re.findall(r'base64,([^"]+)', page))
    (key,) = (one.proto.id.partition("-")[2].partition("-")[2] for one in visitor.app.get("popover")[2:3])
    figures.append(visitor.open_tab(key, True).download("SVG"))
    assert sum(bool(CURE.search(svg_text(one))) for one in figures) >= 5
    assert not [fault for one in figures for fault in trap.faults("Figure", svg_text(one), exhibit=True)]
    word = " ".join(
        one.text for one in docx.Document(io.BytesIO(render(outcome, report, ".docx"))).paragraphs
    )
    tables = sum(UNPROVEN in item.block.note for item in report.numbered(Table))
    assert word.count(UNPROVEN) >= tables > 0 and page.count(UNPROVEN) >= tables


def test_nothing_out_of_date_passes_for_current_or_can_be_saved(visitor):
    opened(visitor, TRAPS["arm in one part, nothing imputed"]).go("Subgroups")
    assert visitor.app.main.get("popover")
    assert "Out of date" in visitor.redrawn(visitor.app.multiselect[0].set_value([])).text()
    assert not visitor.app.main.get("popover")

    visitor.space.update(endpoint=visitor.space.analysis.endpoint.changed(event_value=0, name="Another"))
    for title in pages_of_the_trial(visitor):
        text, downloads = (
            visitor.text(),
            [as_read(one.label) for one in visitor.app.download_button if not one.disabled],
        )
        if "Relapse:" in text:
            assert "Out of date" in text and "Another:" not in text, title
            assert not [one for one in visitor.app.main.get("popover") if "Save" in one.proto.popover.label]
            assert not downloads, title
    visitor.go("Results").see("Relapse:")
