"""The conventions, the horizon and the report's sections as flags."""

import pytest

from curecore.analysis.presentation import Presentation
from curecore.cli.presentation_flags import PresentationFlags
from curecore.errors import InputError
from curecore.locations import SAMPLE_DATA

COLON = SAMPLE_DATA / "colon.csv"


def test_they_reach_the_table_and_the_saved_file_and_run_can_change_them(curecore, tmp_path):
    saved = tmp_path / "plan.json"
    model = "--time time --event status --unit days --arm rx --incidence rx --latency rx --reference rx=Obs"
    flags = "--methods complete-case --level 0.9 --odds-of-cure --horizon 1826.25 --times 730.5"
    first = curecore("analyse", COLON, *model.split(), *flags.split(), "--save", saved).out
    text = " ".join(first.split())
    assert text.index("Lev+5FU did better than Obs") < text.index("odds of cure")
    assert "over the first 5 years (90% CI" in text and "Event-free at 2 years" in text
    again = " ".join(curecore("run", saved, COLON, "--level", "0.99").out.split())
    assert "over the first 5 years (99% CI" in again


@pytest.mark.parametrize(
    ("given", "kept"),
    [
        (None, ("patients",)),
        (["all"], None),
        (["brief"], ()),
        (["methods,followup"], ("methods", "followup")),
    ],
)
def test_sections(given, kept):
    assert PresentationFlags(sections=given).over(Presentation(sections=["patients"])).sections == kept


@pytest.mark.parametrize(
    ("flags", "message"),
    [({"level": 95}, "such as 0.95"), ({"horizon": 0}, "'horizon'"), ({"times": ["soon"]}, "'times'")],
)
def test_a_refusal(flags, message):
    with pytest.raises(InputError, match=message):
        PresentationFlags(**flags).over(Presentation())
