"""Grid files of other tools. Each pinned flow is the tool's own, from scripts/tool_flows.py."""

import json
import re
import shutil
import sys
import warnings
from importlib.util import find_spec
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridclear import InputError, InputWarning, atc, clear, read_contracts, read_network
from gridclear.formats.network_copy import write_network
from gridclear.formats.sources import network_files
from gridclear.model.bundle import BUNDLE
from tests.formats.grids.flows import base_flows, by_line

CASES = Path(__file__).parents[2] / "cases/grids"
RAW, UCTE, JSON, PYPSA = (
    CASES / name for name in ("small.raw", "small.uct", "small.json", "pypsa")
)

pytestmark = pytest.mark.skipif(not find_spec("powerio"), reason="needs the extra 'formats'")


def read_warned(path):
    """The network, and its warnings as one text."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        network = read_network(path)
    return network, "\n".join(str(each.message) for each in caught)


@pytest.fixture
def edited(tmp_path):
    """A copy of a sample file, with each given text replaced by the next."""

    def edit(sample, *changes):
        text = sample.read_text()
        for old, new in zip(changes[::2], changes[1::2], strict=True):
            assert old in text
            text = text.replace(old, new)
        (tmp_path / sample.name).write_text(text)
        return tmp_path / sample.name

    return edit


@pytest.fixture
def pypsa_folder(tmp_path):
    return Path(shutil.copytree(PYPSA, tmp_path / "grid"))


def added(section, records):
    return f"BEGIN {section} DATA\n", f"BEGIN {section} DATA\n{records}\n"


def test_raw_flows_are_pypowsybls():
    network = read_network(RAW)
    assert base_flows(network) == pytest.approx(
        {"1-2-1": -1.8987, "1-2-B": -0.9493, "3-4-1": -17.1520, "1-3-1": 102.8480}
        | {"2-4-5-T winding 1": 77.1520, "2-4-5-T winding 2": -67.1520, "2-4-5-T winding 3": -10},
        abs=1e-4,
    )
    after = by_line(network, network.operated("none", "B").rating_after_outage_kw)
    assert [after[name] for name in ("1-2-1", "1-2-B", "2-4-5-T winding 1")] == [120, 60, 110]
    assert network.supply_kw[:2].tolist() == [300_000, 150_000]
    assert network.bus_names[:2] == ("NORTH", "SOUTH")


@pytest.mark.parametrize(
    "rewrite",
    [
        lambda text: text.replace(",", " "),
        lambda text: re.sub("0 / END.*", "0", text),
        lambda text: text.replace("1,2,'B '", "1,-2,'B '"),
        lambda text: text.replace("\n", "\r\n").replace("CITY", "CITÉ/, 1"),
        lambda text: re.sub(r"3,4,'1 '.*", "3,4,,,0.30 / the rest are defaults", text),
    ],
    ids=["blanks", "no comments", "metered end", "windows", "defaults"],
)
def test_raw_written_another_way(tmp_path, rewrite):
    (tmp_path / "CASE.RAW").write_bytes(rewrite(RAW.read_text()).encode("cp1252"))
    assert base_flows(read_network(tmp_path / "CASE.RAW")) == base_flows(read_network(RAW))


def test_raw_generator_without_a_limit_has_the_formats_default(edited):
    rest = ",0.0,999.0,-999.0,1.0,0,200.0,0.0,1.0,0.0,0.0,1.0,1,100.0,150.0,0.0,1,1.0"
    assert read_network(edited(RAW, rest, "")).supply_kw[1] == 9_999_000


def test_raw_phase_shifter_follows_its_correction_table(edited):
    table = added("IMPEDANCE CORRECTION", "1,-30,1.5,0,1.0,30,1.5")
    network = read_network(edited(RAW, *table, "0,0,440.0,360.0,1.1,0.9,33,0", "3,0,9,-9,1,1,33,1"))
    assert network.reactance[3] == pytest.approx(read_network(RAW).reactance[3] * 1.05)


def test_raw_version_35_with_switches():
    network, warned = read_warned(CASES / "switches.raw")
    assert base_flows(network) == pytest.approx({"1-2-1": 20, "1-3-1": 10, "2-3-S": -10}, abs=0.02)
    assert by_line(network, network.capacity_kw) == {"1-2-1": 100, "1-3-1": 80, "2-3-S": 50}
    assert "open switches within substations (1)" in warned
    assert "ratings 4 to 12" in "".join(network.not_used)


def test_ucte_flows_are_pypowsybls():
    network = read_network(UCTE)
    flows = base_flows(network)
    assert list(flows.values()) == pytest.approx(
        [-12.738, 1.951, 60.787, 60.787, -39.213, 251.951, 98.049, 187.262], abs=0.002
    )
    ratings = by_line(network, network.capacity_kw)
    assert ratings["FNORD_11 FSUD__11 1"] == pytest.approx(3**0.5 * 380 * 1.0, abs=1e-3)
    assert ratings["FSUD__11 FSUD__12 1"] == pytest.approx(3**0.5 * 380 * 2.0, abs=1e-3)
    assert (network.buses[3], network.bus_names[3]) == ("FVILLE21", "Ville")


def test_pandapower_flows_are_its_own():
    network = read_network(JSON)
    assert base_flows(network) == pytest.approx(
        {"line 0#1": 6.8672, "line 0#2": 6.8672, "line 2": -0.8846, "line 5": 5.1504}
        | {"trafo 0": 15.1154, "switch 1": 23.7343}
        | {"trafo3w 0 hv": 28.8846, "trafo3w 0 mv": -8.8846, "trafo3w 0 lv": -20},
        abs=5e-4,
    )
    ratings = by_line(network, network.capacity_kw)
    assert ratings["line 0#1"] == pytest.approx(3**0.5 * 110 * 0.5 * 0.8, abs=1e-3)
    assert ratings["line 2"] == pytest.approx(3**0.5 * 20 * 0.5 * 0.5, abs=1e-3)
    assert network.operated("case").supply_kw[:2].tolist() == [66_000, 15_000]
    assert (network.latitude[0], network.longitude[0]) == (48, 8.1)
    assert "columns of line: r_ohm_per_km" in "".join(network.not_used)


@pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")
def test_pypsa_flows_are_its_own_from_a_folder_and_from_netcdf(tmp_path):
    import pypsa

    with pypsa.option_context("general.allow_network_requests", False):
        theirs = pypsa.Network(PYPSA)
    theirs.export_to_netcdf(tmp_path / "grid.nc")
    theirs.lpf()
    lines, transformers = theirs.lines_t.p0.iloc[0], theirs.transformers_t.p0.iloc[0]
    expected = {"1#1": lines["1"] / 2, "1#2": lines["1"] / 2, "2": lines["2"]}
    for path in (PYPSA, tmp_path / "grid.nc"):
        network, warned = read_warned(path)
        assert base_flows(network) == pytest.approx(
            expected | transformers.add_prefix("transformer ").to_dict()
        )
        assert network.capacity_kw.tolist() == [350_000, 350_000, 300_000, 500_000, 400_000]
        assert network.supply_kw.tolist() == [600_000, 300_000, 0, 0, 100_000]
        assert "1 DC line" in warned
        assert "attributes of generators: marginal_cost" in "".join(network.not_used)


def test_pypsa_takes_the_first_snapshot_and_optimised_sizes(pypsa_folder):
    (pypsa_folder / "snapshots.csv").write_text(",snapshot\n0,2030-01-01\n1,2030-01-02\n")
    (pypsa_folder / "loads-p_set.csv").write_text(",city\n0,111\n1,222\n")
    (pypsa_folder / "generators.csv").write_text(
        "name,bus,p_nom,p_nom_extendable,p_nom_opt\na,North,10,True,70\nb,South,20,False,0\n"
    )
    network, warned = read_warned(pypsa_folder)
    assert network.demand_kw[2:4].tolist() == [111_000, 87_000]
    assert network.supply_kw[:2].tolist() == [70_000, 20_000]
    assert "1 snapshot after 2030-01-01" in warned
    assert pypsa_folder / "loads-p_set.csv" in network_files(pypsa_folder)


def test_our_tables_beside_another_tools_grid_are_named(pypsa_folder, tmp_path):
    wrapper = Path(shutil.copytree(BUNDLE / "resources/networks/rts-gmlc", tmp_path / "rts-gmlc"))
    for folder in (pypsa_folder, wrapper):
        (folder / "interfaces.csv").write_text("interface,line,capacity_mw\n")
        network, warned = read_warned(folder)
        assert "left out interfaces.csv" in warned
        assert [entry for entry in network.not_used if "whole file" in entry] == [
            f"{folder / 'interfaces.csv'}: the whole file"
        ]


@pytest.mark.parametrize(
    ("sample", "changes", "named"),
    [
        (RAW, added("FACTS DEVICE", "'F',1,2,1,30"), "FACTS DEVICE section"),
        (RAW, added("VSC DC LINE", "'V',1,0.7\n1,1,1,300\n3,2,1,-40"), "VSC DC LINE section"),
        (RAW, ("0, 200.00", "1, 200.00"), "only adds to another case"),
        (UCTE, ("##R", "##TT\nFNORD_11 FVILLE21 1   3  0.000 44.000  3.75   0.0\n##R"), "##TT"),
        (JSON, ('"shunt":', '"tcsc":'), "1 row of tcsc"),
    ],
)
def test_what_may_change_the_answer_is_warned_of(edited, sample, changes, named):
    with pytest.warns(InputWarning, match=named):
        read_network(edited(sample, *changes))


@pytest.mark.parametrize(
    ("sample", "old", "new", "message"),
    [
        (RAW, " 33,", " 30,", "version 30. .* 32 to 35"),
        (RAW, " 33,", " 35,", "line 21: .* Correct the version"),
        (RAW, "0.20,0.0,60.0", "0.2O,0.0,60.0", 'line 22: field 5 "0.2O"'),
        (RAW, "3,4,'1 ',0.0,0.30", "3,4,'1 ',0.0,", "line 24: this branch has no reactance"),
        (RAW, "3,4,'1 '", "3,44,'1 '", "unknown bus 44"),
        (RAW, "0.20,0.0,60.0", "0.20,0.0,-60", "1-2-B: the rating -60"),
        (UCTE, "2007.05.01", "2031.01.01", "2031.01.01.* not supported"),
        (UCTE, "FVILLE21 FPORT_21", "FVILLE21 FPORX_21", 'line 19: node "FPORX_21"'),
        (JSON, '"format_version": "3', '"format_version": "1', "version 1.* 2 and 3"),
        (JSON, "x_ohm_per_km", "x", "line 0: x_ohm_per_km is not a number"),
        (JSON, '"bus":', '"nodes":', "not a pandapower network"),
    ],
)
def test_faults_are_refused_with_their_place(edited, sample, old, new, message):
    with pytest.raises(InputError, match=f"{sample.name}.*{message}"):
        read_network(edited(sample, old, new))


@given(st.sampled_from([RAW, JSON]), st.floats(0, 0.85))
def test_a_file_cut_anywhere_is_refused(tmp_path_factory, sample, share):
    path, text = tmp_path_factory.getbasetemp() / sample.name, sample.read_text()
    path.write_text(text[: int(share * len(text))])
    with pytest.raises(InputError, match=r"cut short|no version|version 3\."):
        read_network(path)


def test_cut_ucte_and_pypsa_files_are_refused(tmp_path, pypsa_folder):
    text = UCTE.read_text()
    for end in (text.index("##L"), text.index("800 Coast") + 1, text.index("700\n") + 1):
        (tmp_path / "cut.uct").write_text(text[:end])
        with pytest.raises(InputError, match="cut short"):
            read_network(tmp_path / "cut.uct")
    (pypsa_folder / "lines.csv").write_text((PYPSA / "lines.csv").read_text()[:-12])
    with pytest.raises(InputError, match=r"lines\.csv, line 4: the file is cut short"):
        read_network(pypsa_folder)
    (tmp_path / "cut.nc").write_bytes(b"\x89HDF\r\n\x1a\n")
    with pytest.raises(InputError, match=r"cut\.nc: .* cut short"):
        read_network(tmp_path / "cut.nc")


def test_pandapower_file_names_no_code_to_run(edited):
    entry = json.dumps({"_module": "this", "_class": "anything", "_object": "{}"})
    read_network(edited(JSON, '"bus":', f'"extra": {entry}, "bus":'))
    assert "this" not in sys.modules


@pytest.mark.parametrize(("library", "path"), [("powerio", RAW), ("pypsa", PYPSA)])
def test_without_the_extra_the_error_has_the_command(monkeypatch, library, path):
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(InputError, match=rf"needs {library}.* install .*\[formats\]"):
        read_network(path)


@pytest.mark.parametrize(
    ("path", "seller", "buyer", "rating"),
    [
        (RAW, "SOUTH", "CITY", "C"),
        (UCTE, "Nord", "Brugge", "A"),
        (JSON, "North", "Town", "A"),
        (PYPSA, "North", "South", "A"),
        (BUNDLE / "resources/networks/rts-gmlc", "Caesar", "Bach", "B"),
    ],
    ids=["raw", "ucte", "pandapower", "pypsa", "matpower"],
)
def test_copy_as_tables_gives_the_same_answers(tmp_path, path, seller, buyer, rating):
    network = read_warned(path)[0]
    write_network(network.operated("case", rating), tmp_path / "copy")
    (tmp_path / "book.csv").write_text(f"seller,buyer,mw\n{seller},{buyer},5000\n")

    def answers(grid, **settings):
        book, settings = read_contracts(tmp_path / "book.csv", grid), settings | {"cutoff": 0.05}
        sold = clear(grid, book, "first-come", physics="dc", satisfaction="fractional", **settings)
        after = atc(grid, seller, buyer, physics="dc-n-1", **settings)
        return [sold.served_mw, after.available_mw, *(limit.room_mw for limit in after.limits)]

    original = answers(network, base="case", emergency_rating=rating)
    assert 0 < original[0] < 5000
    assert answers(read_network(tmp_path / "copy")) == pytest.approx(original)
