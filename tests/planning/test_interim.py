"""How much longer an ongoing trial must run."""

import datetime
import io
import math

import numpy as np
import pandas as pd
import pytest

import curecore as cc
from curecore.analysis.baseline_choices import BaselineChoice, LifeTableChoice
from curecore.analysis.run import prepare_for
from curecore.analysis.samples import SAMPLES
from curecore.cli import main
from curecore.planning.interim.outlook import planned_outlook
from curecore.report.planning.outlook import outlook_blocks
from curecore.report.vocabulary import Vocabulary
from curecore.settings import as_several
from curecore.simulation.runner import Runner

OPENING, CUTOFF = pd.Timestamp("2020-01-01"), datetime.date(2024, 1, 1)


def interim(onset, loss=np.inf, visits=0.01):
    """Four years after the first entry. `wait` is how long after that an event will be seen."""
    entry = np.random.default_rng(0).uniform(0, 3, len(onset))
    seen = np.minimum(np.floor((4 - entry) / visits) * visits, loss)
    dates = {
        name: OPENING + pd.to_timedelta(np.round(years * 365.25), "D")
        for name, years in (("entered", entry), ("seen", entry + np.minimum(seen, onset)))
    }
    data = pd.DataFrame({"time": np.minimum(onset, seen), "event": (onset < seen).astype(int), **dates})
    wait = np.where((onset >= seen) & (onset < loss), entry + onset - 4, np.inf)
    return data.assign(
        arm=np.arange(len(onset)) % 2, gone=np.where(seen == loss, "lost", "active"), wait=wait
    )


def outlook(data, **options):
    return cc.how_much_longer(
        data, "time", "event", **{"unit": "years", "trials": 0, "seed": 1, "years": 2} | options
    )


@pytest.fixture(scope="module")
def losing():
    random = np.random.default_rng(1)
    return interim(random.lognormal(1.5, 1.2, 4000), random.exponential(5, 4000), visits=0.5)


def test_the_lost_are_told_by_either_date_or_by_a_column(losing):
    free = losing[losing["event"] == 0]
    silent = ((pd.Timestamp(CUTOFF) - free["seen"]).dt.days > 365.25).sum()
    by_contact, by_entry = (
        outlook(losing, cutoff=CUTOFF, **way) for way in ({"contact_date": "seen"}, {"entry_date": "entered"})
    )
    followed = by_contact.followed
    assert (followed.lost - followed.presumed, followed.lost + followed.patients) == (silent, len(free))
    assert followed.lost == pytest.approx((free["gone"] == "lost").sum(), rel=0.05)
    assert by_entry.followed.lost == pytest.approx(followed.lost, abs=5)
    marked = outlook(losing, lost="gone", lost_value="lost")
    assert marked.followed.lost == (free["gone"] == "lost").sum()
    for one in (by_contact, marked):
        assert one.followed.loss_rate == pytest.approx(1 / 5, rel=0.1)
    assert list(by_contact.summary()["date"]) == ["2025-01-01", "2026-01-01"]
    assert outlook(losing, contact_date="seen").followed.cutoff == losing["seen"].max().date()


def test_a_landmark_does_not_move_the_last_contacts(losing):
    later = cc.read_table(
        io.StringIO(losing.drop(columns="wait").to_csv(index=False)), steps="landmark(time,1)"
    )
    by_entry, by_contact = outlook(later, entry_date="entered"), outlook(later, contact_date="seen")
    assert abs((by_entry.followed.cutoff - by_contact.followed.cutoff).days) <= 1


def test_the_forecast_holds_what_happens_only_if_it_knows_of_the_lost(losing):
    target = int(losing["event"].sum()) + 300
    knowing = outlook(losing, contact_date="seen", cutoff=CUTOFF, target=target)
    for row in knowing.monthly().iloc[[0, 12, 24]].itertuples():
        assert 0 < row.ci_low <= (losing["wait"] <= row.years).sum() <= row.ci_high
    middle, low, high = knowing.years_to_target()
    assert low < np.sort(losing["wait"])[299] < high
    assert np.interp(middle, knowing.monthly()["years"], knowing.monthly()["estimate"]) == pytest.approx(
        300, abs=3
    )
    unknowing = outlook(losing)
    assert [notice.code for notice in unknowing.notices] == ["all-followed"]
    assert unknowing.summary()["ci_low"][1] > (losing["wait"] <= 2).sum()


def test_with_everyone_followed_it_is_the_forecasts_own_count_in_any_unit(losing):
    theirs = cc.forecast(losing, "time", "event", seed=1).events(after=[1, 2])
    ours = outlook(losing.assign(time=losing["time"] * 12), unit="months").summary()
    for column in ("estimate", "ci_low", "ci_high"):
        assert ours[column].to_numpy() == pytest.approx(theirs[column].to_numpy(), rel=0.03)


def test_a_target_may_be_reached_already_or_never(losing):
    assert outlook(losing, target=10).years_to_target() == (0, 0, 0)
    assert outlook(losing, target=4001).years_to_target() == (math.inf,) * 3


def test_cure_may_be_claimed_once_the_events_have_died_down():
    random = np.random.default_rng(2)
    data = interim(np.where(random.random(800) < 0.5, np.inf, 2.4 * random.weibull(2.2, 800)))
    found = outlook(data, trials=10, years=5, jobs=1)
    chances = found.summary()["cure_allowed"]
    assert not found.allows_cure
    assert chances[0] < 0.7 < chances[4]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"unit": "cycles"}, "unit must be days"),
        ({"lost": "gone"}, "Choose the value or values that mean lost"),
        ({"lost": "gone", "lost_value": "left"}, "never holds 'left'"),
        ({"lost": "gone", "lost_value": ["lost", "active"]}, "None of the"),
        ({"contact_date": "gone"}, "must hold whole dates"),
        ({"contact_date": "seen", "entry_date": "entered"}, "not both"),
        ({"contact_date": "seen", "cutoff": "2022-01-01"}, "after the cut-off"),
        ({"years": 0}, "'years'"),
    ],
)
def test_settings_that_cannot_be_right_are_refused(losing, options, message):
    with pytest.raises(cc.InputError, match=message):
        outlook(losing, **options)


def test_a_mistyped_date_that_moves_the_cutoff_is_noticed(losing):
    data = losing.copy()
    data.loc[data["seen"].idxmax(), "seen"] = pd.Timestamp("2024-11-01")
    assert "most-lost" in [notice.code for notice in outlook(data, contact_date="seen").notices]


def of_sample(key, **changes):
    analysis = SAMPLES[key].analysis.changed(interim={"trials": 2, "years": 1}, **changes)
    trial = prepare_for(analysis, SAMPLES[key].sources())
    found = planned_outlook(analysis, trial, runner=Runner(1))
    blocks = outlook_blocks(found, Vocabulary.of(analysis, trial))
    return found, " ".join(getattr(block, "text", "") for block in blocks), len(trial.frame)


def test_competing_events_count_as_events_and_end_follow_up():
    found, text, patients = of_sample("leukaemia")
    assert found.events + found.followed.patients == patients
    assert "counting competing events" in text
    assert "is over 22% after one more year" in text  # both of two trials


def test_a_competing_event_is_forecast_as_if_it_were_the_event():
    found, *_ = of_sample("leukaemia")
    endpoint = SAMPLES["leukaemia"].analysis.endpoint
    either = endpoint.changed(
        event_value=(*as_several(endpoint.event_value), *endpoint.competing), competing=()
    )
    joined, *_ = of_sample("leukaemia", endpoint=either)
    assert found.summary().iloc[:, :5].equals(joined.summary().iloc[:, :5])


def test_a_life_table_gives_events_but_no_chance_of_cure():
    table = LifeTableChoice(table="us", age="age", sex="sex", male=1, year=1985)
    found, _, _ = of_sample("colon", baseline=BaselineChoice(name="weibull", background=table))
    assert "no-cure-chance" in [notice.code for notice in found.notices]
    assert found.summary()["cure_allowed"].isna().all()
    # They are about 66 by now, when over 1% of Americans die in a year. Late recurrences add a few.
    assert 0.01 < found.summary()["estimate"][0] / found.followed.patients < 0.08


def test_the_command_gives_the_functions_figures(losing, tmp_path, capsys):
    losing.drop(columns="wait").to_csv(path := tmp_path / "trial.csv", index=False)
    flags = (
        "--time time --event event --unit years --by arm --entry-date entered --years 2 --trials 0 "
        "--format csv"
    )
    with pytest.raises(SystemExit, match="0"):
        main(["interim", str(path), *flags.split(), "--report", str(report := tmp_path / "longer.html")])
    printed = pd.read_csv(io.StringIO(capsys.readouterr().out))
    expected = outlook(losing, by="arm", entry_date="entered").summary()
    assert printed.iloc[:, 1:5].equals(expected.iloc[:, 1:5])
    assert f"about {expected['estimate'][0]:,} further events" in report.read_text(encoding="utf-8")
