"""A table as HTML, for the dashboard and the report alike."""

from html import escape

from curecore.render.blocks import Table

_CHARACTERS_ACROSS = 100
# Colours are inherited or translucent, so that one sheet serves light, dark and print.
TABLE_STYLE = """
.cc-table { overflow-x: auto; }
.cc-table table { border-collapse: collapse; width: 100%; font-size: 0.9em; line-height: 1.35;
  font-variant-numeric: tabular-nums; }
.cc-table caption { caption-side: top; text-align: left; font-weight: 600; color: inherit;
  padding: 0 0 0.4em; }
.cc-table th, .cc-table td { padding: 0.35em 0.6em; text-align: left; vertical-align: top;
  white-space: pre-line; overflow-wrap: break-word; border: 0;
  border-bottom: 1px solid rgba(128,138,150,0.25); }
.cc-table thead th { font-weight: 600; vertical-align: bottom;
  border-bottom: 1.5px solid rgba(128,138,150,0.8); }
.cc-table tbody th { font-weight: inherit; }
.cc-table .number { text-align: right; }
.cc-table .number + :not(.number) { padding-left: 1.5em; }
.cc-table td.number { white-space: pre; }
.cc-table.crowded td.number { white-space: pre-line; }
.cc-table tr.bold { font-weight: 600; }
.cc-table tr.indented th { padding-left: 1.8em; }
"""


def table_html(table: Table, title: str) -> str:
    kinds = [' class="number"' if numeric else "" for numeric in table.numeric_columns()]
    head = "".join(
        f'<th scope="col"{kind}>{escape(text)}</th>' for text, kind in zip(table.headings, kinds, strict=True)
    )
    rows = []
    for index, row in enumerate(table.cells()):
        classes = ["bold"] * (index in table.bold_rows) + ["indented"] * (index in table.indented_rows)
        cells = "".join(
            f"<td{kind}>{escape(text)}</td>" for text, kind in zip(row[1:], kinds[1:], strict=True)
        )
        span, cells = (f' colspan="{len(row)}"', "") if table.spans(index, row) else ("", cells)
        name = f'<th scope="row"{span}>{escape(row[0])}</th>'
        rows.append(f'<tr class="{" ".join(classes)}">{name}{cells}</tr>')
    caption = f"<caption>{escape(title)}</caption>" if title else ""
    body = f"<thead><tr>{head}</tr></thead><tbody>{''.join(rows)}</tbody>"
    return f'<div class="cc-table{" crowded" * _is_crowded(table)}"><table>{caption}{body}</table></div>'


def _is_crowded(table: Table) -> bool:
    """Whether the table would run off the page if no cell of numbers could wrap."""
    columns = zip(zip(*table.cells(), strict=True), table.numeric_columns(), strict=False)
    return sum(max(map(len, cells)) + 2 for cells, numeric in columns if numeric) > _CHARACTERS_ACROSS
