import csv
import datetime

import numpy as np
import openpyxl
import pyarrow.parquet as pq
import pytest

from gridclear import InputError, read_contracts
from gridclear.formats.book_columns import decision_columns
from gridclear.formats.output import write_table
from gridclear.formats.tables import writers
from tests.formats.samples import contract_rows, save, save_workbook

BOOK = 'id,seller,buyer,mw,price,=note\n=1+1,@A,Zürich,5,-2,"=SUM(1,2)"\nC2,Zürich,@A,2.5,3,-7\n'


@pytest.fixture
def book(tmp_path):
    return read_contracts(save(tmp_path / "book.csv", BOOK))


def write(path, book):
    served_kw, available_kw = np.array([5000, 0]), np.array([0, 1500])
    write_table(path, decision_columns(book, served_kw, available_kw, ["", "lines L1, L2"]), {})
    return path


def test_formulas_stay_text_in_csv(tmp_path, book):
    with write(tmp_path / "out.csv", book).open(encoding="utf-8-sig") as file:
        header, *rows = csv.reader(file)
    assert header[5:] == ["'=note", "served_mw", "available_mw", "limited_by"]
    assert rows == [
        ["'=1+1", "'@A", "Zürich", "5", "-2", "'=SUM(1,2)", "5", "", ""],
        ["C2", "Zürich", "'@A", "2.5", "3", "-7", "0", "1.5", "lines L1, L2"],
    ]


def test_formulas_stay_text_in_a_workbook(tmp_path, book):
    sheet = openpyxl.load_workbook(write(tmp_path / "out.xlsx", book)).active
    first = ["=1+1", "@A", "Zürich", 5, -2, "=SUM(1,2)", 5, None, None]
    assert [cell.value for cell in sheet[2]] == first
    assert {cell.data_type for row in sheet.rows for cell in row} == {"s", "n"}


@pytest.mark.parametrize("suffix", writers.WRITERS)
def test_output_can_be_cleared_again(tmp_path, book, suffix):
    again = read_contracts(write(tmp_path / f"out{suffix}", book))
    assert contract_rows(again) == contract_rows(book)
    header = write(tmp_path / "again.csv", again).read_text().splitlines()[0]
    assert header.count("served_mw") == 1


def test_other_columns_keep_their_types(tmp_path):
    day = datetime.datetime(2024, 3, 1)
    rows = [["seller", "buyer", "mw", "signed", "mixed"], [1, 2, 5, day, 1], [2, 1, 3, None, "a"]]
    book = read_contracts(save_workbook(tmp_path / "book.xlsx", Sheet=rows))
    table = pq.read_table(write(tmp_path / "out.parquet", book)).to_pydict()
    assert (table["signed"], table["mixed"]) == ([day, None], ["1", "a"])


def test_failed_write_leaves_the_old_file(tmp_path, book, monkeypatch):
    def fill_the_disk(path, columns, metadata):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setitem(writers.WRITERS, ".csv", fill_the_disk)
    with pytest.raises(InputError, match=r"out\.csv: cannot be written: No space"):
        write(save(tmp_path / "out.csv", "old"), book)
    assert {path.name for path in tmp_path.iterdir()} == {"book.csv", "out.csv"}
    assert (tmp_path / "out.csv").read_text() == "old"


def test_more_rows_than_a_sheet_holds(tmp_path, book, monkeypatch):
    monkeypatch.setattr(writers, "SHEET_ROWS", 2)
    with pytest.raises(InputError, match=r"Write a \.csv or \.parquet file instead"):
        write(tmp_path / "out.xlsx", book)
