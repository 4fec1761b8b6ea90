"""Files whose plain reading is wrong. Each right value is worked out from the circuit."""

import zipfile

import openpyxl
import pandas as pd
import pytest

from gridclear import InputWarning, atc, clear, read_contracts, read_network
from gridclear.model.contracts import not_used
from tests.formats.samples import CASES, refusal, save, save_tables, save_workbook

MISREADS = CASES / "misreads"


@pytest.mark.filterwarnings("ignore:.*is in ohms, with no voltage")
@pytest.mark.parametrize(
    ("case", "physics", "mw"),
    [
        ("ohms", "dc", 300 * (1 + (40 / 400**2) / (10 / 110**2))),
        ("per-km", "dc", 100 * (1 + 10 / 100)),
        ("derated", "dc", 70),
        ("circuits", "dc", 200),
        ("circuits", "dc-n-1", 100),
        ("transformers", "dc", 20),
        ("unbuilt", "dc", 100),
    ],
)
def test_what_fits_from_a_to_b(case, physics, mw):
    network = read_network(MISREADS / case)
    assert atc(network, "A", "B", physics=physics).available_mw == pytest.approx(mw, abs=0.002)


def test_phase_shift_takes_room():
    network = read_network(MISREADS / "phase-shift/grid.m")
    assert atc(network, 1, 2).available_mw == pytest.approx(32.7, abs=0.05)


def served(case, **keywords):
    network = read_network(MISREADS / case)
    book = read_contracts(MISREADS / case / "contracts.csv", network, **keywords)
    return clear(network, book, "largest-first", physics="dc").served.tolist()


def test_another_hours_flow_gives_no_relief():
    assert served("hours") == [0, 40]


def test_peak_and_off_peak_do_not_meet():
    with pytest.warns(InputWarning) as warned:
        assert served("time-of-use") == [80, 80]
    assert any("each end includes its day" in str(each.message) for each in warned)


def test_sales_and_cancelled_requests_are_named_with_the_fix():
    fix = "--where BidType=BUY --where Status=CONFIRMED"
    with pytest.warns(InputWarning, match=f"'BidType' marks 1 row.*'Status' marks 1 row.*{fix}"):
        served("sales")
    with pytest.warns(InputWarning, match="--where BidType=BUY.$"):
        served("sales", where={"Status": "CONFIRMED"})
    assert served("sales", where={"bid type": "buy", "Status": ["CONFIRMED"]}) == [80]


def with_results(path, result, recalculated):
    """Give each formula a saved result, as XlsxWriter (0) or a spreadsheet program does."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, part in parts.items():
            for empty in (b"<v></v>", b"<v/>", b"<v />"):
                part = part.replace(empty, b"<v>%d</v>" % result)
            archive.writestr(name, part.replace(b'fullCalcOnLoad="1"' * recalculated, b""))
    return path


@pytest.mark.parametrize("column", ["capacity_mw", "reactance", "emergency_mw", "line", "status"])
@pytest.mark.parametrize("placeholder", [False, True])
def test_formula_with_no_result_is_refused_in_any_column(tmp_path, column, placeholder):
    row = {"from": "A", "to": "B", "capacity_mw": 5, column: "=2*50"}
    path = save_workbook(tmp_path / "grid.xlsx", lines=[list(row), list(row.values())])
    if placeholder:
        with_results(path, 0, recalculated=False)
    assert f"row 2, column '{column}': this formula has no saved" in refusal(read_network, path)


@pytest.mark.parametrize("result", [0, 100])
def test_formula_with_a_result_is_read(tmp_path, result):
    path = save_workbook(tmp_path / "grid.xlsx", lines=[["from", "to", "mw"], ["A", "B", "=C9"]])
    network = read_network(with_results(path, result, recalculated=True))
    assert network.capacity_kw.tolist() == [result * 1000]


@pytest.mark.parametrize("ids", [range(101, 104), [101, 102, 103], [7, 3, 5], ["x", "y", "z"]])
def test_index_holds_the_ids(tmp_path, ids):
    frame = pd.DataFrame({"contract": ids, "seller": "A", "buyer": "B", "mw": 1.0})
    frame = frame.set_index("contract")
    frame.to_parquet(tmp_path / "book.parquet")
    for book in (frame, tmp_path / "book.parquet"):
        assert read_contracts(book).ids == tuple(map(str, ids))


LINES = [["from", "to", "mw"], ["A", "B", 5]]


def test_sheet_of_nodes_gives_the_supply(tmp_path):
    nodes = [["node", "supply"], ["A", 3], ["B", 0]]
    network = read_network(save_workbook(tmp_path / "grid.xlsx", lines=LINES, nodes=nodes))
    assert network.supply_kw.tolist() == [3000, 0]


def test_merged_supply_is_named_and_a_merged_name_is_spread(tmp_path):
    buses, hubs = [["bus", "supply"], ["A", 3], ["B"]], [["hub", "bus"], ["H", "A"], [None, "B"]]
    path = save_workbook(tmp_path / "grid.xlsx", lines=LINES, buses=buses, hubs=hubs)
    book = openpyxl.load_workbook(path)
    book["buses"].merge_cells("B2:B3")
    book["hubs"].merge_cells("A2:A3")
    book.save(path)
    with pytest.warns(InputWarning, match="row 2, column 'supply': this cell is merged"):
        assert read_network(path).hubs.member.tolist() == [0, 1]


@pytest.mark.parametrize(
    ("header", "misleading"),
    [("from,bus0,mw", "bus0"), ("status,to,mw", "status"), ("from voltage,to,mw", "voltage")],
)
def test_no_hint_offers_another_kind_of_column(tmp_path, header, misleading):
    message = refusal(read_network, save_tables(tmp_path, lines=f"{header}\n1,2,3\n"))
    assert misleading not in message.splitlines()[-2].partition("there is no column")[2]


@pytest.mark.parametrize("header", ["Quantity (MWh)", "volume_mwh", "Energy MWh"])
def test_energy_is_never_taken_or_offered_for_power(tmp_path, header):
    path = save(tmp_path / "book.csv", f"seller,buyer,{header}\nA,B,5\n")
    assert f"mw={header}" not in refusal(read_contracts, path)
    assert "not a unit of power" in refusal(read_contracts, path, columns={"mw": header})


def test_several_sheets_of_lines_are_never_cut_to_one(tmp_path):
    path = save_workbook(tmp_path / "grid.xlsx", kv380=LINES, kv220=LINES)
    assert "put all the lines that count in one sheet" in refusal(read_network, path)
    with pytest.warns(InputWarning, match="not from 'kv220'"):
        network = read_network(save_workbook(path, lines=LINES, kv220=LINES))
    assert not_used(network) == [f"{path}, sheet 'kv220': the whole sheet"]
