"""The parsers give back what was written, and meet anything else with a plain refusal."""

import csv
import io
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridclear import InputError, InputWarning, read_contracts, read_network
from gridclear.formats.grids.matpower.expressions import Parser
from gridclear.formats.tables.cells import as_text, unguarded
from gridclear.formats.tables.numerals import readings
from tests.formats.samples import CASES, CONTRACTS, save

sizes_kw = st.integers(1, 10**10)
notes = st.text("ab ,;\t|\"'\n=é東", max_size=8).map(lambda text: f"<{text}>")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("drawn")


def written(kw, mark, separator, decimals=3):
    return f"{kw / 1000:,.{decimals}f}".translate({ord(","): separator, ord("."): mark})


@given(sizes_kw, st.sampled_from([(".", ""), (".", ","), (".", "'"), (",", "."), (",", " ")]))
def test_a_number_is_read_under_its_own_decimal_mark(kw, style):
    found = readings(written(kw, *style))
    assert (found.point if style[0] == "." else found.comma) == kw / 1000


@given(
    st.lists(st.tuples(notes, sizes_kw), min_size=1, max_size=5),
    st.sampled_from(",;\t|"),
    st.sampled_from([(".", ""), (".", ","), (",", ""), (",", ".")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_a_book_survives_any_dialect(folder, rows, delimiter, style, encoding):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter)
    writer.writerow(["seller", "buyer", "note", "mw"])
    writer.writerows(["A", "B", note, written(kw, *style, decimals=4)] for note, kw in rows)
    book = read_contracts(save(folder / "book.csv", text.getvalue().encode(encoding)))
    assert list(zip(book.other_columns["note"], book.size_kw, strict=True)) == rows


@given(st.text("=+-@\t1a.", max_size=5))
def test_the_formula_guard_can_be_undone(text):
    assert not as_text(text).startswith(("=", "@", "\t"))
    assert unguarded(as_text(text)) == text


def joined(parts):
    (left, a), operator, (right, b) = parts
    return f"({left} {operator} {right})", {"+": a + b, "-": a - b, "*": a * b}[operator]


@given(
    st.recursive(
        st.integers(-9, 9).map(lambda number: (str(number), number)),
        lambda inner: st.tuples(inner, st.sampled_from("+-*"), inner).map(joined),
        max_leaves=8,
    )
)
def test_arithmetic_in_a_matrix(expression):
    text, value = expression
    assert Parser(f"[{text} -{text}, 1 + 2 * {text}]", {}).value().tolist() == [
        [value, -value, 1 + 2 * value]
    ]


@st.composite
def damaged(draw, data, pieces):
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(data)))
        data = data[:at] + draw(st.sampled_from(pieces)) + data[at + draw(st.integers(0, 4)) :]
    return data


def read_or_refuse(read, path):
    """What was read, or None after a refusal that names the file."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", InputWarning)
        try:
            return read(path)
        except InputError as error:
            assert path.name in str(error)
            return None


@settings(max_examples=200)
@given(damaged(CONTRACTS.encode(), [b"", b"\xff", b"\0", b"e999", *b', ; " \n - . #'.split(b" ")]))
def test_a_damaged_book_is_read_soundly_or_refused(folder, data):
    book = read_or_refuse(read_contracts, save(folder / "book.csv", data))
    assert book is None or ((book.size_kw > 0).all() and len(set(book.ids)) == len(book))


MATLAB_PIECES = ["", "\n", " ", *"[](){};,:'%=-/^", "...", "end", "if ", "NaN", "Inf", "e99", "[]"]


@settings(max_examples=200)
@given(damaged((CASES / "awkward.m").read_text(), MATLAB_PIECES))
def test_a_damaged_case_is_read_soundly_or_refused(folder, text):
    network = read_or_refuse(read_network, save(folder / "case.m", text))
    if network is not None:
        assert min(*network.supply_kw, *network.demand_kw, *network.capacity_kw, 0) == 0
