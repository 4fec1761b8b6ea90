"""Injections, hubs, interfaces and contingencies: read in every form, and written again."""

import io
from dataclasses import replace

import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from gridclear import InputError, InputWarning, clear, read_contracts, read_network
from gridclear.formats.network_copy import write_network
from gridclear.formats.sources import network_files
from gridclear.model.contracts import not_used
from tests.formats.samples import CASES, plain, refusal, save, save_tables, save_workbook
from tests.formats.test_saved_forms import FORMS
from tests.operated import random_operated

TABLES = {
    "lines": "line,from_bus,to_bus,capacity_mw,reactance,emergency_mw,shift_degrees\n"
    "L1,Zürich,101,1500,0.25,1800.5,0\nL2,101,NA,80.5,2,90,-2.5\nL3,NA,Zürich,7,1,8,0\n",
    "buses": "bus,supply_mw,reference\nZürich,1250.5,false\n101,0,true\nNA,40,false\n",
    "injections": "bus,mw,start,end\n"
    "Zürich,1230.5,2030-03-01 06:00,2030-03-02 00:00\n"
    "101,-12.25,2030-03-01 00:00,2030-03-01 06:00\n",
    "hubs": "hub,bus,weight\nNorth,Zürich,0.25\nNorth,101,3\nSouth,NA,1\n",
    "interfaces": "interface,line,weight,capacity_mw\nCut,L1,1,1400.5\nCut,L3,-0.5,1400.5\n",
    "contingencies": "contingency,line\nTower,L1\nTower,L3\nK2,L2\n",
}


@pytest.fixture(scope="module")
def loaded(tmp_path_factory):
    return read_network(save_tables(tmp_path_factory.mktemp("loaded"), **TABLES))


def frames():
    def frame(text):
        dates = ["start", "end"] if "start" in text else False
        return pd.read_csv(io.StringIO(text), keep_default_na=False, parse_dates=dates)

    return {name: frame(text) for name, text in TABLES.items()}


def rows_of(groups):
    names = [groups.names[at] for at in groups.group]
    return list(zip(names, groups.member, groups.weight, strict=True))


@pytest.mark.parametrize("slip", ["north", "North."])
def test_a_slip_in_a_name_does_not_split_a_group(tmp_path, slip):
    save_tables(tmp_path, **TABLES | {"hubs": f"hub,bus,weight\nNorth,NA,1\n{slip},101,3\n"})
    with pytest.warns(InputWarning, match=f"'{slip}' was taken for the hub 'North'"):
        assert rows_of(read_network(tmp_path).hubs) == [("North", 2, 1), ("North", 1, 3)]


def test_each_table_is_read(loaded):
    assert loaded.emergency_kw.tolist() == [1_800_500, 90_000, 8000]
    assert loaded.shift_degrees.tolist() == [0, -2.5, 0]
    assert loaded.reference.tolist() == [False, True, False]
    assert loaded.injections.kw.tolist() == [1_230_500, -12_250]
    assert str(loaded.injections.times.end[1]) == "2030-03-01T06:00:00"
    assert rows_of(loaded.hubs) == [("North", 0, 0.25), ("North", 1, 3), ("South", 2, 1)]
    assert rows_of(loaded.interfaces) == [("Cut", 0, 1), ("Cut", 2, -0.5)]
    assert loaded.interfaces.capacity_kw.tolist() == [1_400_500]
    assert rows_of(loaded.contingencies) == [("Tower", 0, 1), ("Tower", 2, 1), ("K2", 1, 1)]
    assert loaded.not_used == ()


@pytest.mark.parametrize("form", FORMS)
def test_text_form(tmp_path, loaded, form):
    save_tables(tmp_path, **{name: FORMS[form](text) for name, text in TABLES.items()})
    assert plain(read_network(tmp_path)) == plain(loaded)


def test_frames_sheets_and_parquet(tmp_path, loaded):
    with pd.ExcelWriter(tmp_path / "grid.xlsx") as workbook:
        for name, frame in frames().items():
            frame.to_excel(workbook, sheet_name=name.title(), index=False)
            frame.to_parquet(tmp_path / f"{name}.parquet")
    indexed = {name: frame.set_index(frame.columns[0]) for name, frame in frames().items()}
    for form in (frames(), indexed, tmp_path / "grid.xlsx", tmp_path):
        assert plain(read_network(form)) == plain(loaded)
    assert {file.stem for file in network_files(tmp_path)} == set(TABLES)


def test_frames_get_the_checks_of_files():
    lines = pd.DataFrame({"from": ["A", "A"], "to": ["B", None], "mw": [1, 2]})
    assert "frame of lines, row 2, column 'to': the bus is missing" in refusal(read_network, lines)
    assert "Did you mean 'buses'" in refusal(read_network, {"lines": lines, "bus_": lines})
    assert "not a list" in refusal(read_network, [lines])


@pytest.mark.parametrize(
    ("table", "rows", "cause"),
    [
        ("hubs", "H,Zurch,1", "row 2, column 'bus': 'Zurch' is not a bus.*mean 'Zürich'"),
        ("hubs", "H,NA,1\nH,101,-1", "row 2, column 'hub': the weights of 'H' sum to 0"),
        ("hubs", "H,NA,1\nH,101,", "row 3, column 'weight': the weight is missing"),
        ("hubs", "na,101,1", "'na' is also a bus"),
        ("hubs", "H,,1", "the bus is missing"),
        ("contingencies", "K,L9", "row 2, column 'line': 'L9' is not a line"),
        ("contingencies", "K,", "the line is missing"),
        ("interfaces", "I,L1,1,5\nI,L2,1,6", "row 3.*'6' differs from the limit"),
        ("interfaces", "I,L1,1,", "'I' has no limit"),
        ("interfaces", "I,L1,0,5", "every weight of 'I' is 0"),
        ("interfaces", "I,L1,1,5\nI,L1,1,5", "row 3.*in this interface twice"),
        ("injections", "NA,x,,", "'x' is not a number"),
        ("injections", "NA,1,soon,2030-01-01", "row 2, column 'start': 'soon' is not a date"),
    ],
)
def test_fault_is_named(tmp_path, table, rows, cause):
    header = TABLES[table].partition("\n")[0]
    save_tables(tmp_path, **TABLES | {table: f"{header}\n{rows}\n"})
    with pytest.raises(InputError, match=f"{table}.csv.*{cause}"):
        read_network(tmp_path)


def test_groups_follow_circuits_and_lines_out_of_service(tmp_path):
    network = read_network(
        save_tables(
            tmp_path,
            lines="line,from,to,mw,circuits,status\noff,A,B,1,1,0\ntwin,A,B,2,2,1\n",
            interfaces="interface,line,limit\nI,off,5\nI,twin,\n",
            contingencies="contingency,line\nnone,off\none,twin#2\nboth,twin\n",
        )
    )
    assert rows_of(network.interfaces) == [("I", 0, 1), ("I", 1, 1)]
    assert rows_of(network.contingencies) == [("one", 1, 1), ("both", 0, 1), ("both", 1, 1)]
    assert sum("1 row whose line is out of service" in each for each in network.not_used) == 2


@pytest.mark.parametrize(
    ("tables", "warning"),
    [
        ({"contingencies": "contingency,line\n"}, "each line is lost by itself"),
        ({"injections": "bus,mw\nNA,1\nTotal,1\n"}, "row of totals was left out"),
        ({"injections": "bus,mw,time\nNA,1,1\nNA,1,2\n"}, "--column injections.period=time"),
        ({"links": "name,bus0,bus1\n"}, "links.csv: not read"),
        ({"buses": "bus,supply,active\nZürich,1,0\n101,1,1\nNA,1,1\n"}, "every bus is in service"),
    ],
)
def test_likely_oversight(tmp_path, tables, warning):
    with pytest.warns(InputWarning, match=warning):
        read_network(save_tables(tmp_path, **TABLES | tables))


def test_weights_in_percent(tmp_path):
    save_tables(tmp_path, **TABLES | {"hubs": "hub,bus,share\nH,NA,12.5%\nH,101,87.5 %\n"})
    assert read_network(tmp_path).hubs.weight.tolist() == [0.125, 0.875]


def test_what_is_not_used_is_named_once_and_other_inputs_are_not(tmp_path):
    book = [["seller", "buyer", "mw", "note"], ["A", "B", 1, "x"]]
    sheets = {"lines": [["from", "to", "mw", "owner"], ["A", "B", 1, "x"]], "contracts": book}
    path = save_workbook(tmp_path / "lines.xlsx", **sheets, notes=[["x"]])
    other = save(tmp_path / "book.csv", "seller,buyer,mw\nA,B,1\n")
    network = read_network(path)

    def unused(book):
        entries = not_used(network, read_contracts(book, network))
        return [
            entry.removeprefix(f"{tmp_path}/").removeprefix("lines.xlsx, ") for entry in entries
        ]

    always = ["sheet 'lines': the column 'owner'", "sheet 'notes': the whole sheet"]
    own = ["book.csv: the whole file", "sheet 'contracts': the column 'note'"]
    assert unused(path) == always + own
    assert set(unused(other)) == {*always, "sheet 'contracts': the whole sheet"}


def test_choice_of_columns(tmp_path):
    save_tables(tmp_path, lines="a,b,Summer,Winter (kW),status\nA,B,1,2,0\n")
    chosen = {"from_bus": "a", "lines.to_bus": "B", "capacity_mw": "Winter (kW)", "in_service": ""}
    assert read_network(tmp_path, columns=chosen).capacity_kw.tolist() == [2]
    for more, cause in [
        ({"capacity_mw": "Sumer"}, "Did you mean 'Summer'"),
        ({"capacity": "Summer"}, "Did you mean 'capacity_mw'"),
        ({"supply_mw": "Summer"}, "has no table with it"),
        ({"from_bus": ""}, "the lines need this column"),
    ]:
        assert cause in refusal(read_network, tmp_path, columns=chosen | more)
    assert "no table" in refusal(read_network, CASES / "awkward.m", columns={"reactance": "R"})


@pytest.mark.filterwarnings("ignore::gridclear.InputWarning")
@settings(max_examples=25)
@given(seed=st.integers(0, 10**6), timed=st.booleans())
def test_copy_gives_the_same_answers(tmp_path_factory, seed, timed):
    network, book, settings = random_operated(seed, "dc-n-1", 7, 6, timed)
    watched = network.interfaces
    assume(len(set(zip(watched.group, watched.member, strict=True))) == len(watched.member))
    folder = tmp_path_factory.mktemp("copy")
    write_network(network, folder)
    first, second = (
        clear(each, book, satisfaction="fractional", **settings)
        for each in (network, read_network(folder))
    )
    assert second.served.tolist() == first.served.tolist()
    assert second.limited_by == first.limited_by


def test_names_stay_text_in_a_copy(tmp_path, loaded):
    odd = replace(loaded, buses=("=A1", "<b>", 'a,"b"'), lines=("@x", "-y", "+1"))
    odd = replace(odd, bus_names=("=B2", "", "Abel"))
    written = write_network(odd, tmp_path / "new/copy")
    assert "\n'@x,'=A1,<b>," in written[0].read_text()
    assert plain(read_network(tmp_path / "new/copy")) == plain(odd)


def test_copy_never_replaces_or_joins_other_tables(tmp_path, loaded):
    save_tables(tmp_path, Hubs="mine")
    assert "already holds Hubs.csv" in refusal(write_network, loaded, tmp_path)
    assert [file.name for file in tmp_path.iterdir()] == ["Hubs.csv"]
