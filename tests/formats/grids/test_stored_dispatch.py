"""What a MATPOWER case stores beside its grid, against PYPOWER's DC power flow."""

import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pypower.api import ppoption, rundcpf
from scipy.io import savemat

from gridclear import InputError, InputWarning, read_network
from gridclear.model.bundle import BUNDLE
from gridclear.model.units import UNLIMITED
from tests.formats.grids.flows import base_flows


def ring(seed=0):
    """Five buses with shunts, taps, shifts, and a generator and a branch out of service."""
    random = np.random.default_rng(seed)
    bus = np.tile([0.0, 1, 0, 0, 0, 0, 1, 1, 0, 230, 1, 1.1, 0.9], (5, 1))
    bus[:, 0], bus[:, 1] = [7, 3, 20, 4, 5], random.permutation([3, 2, 2, 2, 2])
    bus[:, [2, 4]] = random.integers(-10, 60, (5, 2))
    gen = np.zeros((4, 21))
    gen[:, 0], gen[:, 1], gen[:, 5] = [7, 3, 3, 5], random.integers(0, 90, 4), 1
    gen[:, 7], gen[:, 8] = [1, 1, 0, 1], 100
    branch = np.zeros((7, 13))
    branch[:, 0], branch[:, 1] = [7, 3, 20, 4, 5, 7, 3], [3, 20, 4, 5, 7, 20, 4]
    branch[:, 3], branch[:, 5] = random.uniform(0.05, 0.3, 7), 80
    branch[:, 8], branch[:, 9] = random.choice([0, 1.05], 7), random.choice([0, 4, -7], 7)
    branch[:6, 10] = 1
    return {"baseMVA": random.choice([10.0, 100, 1000]), "bus": bus, "gen": gen, "branch": branch}


def read_as(suffix, folder, case, after=""):
    path = folder / f"case{suffix}"
    if suffix == ".mat":
        savemat(path, {"mpc": case})
    else:
        rows = {name: np.atleast_2d(value).tolist() for name, value in case.items()}
        body = {name: ";".join(str(row)[1:-1] for row in value) for name, value in rows.items()}
        path.write_text("".join(f"mpc.{name} = [{text}];\n" for name, text in body.items()) + after)
    return read_network(path)


def pypower_flows(case):
    with warnings.catch_warnings(action="ignore", category=PendingDeprecationWarning):
        solved = rundcpf(case | {"version": "2"}, ppoption(VERBOSE=0, OUT_ALL=0))[0]["branch"]
    return {f"L{row + 1}": line[13] for row, line in enumerate(solved) if line[10]}


@settings(max_examples=12, derandomize=True, deadline=None)
@given(st.integers(0, 10**6), st.sampled_from([".m", ".mat"]))
def test_base_flows_are_pypowers(tmp_path_factory, seed, suffix):
    network = read_as(suffix, tmp_path_factory.mktemp("case"), ring(seed))
    assert base_flows(network) == pytest.approx(pypower_flows(ring(seed)), abs=1e-7)


def test_dc_line_is_a_transfer_less_its_losses(tmp_path):
    link = [[7, 4, 1, 40, 99, *[0] * 10, 1, 0.05], [3, 5, 0, 40, 40, *[0] * 12]]
    with pytest.warns(InputWarning, match="1 DC line"):
        network = read_as(".m", tmp_path, ring() | {"dcline": link})
    same = ring()
    same["bus"][[0, 3], 2] += [40, -37]
    assert base_flows(network) == pytest.approx(pypower_flows(same))


def test_supply_is_what_the_dispatch_leaves(tmp_path):
    case = ring()
    case["bus"][:, 2] = [0, -5, -8, 30, 0]
    case["gen"][:, 1], case["gen"][:, 8] = [130, 25, 60, 10], [100, 100, 100, np.inf]
    network = read_as(".m", tmp_path, case)
    assert not network.injections
    assert network.supply_kw.tolist() == [100_000, 105_000, 8_000, 0, UNLIMITED]
    assert network.operated("case").supply_kw.tolist() == [0, 75_000, 0, 0, UNLIMITED]


def test_emergency_rating_of_zero_falls_back(tmp_path):
    case = ring()
    case["branch"][:3, 5:8] = [[80, 90, 0], [80, 0, 95], [0, 0, 70]]
    network = read_as(".m", tmp_path, case)
    after = {name: network.operated("none", name).rating_after_outage_kw[:3] for name in "ABC"}
    assert after["A"].tolist() == [80_000, 80_000, UNLIMITED]
    assert after["B"].tolist() == [90_000, 80_000, UNLIMITED]
    assert after["C"].tolist() == [80_000, 95_000, 70_000]


def test_what_is_not_used_is_named(tmp_path):
    case = ring() | {"baseMVA": 100, "gencost": [[2, 0, 0, 2, 10, 0]]}
    case["bus"][:2, 1], case["branch"][1, 11:13], case["gen"][3, [9, 18]] = 3, (-60, 60), 5
    listed = "\n".join(read_as(".m", tmp_path, case, "mpc.notes = {'a'};").not_used)
    for part in (
        "1 angle limit (ANGMIN, ANGMAX), the first on line 4 (row 2 of mpc.branch)",
        "1 least output of a generator (PMIN)",
        "columns of mpc.gen: VG, RAMP_30",
        "fields: mpc.gencost, mpc.notes",
        "further reference buses in an island",
    ):
        assert f"case.m: {part}" in listed


def test_shift_needs_the_base(tmp_path):
    with pytest.raises(InputError, match=r"phase shifts need .* mpc\.baseMVA"):
        read_as(".m", tmp_path, ring() | {"baseMVA": 0})


def test_names_of_buses(tmp_path):
    names = ("North", "O'Hare", "50% off", "", "Süd")
    cells = "mpc.bus_name = {'North '; 'O''Hare'; '50% off'; ''; \"Süd\"};"
    assert read_as(".m", tmp_path, ring(), cells).bus_names == names
    case = ring() | {"bus_name": np.array(names, dtype=object)}
    assert read_as(".mat", tmp_path, case).bus_names == names


def test_mat_file_of_loose_matrices_and_damaged_ones(tmp_path):
    path = tmp_path / "case.mat"
    savemat(path, ring(), do_compression=True)
    assert len(read_network(path).lines) == 6
    for data, cause in (
        (path.read_bytes()[:-30], "cut short"),
        (b"MATLAB 7.3 MAT-file", r"version 7\.3 .* '-v7'"),
    ):
        path.write_bytes(data)
        with pytest.raises(InputError, match=cause):
            read_network(path)
    savemat(path, {"summer": ring(), "winter": ring()})
    with pytest.raises(InputError, match="several cases, in summer and winter"):
        read_network(path)


def test_bundled_grid_is_loaded_and_has_three_ratings():
    network = read_network(BUNDLE / "resources/networks/rts-gmlc")
    ratings = network.capacity_kw, network.stored.rating_b_kw, network.stored.rating_c_kw
    assert [int(rating[0]) for rating in ratings] == [175_000, 193_000, 200_000]
    assert network.demand_kw.sum() == 8_550_000
    assert np.isfinite([network.latitude, network.longitude]).all()
    assert base_flows(network)["L11"] / 175 == pytest.approx(1.01, abs=0.005)
