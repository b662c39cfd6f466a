"""A table that is too wide for its page loses nothing."""

from xml.etree import ElementTree

import pandas as pd
import pytest

from curecore.render.blocks import Table
from curecore.render.formats.table_html import table_html

FRAME = pd.DataFrame(
    {"Arm": ["<A>", "B"], "Method": ["exact", "exact"]}
    | {f"Year {year}": [f"{year}1% (10% to 99%)", f"{year}2% (10% to 99%)"] for year in range(1, 8)}
)


def parts(width):
    tables = ElementTree.fromstring(table_html(Table("", FRAME), "Survival", width)).iter("table")
    rows = ([["".join(cell.itertext()) for cell in row] for row in table.iter("tr")] for table in tables)
    return [pd.DataFrame(body, columns=head) for head, *body in rows]


@pytest.mark.parametrize(("width", "count"), [(1400, 1), (1000, 1), (600, 2), (260, 7), (100, 1)])
def test_every_number_stays_under_its_heading_and_beside_the_names_of_its_row(width, count):
    found = [part.set_index(["Arm", "Method"]) for part in parts(width)]
    assert len(found) == count
    pd.testing.assert_frame_equal(pd.concat(found, axis=1).reset_index(), FRAME)


def test_an_interval_moves_under_its_estimate_whole_and_only_when_it_must():
    roomy, tight = (table_html(Table("", FRAME), "", width) for width in (1400, 1000))
    assert "crowded" not in roomy
    assert '11% <span class="whole">(10% to 99%)</span>' in tight
