import math

import pytest

from gridclear import InputError, InputWarning, read_network
from gridclear.formats.limits import MAX_ROWS
from gridclear.model.units import UNLIMITED
from gridclear.physics.dispatch import overview
from tests.formats.samples import CASES, bus_rows, line_rows, save


def bus(number, load=0, kind=1):
    return f"{number} {kind} {load} 0 0 0 1 1 0 230 1 1.1 0.9;"


def gen(at, most, least=0, status=1):
    return f"{at} 0 0 Inf -Inf 1 100 {status} {most} {least};"


def branch(start, end, rating=10, x=0.1, tap=0, shift=0, status=1):
    return f"{start} {end} 0 {x} 0 {rating} 0 0 {tap} {shift} {status} -360 360;"


@pytest.fixture
def read_case(tmp_path):
    """Read a case of two buses, with the given changes. By default, `after` is on line 6."""

    def read(buses=None, gens=None, branches=None, after=""):
        matrices = {
            "bus": buses or [bus(1) + bus(2, 30)],
            "gen": gens or [gen(1, 50)],
            "branch": branches or [branch(1, 2)],
        }
        body = [f"mpc.{name} = [" + "\n".join(rows) + "];" for name, rows in matrices.items()]
        text = "\n".join(["function mpc = small", "mpc.baseMVA = 100;", *body, after])
        return read_network(save(tmp_path / "small.m", text))

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_awkward_case(tmp_path, encoding):
    text = "% Zürich\r\n" + (CASES / "awkward.m").read_text().replace("\n", "\r\n")
    assert overview(read_network(save(tmp_path / "awkward.m", text.encode(encoding)))) == {
        "buses": 5,
        "lines": 4,
        "islands": 2,
        "supply_mw": 192.5,
        "demand_mw": 145,
        "max_flow_mw": 112.5,
    }


def test_rating_of_zero_is_unlimited(read_case):
    assert read_case(branches=[branch(1, 2, rating=0)]).capacity_kw.tolist() == [UNLIMITED]


def test_what_is_out_of_service_is_dropped(read_case):
    network = read_case(
        [bus(1), bus(3, 99, kind=4), bus(2, 30)],
        [gen(1, 50), gen(1, 7, status=0), gen(3, 8)],
        [branch(1, 2, status=0), branch(1, 3), branch(2, 1)],
    )
    assert bus_rows(network) == [("1", 50_000, 0), ("2", 0, 30_000)]
    assert line_rows(network) == [("L3", "2", "1", 10_000, 0.1)]


def test_conversions_from_kw_and_ohms_are_applied(read_case):
    network = read_case(
        after="""define_constants;
        volts = mpc.bus(1, BASE_KV) * 1e3;
        mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / (volts^2 / (mpc.baseMVA * 1e6));
        mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;"""
    )
    assert network.demand_kw.tolist() == [0, 30]
    assert network.reactance.tolist() == pytest.approx([0.1 / 529])


@pytest.mark.parametrize(
    ("statement", "load_mw"),
    [
        ("mpc.bus(end, 3) = 2 ^ -1;", 0.5),
        ("mpc.bus(mpc.bus(:, 1) == 2, PD) = 7;", 7),
        ("fixed = 0; if fixed, mpc.bus(2, 3) = 1; else, mpc.bus(2, 3) = 2; end", 2),
        ("return\nmpc.bus(2, 3) = 1;", 30),
        ("%{\nmpc.bus(2, 3) = 1;\n%}", 30),
        ("copy = mpc.bus; copy(2, 3) = 1;", 30),
        ("mpc.bus(:, QD) = mystery(3); mpc.gencost = mystery;", 30),
    ],
)
def test_statement_is_followed(read_case, statement, load_mw):
    assert read_case(after=statement).demand_kw[1] == load_mw * 1000


@pytest.mark.parametrize(
    "statement",
    [
        "mpc.bus(:, PD) = mystery(3);",
        "mpc = scale_load(2, mpc);",
        "for k = 1:2, mpc.bus(k, PD) = 1; end",
        "if mystery, mpc.gen(1, PMAX) = 1; end",
        "mpc.bus(:, QD) = mystery; mpc.bus(:, PD) = mpc.bus(:, QD);",
        "mpc.branch(1, :) = [];",
        "eval('mpc.bus(2, 3) = 1');",
        "load other.mat",
    ],
)
def test_change_that_is_not_understood_is_refused_with_its_line(read_case, statement):
    with pytest.raises(InputError, match=r"small\.m, line 6: .* is not understood"):
        read_case(after=statement)


def test_nothing_is_executed(read_case, tmp_path):
    mark = tmp_path / "ran"
    with pytest.warns(InputWarning, match="the call of system was left out"):
        read_case(after=f"system('touch {mark}');")
    with pytest.raises(InputError, match="line 3"):
        read_case([bus(1, f"open('{mark}','w')"), bus(2)])
    assert not mark.exists()


def test_matrix_syntax(read_case):
    network = read_case(
        [
            "1, 3, 12/sqrt(4), 0, 0, 0, 1, 1, 0, 230, 1, 1.1, 0.9, 5, 5 % a ]; in a comment",
            "% 9 1 99 0 0 0 1 1 0 230 1 1.1 0.9 5 5;",
            "2 1 5 - 2 -1 0 0 1 1 ... and so on",
            "0 230 1 1.1 0.9 5 5",
        ],
        [gen(1, "Inf")],
    )
    assert bus_rows(network) == [("1", UNLIMITED, 6000), ("2", 0, 3000)]


def test_bus_numbers_are_labels(read_case):
    network = read_case([bus(900), bus(7, 30)], [gen(900, 50)], [branch(7, 900)])
    assert bus_rows(network) == [("900", 50_000, 0), ("7", 0, 30_000)]
    assert line_rows(network)[0][1:3] == ("7", "900")


def test_negative_load_is_supply_and_dispatchable_load_is_demand(read_case):
    network = read_case([bus(1, -5), bus(2, 30)], [gen(1, 50), gen(2, 0, least=-4)])
    assert bus_rows(network) == [("1", 55_000, 0), ("2", 0, 34_000)]


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        ({"gens": [gen(1, 50, least=-9)]}, "1 negative Pmin value of"),
        ({"gens": [gen(1, 50), gen(1, -2, least=-9)]}, "1 generator with a negative Pmax"),
        ({"after": "mpc.if.map = [1 1]; mpc.if.lims = [1 -5 5];"}, "the limits in mpc.if"),
        ({"after": "mpc.branch(1, ANGMAX) = 0.5;"}, "1 angle limit that would bind"),
        ({"after": "mpc.gen(:, PG) = mystery;"}, "the stored dispatch, .* PG of mpc.gen"),
        ({"after": "mpc.dcline = mystery;"}, "the stored dispatch, .* mpc.dcline"),
        ({"after": "mpc.dcline = [1 2 1 10 9; 2 1 0 10 9];"}, "1 DC line"),
    ],
)
def test_what_is_left_out_is_counted(read_case, change, warning):
    with pytest.warns(InputWarning, match=f"left out {warning}"):
        assert bus_rows(read_case(**change)) == [("1", 50_000, 0), ("2", 0, 30_000)]


def test_parallel_branches_each_keep_their_reactance(read_case):
    branches = [branch(1, 2, x=-0.5), branch(1, 2, x=0), branch(2, 1, x=0.5, tap=1.5)]
    network = read_case(branches=branches)
    assert network.reactance.tolist() == [-0.5, 0, 0.75]
    assert overview(network)["max_flow_mw"] == 30


def test_each_island_balances_by_itself(read_case):
    network = read_case(
        [bus(1), bus(2, 5), bus(3), bus(4, 40)],
        [gen(1, 50), gen(3, 1)],
        [branch(1, 2, rating=0), branch(3, 4, rating=0)],
    )
    assert overview(network).items() >= {"islands": 2, "max_flow_mw": 6}.items()


def test_faults_name_their_lines(read_case):
    with pytest.raises(InputError) as raised:
        read_case([bus(1), bus(1), bus(2, math.nan)], branches=[branch(1, 8), branch(1, 2, -1)])
    for fault in (
        "line 4 (row 2 of mpc.bus), column BUS_I: 1 is repeated from line 3",
        "line 5 (row 3 of mpc.bus), column PD: NaN",
        "line 7 (row 1 of mpc.branch), column T_BUS: 8 is not a bus",
        "line 8 (row 2 of mpc.branch), column RATE_A: -1",
    ):
        assert fault in str(raised.value)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"buses": [bus(1), bus(2), "3 1 0;"]}, "line 5: this row has 3 values"),
        ({"gens": ["1 0 0"]}, "mpc.gen has 3 columns"),
        ({"after": "mpc.gencost = [1 2"}, "line 6: a bracket that opens here is never closed"),
        ({"after": "mpc.bus(2, 3) = " + "(" * 500 + "1" + ")" * 500}, "nested too deeply"),
        ({"after": "mpc.bus = 1:1e12;"}, "a range needs"),
    ],
)
def test_damaged_case_is_refused(read_case, change, cause):
    with pytest.raises(InputError, match=cause):
        read_case(**change)


@pytest.mark.parametrize("ending", ["\n", ";"])
def test_too_many_rows(read_case, ending):
    with pytest.raises(InputError, match=r"small\.m: .* limit of 5,000,000 rows"):
        read_case(after="mpc.gencost = [" + f"1{ending}" * (MAX_ROWS + 1) + "];")
