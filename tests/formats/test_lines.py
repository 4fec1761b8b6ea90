"""What the further columns of lines and transformers mean."""

import warnings

import numpy as np
import pytest

from gridclear import InputWarning, atc, read_network
from tests.formats.samples import refusal, save_tables


@pytest.fixture
def read(tmp_path):
    return lambda **texts: read_network(save_tables(tmp_path, **texts))


@pytest.mark.parametrize(
    ("header", "cells", "per_unit"),
    [
        ("x_ohm,kv", "40,200", 0.1),
        ("X (Ω),Voltage (kV)", "40,200 kV", 0.1),
        ("Reactance [Ohm],voltage", "40,200000", 0.1),
        ("x,x_pu,v_nom", "40,0.3,200", 0.3),
        ("x_ohm,x_pu,kv", "40,0.3,200", 0.3),
        ("x_ohm_per_km,length_km,kv", "0.4,100,200", 0.1),
        ("X (ohm/km),Length (m),kv", "0.4,100000,200", 0.1),
        ("X (ohm/mile),Length (km),kv", "0.4,160.9344,200", 0.1),
        ("X (%)", "10", 0.1),
        ("x,length", "0.1,50", 0.1),
        ("x,ratio", "0.1,0.95", 0.095),
        ("x,ratio", "0.1,0", 0.1),
    ],
)
def test_reactance_comes_to_per_unit(read, header, cells, per_unit):
    network = read(lines=f"from,to,mw,{header}\nA,B,1,{cells}\n")
    assert network.reactance == pytest.approx([per_unit])


def test_ohms_take_their_buses_voltage_beside_transformers_in_per_unit(read):
    network = read(
        lines="id,from,to,mw,x_ohm\n1,A,B,1,40\n",
        transformers="id,hv_bus,lv_bus,mw,x_pu,shift (rad)\n1,B,C,1,0.2,0.1\n",
        buses="bus,supply,v_nom\nA,1,200\nB,1,200\nC,1,20\n",
    )
    assert network.lines == ("1", "transformer 1")
    assert network.reactance == pytest.approx([0.1, 0.2])
    assert network.shift_degrees == pytest.approx([0, 5.7295780])


def test_ohms_without_a_voltage_cannot_meet_a_shift(read):
    with pytest.warns(InputWarning, match="in ohms, with no voltage, so DC physics cannot"):
        network = read(lines="from,to,mw,x_ohm,shift\nA,B,1,4,2\n")
    assert "reactance" in refusal(atc, network, "A", "B")


@pytest.mark.parametrize(
    ("lines", "warning"),
    [
        ("x_ohm\nA,B,1,4", "right only if all lines have the same"),
        ("x_ohm,Voltage (pu)\nA,B,1,4,1.02", "right only if all lines have the same"),
        ("x_ohm,kv\nA,B,1,4,110\nA,B,1,4,", "row 3.*no voltage, so its reactance is not known"),
        ("X (ohm/km),kv\nA,B,1,4,110", "there is no column 'length'"),
        ("x,kv\nA,B,1,40,400\nA,B,1,10,110", "'x' was taken as per unit"),
        ("angle\nA,B,1,-3", "--column shift_degrees=angle"),
        ("LTE Rating\nA,B,1,0", "capacity holds"),
        ("s_max_pu\nA,B,1,70", "'70' is not from 0 to 2.*not used"),
        ("num_parallel\nA,B,1,2.5", "lost as one"),
        ("tap\nA,B,1,-4", "'tap' is not used"),
    ],
)
def test_doubt_gets_a_warning_and_the_file_is_still_read(read, lines, warning):
    with pytest.warns(InputWarning, match=warning):
        assert read(lines=f"from,to,mw,{lines}\n").capacity_kw[0] == 1000


@pytest.mark.parametrize("physics", ["transport", "dc"])
def test_circuits_together_carry_exactly_their_row(read, physics):
    network = read(lines="from,to,mw,x,circuits,emergency_mw\nA,B,100,0.1,3,120\n")
    assert network.lines_named("L1") == [0, 1, 2]
    assert 1 / np.sum(1 / network.reactance) == pytest.approx(0.1)
    assert network.emergency_kw.tolist() == [40_000] * 3
    assert atc(network, "A", "B", physics=physics).available_mw == 100


def test_any_column_can_take_a_line_out(read):
    network = read(
        lines="from,to,mw,status,active,retired\n"
        "A,B,1,closed,1,no\nA,B,,Planned,1,\nA,B,3,,0,\nA,C,4,on,1,yes\nB,A,5,,,\n"
    )
    assert (network.lines, network.buses) == (("L1", "L5"), ("A", "B", "C"))
    assert [entry.partition(": ")[2] for entry in network.not_used] == [
        "3 rows marked as out of service"
    ]


def test_headers_of_rts_gmlc(tmp_path):
    branch = "UID,From Bus,To Bus,R,X,Cont Rating,LTE Rating,STE Rating,Tr Ratio,Length\n"
    bus = "Bus ID,Bus Name,BaseKV,MW Load,MVAR Load,lat,lng\n"
    save_tables(
        tmp_path,
        branch=branch + "A1,101,102,0.003,0.014,175,193,200,0,3\n",
        bus=bus + "101,Abel,138,108,22,33,-113\n102,Adams,230,97,20,33,-113\n",
        gen="GEN UID,Bus ID,PMax MW\n",
    )
    with warnings.catch_warnings(record=True, action="always") as warned:
        network = read_network(tmp_path)
    assert (network.lines, network.bus_names) == (("A1",), ("Abel", "Adams"))
    assert (network.capacity_kw[0], network.emergency_kw[0]) == (175_000, 193_000)
    assert network.demand_kw.tolist() == [108_000, 97_000]
    supply, generators = (str(each.message) for each in warned)
    assert "sellers have no limits" in supply
    assert "gen.csv: not read" in generators
    assert [entry.partition(": ")[2] for entry in network.not_used] == [
        "the columns 'R', 'STE Rating', 'Length'",
        "the columns 'BaseKV', 'MVAR Load'",
        "the whole file",
    ]
