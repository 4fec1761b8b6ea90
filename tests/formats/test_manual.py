"""What docs/input-files.md promises."""

import re
from pathlib import Path

import pytest

from gridclear.formats.tables.headers import match_headers
from gridclear.formats.tables.layouts import CONTRACTS, NETWORK_LAYOUTS, TRANSFORMERS

MANUAL = (Path(__file__).parents[2] / "docs/input-files.md").read_text(encoding="utf-8")
LISTED = [layout for layout in (*NETWORK_LAYOUTS, CONTRACTS) if layout is not TRANSFORMERS]


def rows_under(title):
    section = MANUAL.partition(f"### {title}\n")[2].partition("##")[0]
    rows = re.findall(r"^\| (\**)`(\w+)`\** \|(.*?)\|", section, re.MULTILINE)
    return rows + (rows_under("Times") if "(#times)" in section else [])


@pytest.mark.parametrize("layout", LISTED, ids=lambda layout: layout.name)
def test_every_column_is_listed_with_names_that_work(layout):
    rows = rows_under(layout.name.title())
    assert {name: bool(bold) for bold, name, _ in rows} == {
        column.name: column.required for column in layout.columns
    }
    for _, name, synonyms in rows:
        others = [each.name for each in layout.columns if each.required and each.name != name]
        for synonym in re.findall("`(.*?)`", synonyms):
            assert match_headers([synonym, *others], layout, "the manual")[name].position == 0
