"""One small grid and book, and ways to save them."""

from dataclasses import fields, is_dataclass
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from gridclear import InputError

CASES = Path(__file__).parents[1] / "cases"

BUSES = "bus,supply_mw,demand_mw\nZürich,1250.5,0\n101,0,1300.25\nNA,40,12\n"
LINES = "line,from_bus,to_bus,capacity_mw,reactance\nL1,Zürich,101,1500,0.25\nL2,101,NA,80.5,2\n"
CONTRACTS = "contract,seller,buyer,mw,price\nC1,Zürich,101,1200.5,30.25\nC2,NA,Zürich,7,41\n"

EXPECTED_BUSES = [("Zürich", 1_250_500, 0), ("101", 0, 1_300_250), ("NA", 40_000, 12_000)]
EXPECTED_LINES = [("L1", "Zürich", "101", 1_500_000, 0.25), ("L2", "101", "NA", 80_500, 2.0)]
EXPECTED_CONTRACTS = [("C1", "Zürich", "101", 1_200_500, 30.25), ("C2", "NA", "Zürich", 7000, 41.0)]


def save(path, content):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def save_network(folder, lines=LINES, buses=BUSES):
    save(folder / "lines.csv", lines)
    if buses is not None:
        save(folder / "buses.csv", buses)
    return folder


def save_workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def typed_rows(text):
    """The cells of plain CSV, with numbers as a spreadsheet holds them."""
    return [
        [float(cell) if cell[0].isdigit() else cell for cell in line.split(",")]
        for line in text.splitlines()
    ]


def bus_rows(network):
    return list(zip(network.buses, network.supply_kw, network.demand_kw, strict=True))


def line_rows(network):
    starts, ends = ([network.buses[at] for at in end] for end in (network.from_bus, network.to_bus))
    columns = (network.lines, starts, ends, network.capacity_kw, network.reactance)
    return list(zip(*columns, strict=True))


def contract_rows(book):
    sellers, buyers = ([book.buses[at] for at in party] for party in (book.seller, book.buyer))
    return list(zip(book.ids, sellers, buyers, book.size_kw, book.price, strict=True))


def save_tables(folder, **texts):
    """Save each text as the CSV file of its name."""
    folder.mkdir(exist_ok=True)
    for name, text in texts.items():
        save(folder / f"{name}.csv", text)
    return folder


def refusal(read, *arguments, **keywords):
    with pytest.raises(InputError) as raised:
        read(*arguments, **keywords)
    return str(raised.value)


def plain(value):
    """A network or a book as nested lists that compare exactly, without where it came from."""
    if is_dataclass(value):
        names = {each.name for each in fields(value)} - {"source", "not_used", "other_columns"}
        return {name: plain(getattr(value, name)) for name in sorted(names)}
    return list(map(str, value.tolist())) if isinstance(value, np.ndarray) else value
