"""The files in which a chart is drawn."""

import io
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from curecore.render.charts import static
from curecore.render.charts.chart import Chart, Line, Panel
from curecore.render.charts.png import as_png


def test_pillow_reads_back_every_pixel_and_the_resolution():
    pixels = np.random.default_rng(1).integers(256, size=(5, 7, 4), dtype=np.uint8)
    picture = Image.open(io.BytesIO(as_png(pixels, 300)))
    assert np.array_equal(picture, pixels)
    assert picture.info["dpi"] == pytest.approx((300, 300), abs=0.01)


def test_a_chart_is_laid_out_once_for_all_its_files_and_again_once_changed(monkeypatch):
    real, laid_out = static._figure, []
    monkeypatch.setattr(static, "_figure", lambda *given: laid_out.append(1) or real(*given))
    chart = Chart("A line", [Panel([Line([0, 1], [0, 1], name="Rising")])], alt="A line")
    both = static.drawn_as(chart, "svg", "png")
    assert (static.to_svg(chart), static.to_png(chart), len(laid_out)) == (both["svg"], both["png"], 1)
    assert static.to_png(replace(chart)) == both["png"]
    assert b"Simulated" in static.to_svg(replace(chart, note="Simulated"))
