"""The commands `clear` and `network`, called in this process."""

import csv
import json
import re
from pathlib import Path

import openpyxl
import pyarrow.parquet as pq
import pytest

from gridclear import __version__
from gridclear.algorithms.registry import BUILT_IN
from gridclear.model.clearing import Clearing
from gridclear.model.errors import SolverError
from tests.cli.conftest import CASES


@pytest.fixture
def clear(on):
    command = on("loop-flow")
    return lambda options="": command(f"clear {options}")


def decisions():
    with Path("out.csv").open(encoding="utf-8-sig") as file:
        return [row[-3:] for row in csv.reader(file)][1:]


def test_version_and_help(run):
    assert run("--version") == (0, f"gridclear {__version__}\n", "")
    assert {"clear", "compare", "atc", "network", "audit", "init"} <= set(run("--help").out.split())
    help_text = "".join(run("clear", "--help").out.split())
    assert [name for name in BUILT_IN if name not in help_text] == []


def test_network(run, clear):
    found = run("network", CASES / "awkward.m", "--json").json
    assert "columns of mpc.bus" in found.pop("not_used")[0]
    assert found == {
        "buses": 5,
        "lines": 4,
        "islands": 2,
        "supply_mw": 192.5,
        "demand_mw": 145,
        "max_flow_mw": 112.5,
    }
    assert "Supply    3,000 MW" in run("network", ".").out


def test_unlimited_supply_is_null(run, clear):
    Path("buses.csv").unlink()
    assert run("network", ".", "--json").json["supply_mw"] is None
    assert "Supply    unlimited" in run("network", ".").out


def test_clear_json(clear):
    found = clear("--json --physics dc --bound").json
    assert found.pop("cpu_seconds") >= 0
    assert found == {
        "algorithm": "smallest-first",
        "physics": "dc",
        "objective": "contracts",
        "status": "feasible",
        "contracts": 3,
        "accepted": 2,
        "served_mw": 70,
        "served_mwh": 70,
        "requested_mwh": 130,
        "periods": 1,
        "revenue": 2100,
        "objective_value": 2,
        "pooled_lp": pytest.approx(2 + 5 / 60),
        "bottlenecks": [
            {"kind": "line", "element": "L1", "blocked_contracts": 1, "blocked_mw": 60}
        ],
        "standing_overloads": [],
        "imbalances": [],
        "contingencies": 0,
        "skipped_contingencies": 0,
        "not_used": [],
        "notes": [],
    }


def test_rounding_reports_its_lp_and_lambda(clear):
    found = clear("--json --algorithm rounding --epsilon 0.2 --option lambda=1").json
    assert (found["routed_lp"], found["lambda"]) == (pytest.approx(3), 1)
    assert found["served_mw"] == 104


def test_objective_and_satisfaction_reach_the_algorithm(clear):
    options = "--algorithm exact --physics dc --objective volume --satisfaction fractional"
    assert clear(f"--json {options}").json["objective_value"] == pytest.approx(75, abs=0.002)


def test_option_reaches_the_algorithm(clear):
    Path("lines.csv").write_text("from,to,mw\nA,B,10\n")
    Path("contracts.csv").write_text("seller,buyer,mw\nA,B,15\nB,A,10\n")
    assert "would fit now: 1. Try --option repeat=true." in clear("--algorithm first-come").out
    assert clear("--json --algorithm first-come --option repeat=true").json["accepted"] == 2


def test_summary_names_bottlenecks_with_their_ends(clear):
    status, out, err = clear("--physics dc")
    assert (status, err) == (0, "")
    assert out.startswith("Accepted 2 of 3 contracts: 70 of 130 MW.\n")
    assert out.partition("\nWorst")[2].splitlines()[:3] == [
        " bottlenecks:",
        "  Contracts  Unserved MW  Stopped by",
        "          1           60  line L1 (A - B)",
    ]


def test_summary_says_when_its_counts_overlap(clear):
    Path("contracts.csv").write_text("seller,buyer,mw\nA,B,900\n")
    assert "a contract counts for each line that stops it:" in clear().out


@pytest.mark.parametrize(
    ("physics", "available", "reason"),
    [
        ("transport", "80", "lines L1, L[23]"),
        ("dc", "5", r"line L1 \(A - B\)"),
        ("dc-n-1", "20", r"line L1 \(A - B\) after the loss of L[23] .*"),
    ],
)
def test_reasons(clear, physics, available, reason):
    Path("contracts.csv").write_text("seller,buyer,mw\nA,B,30\nA,B,40\nA,B,90\nC,C,1001\n")
    assert clear(f"--physics {physics} --out out.csv").status == 0
    served, _, stopped, oversold = decisions()
    assert served == ["30", "", ""]
    assert stopped[:2] == ["0", available]
    assert re.fullmatch(reason, stopped[2])
    assert oversold == ["0", "1000", "supply of C"]


def test_empty_book(clear):
    Path("contracts.csv").write_text("seller,buyer,mw\n")
    assert clear("--out out.csv").out.startswith("Accepted 0 of 0 contracts: 0 of 0 MW.")
    assert decisions() == []


def test_workbook_and_parquet_carry_the_settings(clear):
    clear("--physics dc --seed 7 --out out.xlsx")
    clear("--physics dc --seed 7 --out out.parquet")
    book, table = openpyxl.load_workbook("out.xlsx"), pq.read_table("out.parquet")
    header, *rows = book.active.values
    assert [dict(zip(header, row, strict=True)) for row in rows] == table.to_pylist()
    assert table["served_mw"].to_pylist() == [30, 40, 0]
    stamp = {key.decode(): value.decode() for key, value in table.schema.metadata.items()}
    assert stamp == {each.name: each.value for each in book.custom_doc_props}
    assert (stamp["gridclear_format"], stamp["gridclear_version"]) == ("1", __version__)
    assert json.loads(stamp["gridclear_settings"]).items() >= {"physics": "dc", "seed": 7}.items()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--out contracts.csv", "one of the input files"),
        ("--out sub/../buses.csv", "one of the input files"),
        ("--out out.pdf", "must end in one of"),
        ("--out lost/out.csv", "there is no folder lost"),
        ("--report page.pdf", "must end in one of .html"),
        ("--out out.csv --flows sub/../out.csv", "two outputs have this name"),
        ("--out out.csv --flows lost/flows.csv", "there is no folder lost"),
        ("--column prize=Bid", "Did you mean 'price'?"),
        ("--where Status", "HEADER=VALUE"),
        ("--reserve 5", "a share from 0 to 1"),
        ("--cutoff 0.05", "'cutoff' needs the factors of a DC power flow"),
        ("--algorithm auction", "auction needs the factors"),
        ("--algorithm smalest-first", "Did you mean 'smallest-first'?"),
        ("--option repeat", "write it as KEY=VALUE"),
        ("--option repaet=true", "Did you mean 'repeat'?"),
        ("--option repeat=true --option repeat=false", "given twice"),
        ("--physics ac", "'ac'"),
        ("--seed many", "'--seed'"),
    ],
)
def test_bad_option_is_refused_before_any_file_is_read(clear, options, cause):
    Path("sub").mkdir()
    Path("lines.csv").write_text("nonsense")
    before = {path: path.read_bytes() for path in Path().glob("*.*")}
    status, out, err = clear(f"--json {options}")
    assert (status, out) == (2, "")
    assert cause in err
    assert {path: path.read_bytes() for path in Path().glob("*.*")} == before


def test_bad_file_is_status_2_and_writes_nothing(clear):
    Path("contracts.csv").write_text("seller,buyer,mw\nA,B,-1\n")
    status, out, err = clear("--out out.csv")
    assert (status, out) == (2, "")
    assert err.startswith("error: contracts.csv, row 2, column 'mw': '-1' is negative.")
    assert not Path("out.csv").exists()


@pytest.mark.parametrize(
    ("failure", "status", "message"),
    [
        (SolverError("highs gave up."), 1, "error: highs gave up.\n"),
        (KeyboardInterrupt(), 130, "Interrupted.\n"),
    ],
)
def test_work_that_stops(clear, monkeypatch, failure, status, message):
    def stop(*arguments, **keywords):
        raise failure

    monkeypatch.setattr("gridclear.algorithms.clear.clear", stop)
    assert clear("--json --out out.csv") == (status, "", message)
    assert not Path("out.csv").exists()


def test_warnings_are_plain_lines_beside_the_json(clear):
    Path("contracts.csv").write_text("seller,buyer,mw\nA,B,1\nTotal,,1\n")
    outcome = clear("--json --epsilon 0.2")
    assert outcome.json["accepted"] == 1
    assert outcome.err.splitlines() == [
        "warning: --epsilon has no effect on smallest-first. It is for rounding and derandomized.",
        "warning: contracts.csv, row 3: this row of totals was left out.",
    ]


def test_own_algorithm_may_print_and_take_options(clear):
    Path("chatty_rule.py").write_text(
        "def rule(problem, order, word):\n"
        "    print(word)\n"
        "    return problem.accept_in_order(order)\n"
    )
    outcome = clear("--json --algorithm chatty_rule:rule --option order=[2] --option word=hello")
    assert (outcome.json["served_mw"], outcome.err) == (60, "hello\n")


def test_draw_limit_is_said_plainly(clear):
    options = "--physics dc --algorithm rounding --option lambda=0.01 --option max_draws=2"
    assert "The draw limit was reached" in clear(options).out
    outcome = clear(f"{options} --json")
    assert outcome.json["status"] == "draw-limit"
    assert "warning: The draw limit was reached" in outcome.err


def test_time_limit_is_said_plainly(clear, monkeypatch):
    def cut_short(problem, **options):
        return Clearing(0 * problem.contracts.size_kw, "time-limit", proven_bound=3.0)

    monkeypatch.setattr("gridclear.algorithms.exact.exact", cut_short)
    status, out, _ = clear("--algorithm exact --time-limit 5")
    assert status == 0
    assert "The time limit was reached" in out
    assert "Proven bound  3\n" in out


def test_names_are_neither_markup_nor_escapes(run, clear):
    Path("buses.csv").unlink()
    Path("lines.csv").write_text('line,from,to,mw\n"[bold]\x9b2J\n:x:",A,B\x1b[31m,1\n')
    Path("contracts.csv").write_text("seller,buyer,mw\nA,B\x1b[31m,5\n")
    assert r"line [bold]\x9b2J\n:x: (A - B\x1b[31m)" in clear().out
    assert run("network", "\x1b[2J").err.startswith(r"error: \x1b[2J: ")


def test_long_work_shows_its_stages_in_a_log(clear, monkeypatch):
    monkeypatch.setattr("gridclear.cli.progress.QUIET_SECONDS", 0)
    outcome = clear("--json")
    assert outcome.json["accepted"] == 3
    assert " s] Clearing 3 contracts by smallest-first\n" in outcome.err
