"""Load the slow libraries while the first visitor reads, so that the first answer need not wait for them."""

import importlib
import threading
from functools import cache

from curecore.render.charts.chart import Chart, Line, Panel
from curecore.render.charts.screen import to_plotly


@cache
def load_libraries_soon() -> None:
    threading.Thread(target=_load, name="curecore-libraries", daemon=True).start()


def _load() -> None:
    for name in ("lifelines", "joblib"):
        importlib.import_module(name)
    to_plotly(Chart("", [Panel([Line([0, 1], [0, 1])])], alt=""))
