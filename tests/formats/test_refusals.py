"""Bad or ambiguous input gets a message that names the place, the cause and the fix."""

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from gridclear import InputWarning, read_contracts, read_network
from gridclear.formats import limits
from tests.formats.samples import (
    BUSES,
    CONTRACTS,
    LINES,
    refusal,
    save,
    save_network,
    save_workbook,
    typed_rows,
)


def test_several_faults_at_once_each_with_file_row_and_column(read_book):
    text = "Spring book\n\nid,From,To,MW\nA,Zurich,101,5\nB,NA,101,-5\n\nC,NA,101,\nA,NA,101,1\n"
    expected = [
        ("row 4, column 'From'", "Did you mean 'Zürich'?"),
        ("row 5, column 'MW'", "'-5' is negative"),
        ("row 7, column 'MW'", "the value is missing"),
        ("row 8, column 'id'", "'A' is repeated from row 4"),
    ]
    for line, (place, cause) in zip(refusal(read_book, text).split("\n"), expected, strict=True):
        assert f"book.csv, {place}: " in line
        assert cause in line


def test_faults_beyond_ten_are_counted(read_book):
    lines = refusal(read_book, "seller,buyer,mw\n" + "NA,101,-1\n" * 25).split("\n")
    assert len(lines) == 11
    assert lines[-1].endswith("and 15 more faults.")


def test_faults_of_both_network_tables_come_together(tmp_path):
    save_network(tmp_path, "from,to,mw\nA,Bee,5\n", "bus,supply\nA,-1\nBeer,2\nA,3\n")
    message = refusal(read_network, tmp_path)
    assert "buses.csv, row 2, column 'supply': '-1' is negative" in message
    assert "buses.csv, row 4, column 'bus': 'A' is repeated from row 2" in message
    assert "lines.csv, row 2, column 'to': 'Bee' is not a bus" in message


def test_nearest_name_among_many_buses(tmp_path):
    chain = "".join(f"Station {at},Station {at + 1},5\n" for at in range(1500))
    network = read_network(save_network(tmp_path, "from,to,mw\n" + chain, None))
    book = save(tmp_path / "book.csv", "seller,buyer,mw\nStaton 1234,Station 1,5\n")
    assert "Did you mean 'Station 1234'?" in refusal(read_contracts, book, network)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "the file is empty"),
        ("seller,buyer\nNA,101\n", "there is no column 'mw'"),
        ("seler,buyer,mw\nNA,101,1\n", "If 'seler' is that column, rename it"),
        ("from,source,to,mw\nNA,NA,101,1\n", "could each be 'seller'"),
        ("seller,buyer,Volume (MWh)\nNA,101,1\n", "'mwh' is not a unit of power"),
        ("seller,buyer,mw\n,,kW\nNA,101,1\n", "row 2, column 'mw': this row gives the unit kW"),
        ("seller,buyer,size,Unit\nNA,101,1,MW\nNA,101,5,kW\n", "row 3, column 'size': the column"),
        ("seller;buyer;mw\nNA;101;1.250\n", "'1.250' could be 1250 or 1.25"),
        ("seller\tbuyer\tmw\nNA\t101\t1,250\n", "'1,250' could be 1250 or 1.25"),
        ("seller,buyer,mw\nNA,101,1,5\n", "row 2: this row has 4 cells, but the header has 3"),
        ('seller,buyer,mw\n"NA,101,1\n', "row 2: a cell opens with a quote"),
        ("seller,buyer,mw\nNA,,1\n", "column 'buyer': the bus is missing"),
        ("seller,buyer,mw\n,,1\n", "column 'seller': the bus is missing"),
        ("seller,buyer,mw\nNA,101,0\n", "below the least"),
        ("seller,buyer,mw\nNA,101,inf\n", "above the limit"),
        ("seller,buyer,mw\nNA,101,NaN\n", "'NaN' is not a number"),
        ("seller,buyer,mw\nNA,101,1_0\n", "'1_0' is not a number"),
        ("seller,buyer,mw\nNA,101,#REF!\n", "'#REF!' is not a number"),
        ("seller,buyer,mw\nNA,101,5 kW\n", "'5 kW' is not a number"),
        (CONTRACTS.encode() + b"C3,Z\xfcrich,NA,1,1\n", "line 4: the file starts as UTF-8"),
        (CONTRACTS.encode("utf-16")[:-1], "cut short"),
        (b"PK\x03\x04rest", "an .xlsx workbook, not a text file"),
        (b"seller,buyer,mw\nNA,\x00,1\n", "not a text file"),
    ],
)
def test_cause_is_named(read_book, content, cause):
    message = refusal(read_book, content)
    assert "book.csv" in message
    assert cause in message


@pytest.mark.parametrize(
    ("content", "warning", "kw"),
    [
        ('seller,buyer,mw\nNA,101,"1,250"\n', "'1,250' was read as 1250", 1_250_000),
        ("seller;buyer;mw\nNA;101;1,250\n", "'1,250' was read as 1.25", 1250),
        ("seller,buyer,mw\nNA,101,1.0004\n", "finer than 1 kW", 1000),
        ("seller,buyer,mw,price\nNA,101,1\n", "fewer cells than the header", 1000),
        ("seller,buyer,mw,Price (EUR/kWh)\nNA,101,1,0.2\n", "taken as they stand", 1000),
        ("seller,buyer,mw,size\nNA,101,1,2\n", "'size' could also be 'mw'", 1000),
    ],
)
def test_a_guess_is_never_silent(read_book, content, warning, kw):
    with pytest.warns(InputWarning, match=warning):
        assert read_book(content).size_kw.tolist() == [kw]


def test_periods_and_matpowers_zero_are_not_passed_over(read_book, tmp_path):
    with pytest.warns(InputWarning, match="flow at once.*--column period=Month"):
        read_book("seller,buyer,mw,Month\nNA,101,1,1\nNA,101,1,2\n")
    (tmp_path / "branches.csv").write_text("fbus,tbus,rateA\n1,2,5\n2,3,0\n")
    with pytest.warns(InputWarning, match="row 3.*If it is unlimited, write inf"):
        read_network(tmp_path / "branches.csv")


def test_buses_that_differ_only_in_case_must_be_named_exactly(tmp_path):
    network = read_network(save_network(tmp_path, "from,to,mw\nab,AB,1\n", "bus\nab\nAB\n"))
    book = save(tmp_path / "book.csv", "seller,buyer,mw\nAb,AB,1\n")
    assert "'Ab' could be 'ab' or 'AB'" in refusal(read_contracts, book, network)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("book.xlsx", "cannot be read as an .xlsx workbook"),
        ("book.parquet", "cannot be read as Parquet"),
        ("book.xls", "Save the table as CSV or .xlsx"),
    ],
)
def test_file_that_is_not_what_its_name_says(tmp_path, name, cause):
    assert cause in refusal(read_contracts, save(tmp_path / name, CONTRACTS))


def test_path_that_is_no_file(tmp_path):
    assert "there is no such file" in refusal(read_contracts, tmp_path / "lost.csv")
    assert "this is a folder" in refusal(read_contracts, tmp_path)


def test_two_sheets_that_could_each_be_the_book(tmp_path):
    rows = typed_rows(CONTRACTS)
    path = save_workbook(tmp_path / "book.xlsx", March=rows, April=rows)
    assert "'March' and 'April' could each hold" in refusal(read_contracts, path)
    save_workbook(path, March=rows, Contracts=rows[:2])
    with pytest.warns(InputWarning, match="not from 'March'"):
        assert len(read_contracts(path)) == 1


def test_formula_without_a_saved_result(tmp_path):
    path = save_workbook(tmp_path / "book.xlsx", Sheet=[["seller", "buyer", "mw"], [1, 2, "=2*3"]])
    assert "row 2, column 'mw': this formula has no saved result" in refusal(read_contracts, path)


def test_too_many_rows(read_book):
    assert "limit of 5,000,000 rows" in refusal(read_book, "a\n" * (limits.MAX_ROWS + 2))


def test_too_many_columns(read_book):
    assert "limit of 1,000 columns" in refusal(read_book, "seller,buyer,mw" + ",x" * 1000)


def test_too_large_a_file(tmp_path):
    with (tmp_path / "book.csv").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    assert "limit of 500 MB" in refusal(read_contracts, tmp_path / "book.csv")


def test_too_many_rows_in_a_small_parquet_file(tmp_path):
    pq.write_table(pa.table({"mw": pa.nulls(limits.MAX_ROWS + 1)}), tmp_path / "book.parquet")
    assert "limit of 5,000,000 rows" in refusal(read_contracts, tmp_path / "book.parquet")


def test_workbook_too_large_when_unzipped(tmp_path, monkeypatch):
    monkeypatch.setattr("gridclear.formats.tables.workbook.MAX_UNZIPPED_BYTES", 1000)
    path = save_workbook(tmp_path / "book.xlsx", Sheet=typed_rows(CONTRACTS))
    assert "unzipped, the workbook is larger" in refusal(read_contracts, path)


def test_lines_given_as_contracts_get_a_warning(read_book):
    with pytest.warns(InputWarning, match="row 1: .* a table of lines, not of contracts"):
        assert len(read_book(LINES)) == 2
    assert len(read_book("name,from,to,capacity\nAcme,NA,101,5\n")) == 1  # with no warning


@pytest.mark.parametrize(("content", "kind"), [(BUSES, "buses"), (CONTRACTS, "contracts")])
def test_other_table_given_as_the_network(tmp_path, content, kind):
    message = refusal(read_network, save(tmp_path / "data.csv", content))
    assert f"a table of {kind}, not of lines" in message.split("\n")[0]


def test_name_where_the_buses_have_numbers(tmp_path):
    book = save(tmp_path / "book.csv", "seller,buyer,mw\nDenver,2,5\n")
    network = read_network(save_network(tmp_path, "from,to,mw\n1,2,5\n", None))
    assert "Give the bus's number, such as 1." in refusal(read_contracts, book, network)
