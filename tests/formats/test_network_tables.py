"""Which files make up a network, and what their gaps mean."""

import subprocess
import sys

import pytest

from gridclear import InputError, InputWarning, read_network
from gridclear.formats.sources import network_files
from gridclear.model.units import UNLIMITED
from tests.formats.samples import BUSES, EXPECTED_BUSES, LINES, bus_rows, save, save_network


def test_lines_alone_give_buses_without_limits(tmp_path):
    network = read_network(save_network(tmp_path, "from,to,mw\nA,B,inf\nB,A,0\n", None))
    assert bus_rows(network) == [("A", UNLIMITED, 0), ("B", UNLIMITED, 0)]
    assert network.lines == ("L1", "L2")
    assert network.capacity_kw.tolist() == [UNLIMITED, 0]


def test_empty_supply_is_zero_and_no_supply_column_is_unlimited(tmp_path):
    save_network(tmp_path, "from,to,mw\nA,B,1\n", "bus,supply_mw\nA,\nB,2\n")
    assert read_network(tmp_path).supply_kw.tolist() == [0, 2000]
    save(tmp_path / "buses.csv", "bus,demand_mw\nA,\nB,2\n")
    assert bus_rows(read_network(tmp_path)) == [("A", UNLIMITED, 0), ("B", UNLIMITED, 2000)]


def test_naming_the_lines_file_keeps_the_buses_beside_it(tmp_path):
    assert bus_rows(read_network(save_network(tmp_path) / "lines.csv")) == EXPECTED_BUSES


def test_fractions_of_a_kw_keep_their_total(tmp_path):
    save_network(tmp_path, "from,to,mw\n", "bus,demand_mw\nA,0.0004\nB,0.0003\nC,0.0003\n")
    with pytest.warns(InputWarning, match="finer than 1 kW"):
        assert read_network(tmp_path).demand_kw.tolist() == [1, 0, 0]


@pytest.mark.parametrize(
    ("lines", "buses", "warning", "bus_count"),
    [
        (LINES, BUSES + "Total,1290.5,1312.25\n", "row 5: this row of totals was left out", 3),
        (LINES, BUSES + "Source: planning model\n", "row 5.* no values and no line", 4),
        (LINES, BUSES.replace("supply_mw", "output"), "no limits. Ignored: 'output'", 3),
        (LINES.replace("reactance", "reactence"), BUSES, "Ignored: 'reactence'", 3),
        ("from,to,mw,In service\nA,B,1,yes\nA,B,1,?\n", None, "row 3.*line is in service", 2),
        ("from,to,mw\nNorth,B,1\nnorth,C,1\n", None, "'north' was taken for the bus 'North'", 3),
    ],
)
def test_likely_oversight_gets_a_warning(tmp_path, lines, buses, warning, bus_count):
    with pytest.warns(InputWarning, match=warning):
        assert len(read_network(save_network(tmp_path, lines, buses)).buses) == bus_count


@pytest.mark.parametrize("name", ["buses (1).csv", "bus_data.xlsx"])
def test_buses_file_under_another_name_gets_a_warning(tmp_path, name):
    save(tmp_path / name, BUSES)
    with pytest.warns(InputWarning, match="was not read, so sellers have no limits"):
        read_network(save_network(tmp_path, buses=None))


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        ([], "this folder has no lines table"),
        (["case9.m"], "case9.m, name that file"),
        (["lines.csv", "lines.xlsx"], "could each be the lines table"),
        (["lines.csv", "buses.xls"], "Save it as buses.csv"),
    ],
)
def test_unclear_folder_is_refused(tmp_path, names, cause):
    for name in names:
        (tmp_path / name).touch()
    with pytest.raises(InputError, match=cause):
        network_files(tmp_path)


def test_coordinates_must_be_degrees(tmp_path):
    save_network(tmp_path, "from,to,mw\n", "bus,lat,lon\nA,4400000,-105\n")
    with pytest.raises(InputError, match="row 2, column 'lat': '4400000' is not a latitude"):
        read_network(tmp_path)


def test_what_the_snakefile_uses_needs_no_numpy():
    code = "import sys, gridclear.formats.sources, gridclear.formats.text; print(*sys.modules)"
    assert "numpy" not in subprocess.check_output([sys.executable, "-c", code], text=True).split()
