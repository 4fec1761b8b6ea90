"""What docs/input-files.md promises."""

import re
from pathlib import Path

import pytest

from gridclear.formats.tables.headers import match_headers
from gridclear.formats.tables.layouts import LAYOUTS

MANUAL = (Path(__file__).parents[2] / "docs/input-files.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("layout", LAYOUTS, ids=lambda layout: layout.name)
def test_every_column_is_listed_with_names_that_work(layout):
    section = MANUAL.partition(f"### {layout.name.title()}\n")[2].partition("###")[0]
    rows = re.findall(r"^\| (\**)`(\w+)`\** \| (.*?) \|", section, re.MULTILINE)
    assert [(name, bool(bold)) for bold, name, _ in rows] == [
        (column.name, column.required) for column in layout.columns
    ]
    for _, name, synonyms in rows:
        others = [column.name for column in layout.columns if column.name != name]
        for synonym in re.findall("`(.*?)`", synonyms):
            assert match_headers([synonym, *others], layout, "the manual")[name].position == 0
