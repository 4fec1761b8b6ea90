"""A file as people really save it gives the same result as a clean one."""

import codecs
import re
import unicodedata

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from gridclear import InputWarning, read_contracts, read_network
from gridclear.formats.text import read_text
from tests.formats.samples import (
    BUSES,
    CONTRACTS,
    EXPECTED_BUSES,
    EXPECTED_CONTRACTS,
    EXPECTED_LINES,
    LINES,
    bus_rows,
    contract_rows,
    line_rows,
    save,
    save_workbook,
    typed_rows,
)


def european(text):
    return text.replace(",", ";").replace(".", ",")


def grouped(text, separator):
    return re.sub(r"\b(1)([0-9]{3})\b", rf"\1{separator}\2", text)


def all_quoted(text):
    return re.sub(r"[^,\n]+", r'"\g<0>"', text)


def in_header(change):
    return lambda text: change(text[: text.index("\n")]) + text[text.index("\n") :]


FORMS = {
    "clean": lambda text: text,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16, big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-le"),
    "Excel's Unicode text": lambda text: text.replace(",", "\t").encode("utf-16"),
    "Windows line ends": lambda text: text.replace("\n", "\r\n"),
    "old Mac line ends": lambda text: text.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "tabs": lambda text: text.replace(",", "\t"),
    "semicolons": lambda text: text.replace(",", ";"),
    "semicolons and decimal commas": european,
    "Excel's sep line": lambda text: "sep=;\n" + european(text),
    "thousands commas": lambda text: grouped(all_quoted(text), ","),
    "thousands points": lambda text: grouped(european(text), "."),
    "thousands spaces": lambda text: grouped(european(text), "\u202f"),
    "thousands apostrophes": lambda text: grouped(text, "'"),
    "quotes": all_quoted,
    "spaces around quotes": lambda text: all_quoted(text).replace(",", " , "),
    "title": lambda text: "Spring auction, draft\nExported,2024-03-01\n\n" + text,
    "empty rows": lambda text: text.replace("\n", "\n\n,,\n  \n"),
    "comments": lambda text: f"# from the planning model\n{text}# end\n",
    "Markdown fence": lambda text: f"```csv\n{text}```\n",
    "trailing separators": lambda text: text.replace("\n", ",\n"),
    "upper-case headers": in_header(str.upper),
    "spaced headers": in_header(lambda header: header.replace("_", " ").title()),
    "stray spaces": lambda text: text.replace(",", " ,\xa0"),
    "accents apart from their letters": lambda text: unicodedata.normalize("NFD", text),
    "101.0 for 101": lambda text: text.replace("101,", "101.0,"),
}


def assert_all_read(folder, book):
    network = read_network(folder)
    assert bus_rows(network) == EXPECTED_BUSES
    assert line_rows(network) == EXPECTED_LINES
    assert contract_rows(read_contracts(book, network)) == EXPECTED_CONTRACTS


def save_all(folder, suffix, write):
    for name, text in {"buses": BUSES, "lines": LINES, "contracts": CONTRACTS}.items():
        write(folder / f"{name}{suffix}", text)
    return folder, folder / f"contracts{suffix}"


@pytest.mark.parametrize("form", FORMS)
def test_text_form(tmp_path, form):
    assert_all_read(*save_all(tmp_path, ".csv", lambda path, text: save(path, FORMS[form](text))))


def test_tsv(tmp_path):
    assert_all_read(*save_all(tmp_path, ".TSV", lambda path, text: save(path, FORMS["tabs"](text))))


def test_workbooks_with_a_title_and_empty_rows(tmp_path):
    def write(path, text):
        header, *body = typed_rows(text)
        save_workbook(path, Sheet=[["Spring auction"], [], header, [], *body])

    assert_all_read(*save_all(tmp_path, ".xlsx", write))


def test_one_workbook_for_all_three_tables(tmp_path):
    sheets = {"Buses": BUSES, "Lines": LINES, "Contracts": CONTRACTS}
    rows = {title: typed_rows(text) for title, text in sheets.items()}
    path = save_workbook(tmp_path / "study.xlsx", **rows)
    assert_all_read(path, path)


def test_parquet_with_numbers_for_buses(tmp_path, grid):
    sizes = pa.array([0.1, 7], pa.float32())
    table = pa.table({"seller": [101, 101], "buyer": [101.0, 101.0], "mw": sizes, "price": [1, 2]})
    pq.write_table(table, tmp_path / "book.parquet")
    assert contract_rows(read_contracts(tmp_path / "book.parquet", grid)) == [
        ("C1", "101", "101", 100, 1.0),
        ("C2", "101", "101", 7000, 2.0),
    ]


@pytest.mark.parametrize(
    ("page", "name"),
    [
        ("cp1252", "Cañon City"),
        ("cp1250", "Łódź"),
        ("cp1251", "Москва"),
        ("cp850", "Zürich"),
        ("cp932", "東京ひがし"),
        ("gbk", "北京电网"),
    ],
)
def test_code_page_is_found_and_named(tmp_path, page, name):
    path = save(tmp_path / "book.csv", f"seller,buyer,mw\n{name},B,1\n".encode(page))
    with pytest.warns(InputWarning, match="not UTF-8, so it was read as"):
        assert read_contracts(path).buses == (name, "B")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
def test_any_text_file_is_decoded(tmp_path, encoding):
    path = save(tmp_path / "config.yaml", "name: Zürich\r\n".encode(encoding))
    assert read_text(path) == "name: Zürich\n"


@pytest.mark.parametrize("name", ["ZÜRICH", " zürich ", unicodedata.normalize("NFD", "Zürich")])
def test_bus_in_another_spelling(read_book, name):
    assert contract_rows(read_book(CONTRACTS.replace("Zürich", name))) == EXPECTED_CONTRACTS


def test_no_break_space_in_a_bus_name_is_a_space(tmp_path):
    path = save(tmp_path / "grid.csv", "from,to,mw\nFort\xa0Collins,Fort Collins,1\n")
    assert read_network(path).buses == ("Fort Collins",)


@pytest.mark.parametrize(
    "header",
    [
        "id,from,to,MW,Price ($/MWh)",
        "Contract ID,Source,Sink,Capacity (MW),price_eur_per_mwh",
        "Deal,From Bus,To Bus,Quantity [MW],Bid",
    ],
)
def test_contract_synonyms(read_book, header):
    assert contract_rows(read_book(in_header(lambda _: header)(CONTRACTS))) == EXPECTED_CONTRACTS


def test_network_synonyms(tmp_path):
    save(tmp_path / "Branches.csv", in_header(lambda _: "Name,From,To,Capacity (MW),x")(LINES))
    save(tmp_path / "nodes.csv", in_header(lambda _: "Node,Pmax,Load (MW)")(BUSES))
    assert_all_read(tmp_path, save(tmp_path / "book.csv", CONTRACTS))


@pytest.mark.parametrize(
    ("header", "cell", "kw"),
    [("Size (kW)", "250", 250), ("size_gw", "0.5", 500_000), ("mw", "12 MW", 12_000)],
)
def test_units_of_power(read_book, header, cell, kw):
    assert read_book(f"seller,buyer,{header}\nNA,101,{cell}\n").size_kw.tolist() == [kw]


@pytest.mark.parametrize(("cell", "price"), [("$30.5", 30.5), ("(5)", -5), ("−5", -5), ("5-", -5)])
def test_prices_as_accountants_write_them(read_book, cell, price):
    assert read_book(f"seller,buyer,mw,price\nNA,101,1,{cell}\n").price.tolist() == [price]


def test_row_of_units(read_book):
    text = in_header(lambda header: header + "\n,,,[MW],$")(CONTRACTS)
    assert contract_rows(read_book(text)) == EXPECTED_CONTRACTS


def test_row_of_totals_is_left_out_with_a_warning(read_book):
    with pytest.warns(InputWarning, match="row 4: this row of totals was left out"):
        assert contract_rows(read_book(CONTRACTS + "Total,,,1207.5,\n")) == EXPECTED_CONTRACTS


def test_a_third_decimal_is_settled_by_its_column(read_book):
    book = read_book("seller;buyer;mw\nNA;101;1.250\nNA;101;2,5\n")
    assert book.size_kw.tolist() == [1_250_000, 2500]
    book = read_book("seller;buyer;mw\nNA;101;1.250\nNA;101;2.5\n")
    assert book.size_kw.tolist() == [1250, 2500]
