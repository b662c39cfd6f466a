"""Traced curves, against the rows that Matplotlib drew them from."""

import io
import struct
import zlib

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageOps

import curecore as cc
from curecore.locations import SAMPLE_DATA
from curecore.published.curves import Curve
from curecore.published.tracing import picture
from curecore.published.tracing.axes import nearest_tick
from validation.figures.drawing import Style, draw, tallies
from validation.traced_figures import judged, traced

SAMPLE = SAMPLE_DATA / "colon_figure.png"
X, Y, POINTS = [(200, 0), (800, 8)], [(460, 0), (60, 1)], {"Obs": (425, 256), "Lev+5FU": (425, 197)}
PLAIN = dict.fromkeys(("dashed", "ticks", "bands", "grid", "guides", "labels", "jpeg"), False)


@pytest.fixture
def rows(colon):
    return colon.assign(time=colon["time"] / 365.25, event=colon["status"], arm=colon["rx"]).query(
        "arm != 'Lev'"
    )


def largest_gap(curve, rows):
    return max(
        Curve(*curve[curve["arm"] == name][["time", "survival"]].to_numpy().T)
        .ending_at(one.end)
        .gaps_to(Curve(one.times, one.survival), slack=0.03)
        .max()
        for name, one in tallies(rows).items()
    )


def saved(image, form="PNG", **options):
    image.save(file := io.BytesIO(), form, **options)
    return io.BytesIO(file.getvalue())


@pytest.mark.main_job
def test_the_sample_figure_gives_the_colon_trial(rows):
    curve = cc.trace_figure(SAMPLE, X, Y, POINTS)
    assert list(curve.columns) == ["arm", "time", "survival"]
    assert curve.attrs["notices"] == ()
    assert largest_gap(curve, rows) < 0.01
    assert curve.groupby("arm")["time"].max().tolist() == pytest.approx(
        rows.groupby("arm")["time"].max().tolist(), abs=0.05
    )


@pytest.mark.parametrize(
    ("palette", "features"),
    [
        ("bright", {"bands": True, "grid": True, "ticks": True, "jpeg": 75}),
        ("greys", {"guides": True, "labels": True}),
        ("black", {"dashed": True}),
    ],
)
def test_styles(rows, palette, features):
    drawn = draw(rows, Style("Matplotlib", 640, 460, palette, 1.5, **PLAIN | features))
    result = judged(rows, drawn, traced(rows, drawn, np.random.default_rng(1)))
    assert result["largest"] < 1
    assert result["log ratio"] < 0.02
    assert not result["flagged"]


def test_a_dark_slide_and_rising_curves(rows):
    image = Image.open(SAMPLE).convert("RGB")
    assert (
        largest_gap(cc.trace_figure(saved(ImageOps.invert(image)), X, [(460, 0), (60, 100)], POINTS), rows)
        < 0.01
    )
    turned = {name: (x, 639 - y) for name, (x, y) in POINTS.items()}
    rising = cc.trace_figure(saved(ImageOps.flip(image)), X, [(579, 0), (179, 1)], turned)
    assert largest_gap(rising, rows) < 0.01
    assert "rise" in rising.attrs["notices"][0]


@pytest.mark.main_job
def test_a_page_of_a_pdf(rows):
    image = Image.open(SAMPLE).convert("RGB")
    pdf = saved(
        Image.new("RGB", (90, 90)), "PDF", save_all=True, append_images=[image], resolution=200, quality=95
    )
    assert largest_gap(cc.trace_figure(pdf, X, Y, POINTS, page=2), rows) < 0.01
    with pytest.raises(cc.InputError, match="2 pages"):
        cc.trace_figure(io.BytesIO(pdf.getvalue()), X, Y, POINTS, page=3)


def lines(*curves):
    image = Image.new("RGB", (500, 400), "white")
    for colour, corners in curves:
        ImageDraw.Draw(image).line(corners, fill=colour, width=2)
    return saved(image), [(20, 0), (420, 4)], [(380, 0), (20, 1)]


def test_curves_that_cross_are_told_apart_by_colour_or_else_flagged():
    first, second = (
        [(20, 20), (100, 20), (100, 200), (450, 200)],
        [(20, 20), (20, 110), (300, 110), (300, 290), (450, 290)],
    )
    points = {"A": (400, 200), "B": (400, 290)}
    curve = cc.trace_figure(*lines(("red", first), ("blue", second)), points)
    halfway = curve[curve["time"] < 2].groupby("arm")["survival"].last()
    assert halfway.tolist() == pytest.approx([0.5, 0.75], abs=0.005)
    assert curve.attrs["notices"] == ()
    assert (
        "looks the same"
        in cc.trace_figure(*lines(("black", first), ("black", second)), points).attrs["notices"][0]
    )


def test_a_broken_curve_is_flagged_and_more_points_mend_it():
    pieces = ("black", [(20, 20), (100, 20), (100, 110), (200, 110)]), ("black", [(225, 120), (300, 120)])
    assert "unsure" in cc.trace_figure(*lines(*pieces), {"A": (150, 110)}).attrs["notices"][0]
    assert cc.trace_figure(*lines(*pieces), {"A": [(150, 110), (250, 120)]})["time"].max() == pytest.approx(
        2.8, abs=0.02
    )
    stopped = cc.trace_figure(*lines(*pieces), {"A": [(150, 110), (180, 110)]}, how={"A": "stop"})
    assert stopped["time"].max() == pytest.approx(1.6, abs=0.02)


def test_a_click_on_the_end_does_not_excuse_a_tracing_that_runs_on():
    curve, label = [(20, 20), (100, 20), (100, 110), (200, 110)], [(205, 135), (330, 135)]
    figure, points = lines(("black", curve), ("black", label)), {"A": [(150, 110), (199, 110)]}
    running_on = cc.trace_figure(*figure, points)
    assert running_on["time"].max() > 3
    assert "unsure" in running_on.attrs["notices"][0]


def test_points_can_be_joined_where_there_is_nothing_to_trace():
    with pytest.raises(cc.InputError, match="no line"):
        cc.trace_figure(*lines(), {"A": (220, 200)})
    curve = cc.trace_figure(*lines(), {"A": [(420, 200), (220, 200)]}, how={"A": "join"})
    assert np.interp([1, 2, 4], curve["time"], curve["survival"]) == pytest.approx([0.75, 0.5, 0.5])


def test_one_curve_clicked_twice_is_flagged():
    curve = cc.trace_figure(SAMPLE, X, Y, {"A": POINTS["Obs"], "B": POINTS["Obs"]})
    assert "all the way" in curve.attrs["notices"][0]


def test_a_click_near_a_tick_finds_its_middle():
    image = Image.open(SAMPLE).convert("RGB")
    assert nearest_tick(image, 801.6, 463, "x", 2) == pytest.approx(800, abs=0.3)
    assert nearest_tick(image, 197, 58.5, "y", 2) == pytest.approx(60, abs=0.3)
    assert nearest_tick(image, 600.4, 400, "x", 2) == 600.4


@pytest.mark.parametrize("side", [7_000, 60_000])
def test_too_many_pixels_are_refused_by_the_heading_alone(side):
    content = bytearray(saved(Image.new("L", (9, 9))).getvalue())
    content[16:24] = struct.pack(">II", side, side)
    content[29:33] = struct.pack(">I", zlib.crc32(content[12:29]))
    with pytest.raises(cc.InputError, match="40 million pixels"):
        picture.open_picture(io.BytesIO(content))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"picture": io.BytesIO(b"time,survival")}, "not a PNG"),
        ({"picture": io.BytesIO(SAMPLE.read_bytes()[:900])}, "cut off"),
        ({"picture": io.BytesIO(b"%PDF-1.7 and no more")}, "cannot be drawn"),
        ({"picture": io.BytesIO(b"\x89PNG" + bytes(51 * 2**20))}, "50 MB"),
        ({"x": [(200, 0)]}, "two ticks"),
        ({"x": [(200, 8), (800, 0)]}, "to the left"),
        ({"x": [(0, 200), (8, 800)]}, "same place"),
        ({"y": [(60, 0), (460, 1)]}, "downwards"),
        ({"curves": {"A": (50, 256)}}, "outside the axes"),
        ({"curves": {"A": "here"}}, r"\(x, y\)"),
        ({"how": {"Obs": "guess"}}, "'join'"),
    ],
)
def test_refusals_name_the_cause(change, cause):
    with pytest.raises(cc.InputError, match=cause):
        cc.trace_figure(**{"picture": SAMPLE, "x": X, "y": Y, "curves": POINTS} | change)
