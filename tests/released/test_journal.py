"""Journal 1 and its summary were written by Curecore 1.0.0, and journal 2 by 1.1.0. Never edit them."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import curecore as cc
from curecore.render.blocks import walk
from curecore.report.learn.study import study_blocks

HERE = Path(__file__).parent
SEEDS = {"journal_1": 5, "journal_2": 6}


@pytest.fixture(params=SEEDS)
def journal(request, tmp_path):
    return Path(shutil.copy(HERE / f"{request.param}.jsonl", tmp_path))


def study(path, replicates, resume=True):
    options = {"imputations": 2, "iterations": 2, "jobs": 1, "resume": path if resume else None}
    return cc.simulate(["A", "C"], replicates, SEEDS[path.stem], **options)


def test_it_opens_and_gives_its_summary(journal):
    opened = study(journal, 2)
    assert opened.resumed == 4
    pd.testing.assert_frame_equal(
        opened.summary(), pd.read_csv(HERE / f"{journal.stem}_summary.csv"), rtol=1e-12
    )
    assert journal.read_bytes() == (HERE / journal.name).read_bytes()


def test_it_is_extended_as_if_one_version_had_run_it_all(journal):
    extended = study(journal, 3)
    assert (extended.resumed, extended.closed) == (4, ())
    pd.testing.assert_frame_equal(
        extended.estimates(), study(journal, 3, resume=False).estimates(), atol=1e-6
    )
    assert study(journal, 3).resumed == 6


def test_a_scenario_whose_draws_have_changed_is_summarised_but_not_extended(journal):
    header, *lines = map(json.loads, journal.read_text().splitlines())
    lines[-1]["attempts"]["exact"]["intervals"][1][0] += 0.01
    journal.write_text("".join(f"{json.dumps(line)}\n" for line in (header, *lines)))
    found = study(journal, 3)
    assert found.summary().groupby("scenario")["replicates"].max().to_dict() == {"A": 3, "C": 2}
    (notice,) = (one for one in walk(study_blocks(found)) if getattr(one, "code", "") == "draws-changed")
    assert "Scenario C was not extended: its draws have changed" in notice.text
