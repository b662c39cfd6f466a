"""The report as one HTML file that holds its own styles and figures, runs no script and fetches nothing."""

import base64

from curecore.progress import Progress, silent
from curecore.render.charts.chart import Chart
from curecore.render.charts.static import to_svg
from curecore.render.document import Document
from curecore.render.formats.table_html import TABLE_STYLE, table_html


def to_html(document: Document, progress: Progress = silent) -> bytes:
    from jinja2 import Environment, PackageLoader, StrictUndefined

    templates = Environment(
        loader=PackageLoader("curecore.render.formats"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
    )
    page = templates.get_template("report.html.jinja").render(
        document=document,
        items=[(type(item).__name__, item) for item in document.items()],
        table_style=TABLE_STYLE,
        table_html=table_html,
        image_address=document.draw_figures(_image_address, progress).get,
    )
    return page.encode(errors="replace")


def _image_address(chart: Chart) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(to_svg(chart)).decode()}"
