"""Names from the data stay text on every page."""

import pytest

from curecore.analysis.file import save_analysis
from curecore.analysis.topics.table import TOPICS
from tests.hostile_trial import CODE, FORMULA, IMAGE, NAMES, SCRIPT, TEMPLATE, hostile_analysis, hostile_csv

pytestmark = pytest.mark.browser

_MARKUP = "img[src=x], .katex, .MathJax, .MathJax_SVG, script"


def check(dashboard, *names):
    """The page escapes with invisible joiners, which a reader does not see."""
    dashboard.finish()
    for folded in dashboard.main.locator("details:not([open]) > summary:visible").element_handles():
        folded.evaluate("summary => summary.click()")
    dashboard.settle()
    text = dashboard.main.text_content().replace("\u2060", "")
    assert not [name for name in names if name not in text], dashboard.page.url
    assert not [residue for residue in ("&lt;", "&amp;", "\\*", "\\{", "\\<", "\\$") if residue in text]
    assert not dashboard.main.locator(_MARKUP).count()
    assert dashboard.page.evaluate("window.ran") is None


def test_every_page_shows_the_names_as_typed(dashboard, tmp_path):
    (data := tmp_path / "trial.csv").write_bytes(hostile_csv())
    save_analysis(hostile_analysis(), saved := tmp_path / "analysis.json")
    dashboard.open().unfold("Continue a saved analysis")
    uploaders = dashboard.main.locator("details input[type=file]")
    uploaders.first.set_input_files(saved)
    dashboard.see("Now add the data")
    uploaders.last.set_input_files(data)
    dashboard.click("Restore the analysis").page.wait_for_url("**/results")
    check(dashboard, *NAMES)

    dashboard.go("Report").finish()
    for topic in TOPICS:
        dashboard.main.locator(f"[class*=st-key-section-{topic}] label").click()
        dashboard.finish()
    while dashboard.main.get_by_text("Run and include").count():
        dashboard.click("Run and include").finish()
    assert dashboard.main.get_by_text("Included").count() == len(TOPICS)
    check(dashboard, CODE)
    for page, names in {
        "Data": (SCRIPT, CODE),
        "Follow-up": (SCRIPT, IMAGE),
        "Model": (SCRIPT, CODE),
        "Diagnostics": NAMES,
        "Sensitivity": NAMES,
        "Subgroups": NAMES,
        "Shape of the tail": (FORMULA, TEMPLATE, IMAGE),
        "Prediction": (SCRIPT, CODE, IMAGE),
        "Variable selection": (SCRIPT, CODE),
    }.items():
        check(dashboard.go(page), *names)
