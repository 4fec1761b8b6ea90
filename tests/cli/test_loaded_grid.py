"""`clear`, `atc` and `network` with an operator's settings. The small answers are by hand."""

import json
from pathlib import Path

import pandas as pd
import pytest

from gridclear.model.bundle import BUNDLE

RTS = BUNDLE / "resources/networks/rts-gmlc"


@pytest.fixture
def triangle(run):
    """Equal reactances, so a direct line takes two thirds; D hangs on a spur, and E is alone."""
    Path("lines.csv").write_text(
        "line,from,to,mw,x\nAB,A,B,100,1\nBC,B,C,100,1\nAC,A,C,100,1\nCD,C,D,inf,1\n"
    )
    Path("buses.csv").write_text("bus,supply_mw\nA,500\nB,10\nC,0\nD,0\nE,0\n")
    Path("book.csv").write_text("seller,buyer,mw\nA,B,90\n")

    def command(line):
        book = "--contracts book.csv" * line.startswith("clear")
        return run(*f"{line} {book} --network .".split())

    return command


@pytest.mark.parametrize(
    ("flags", "mw"),
    [
        ("", 150),
        ("--reserve 0.2", 120),
        ("--held book.csv", 60),
        ("--held back.csv", 180),
        ("--held back.csv --counterflow 0.5", 165),
        ("--cutoff 0.7", None),
        ("--physics dc-n-1", 100),
        ("--physics transport", 200),
    ],
)
def test_each_setting_reaches_atc_and_clear_alike(triangle, flags, mw):
    Path("back.csv").write_text("seller,buyer,mw\nB,A,30\n")
    Path("all.csv").write_text("seller,buyer,mw\nA,B,900\n")
    assert triangle(f"atc --from A --to B --json {flags}").json["available_mw"] == mw
    Path("book.csv").rename("held.csv")
    Path("all.csv").rename("book.csv")
    flags = f"--physics dc {flags.replace('book', 'held')} --satisfaction fractional"
    assert triangle(f"clear --json --unlimited-supply {flags}").json["served_mw"] == (mw or 900)


def test_atc_lists_each_line_once_with_the_tightest_first(triangle):
    found = triangle("atc --from a --to B --top 2 --json").json
    assert (found["seller"], len(found["limits"])) == ("A", 2)
    assert found["limits"][0] == {
        "element": "AB",
        "outage": None,
        "factor": pytest.approx(2 / 3),
        "room_mw": 100,
        "available_mw": 150,
        "period": None,
        "kind": "line",
    }


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--from A --to B", "150 MW more can go from A to B."),
        ("--from C --to D", "Nothing limits a transfer from C to D."),
        ("--from A --to E", "Nothing can go from A to E: no line joins their islands."),
        ("--from A --to B --physics transport", "200 MW more can go from A to B."),
    ],
)
def test_atc_in_words(triangle, flags, words):
    assert triangle(f"atc {flags}").out.splitlines()[0] == words


def test_atc_gives_a_row_per_pair_and_period(triangle):
    Path("injections.csv").write_text("bus,mw,period\nA,30,day\nB,-30,day\nA,0,night\n")
    Path("pairs.csv").write_text("Source,Far end,desk\nA,B,x\nC,D,y\nA,E,z\n")
    line = "atc --pairs pairs.csv --column buyer=Far_end"
    found = triangle(f"{line} --out out.parquet --json").json
    assert [each["available_mw"] for each in found["pairs"]] == [120, None, 0]
    assert [entry for entry in found["not_used"] if "pairs" in entry] == [
        "pairs.csv: the column 'desk'"
    ]
    rows = pd.read_parquet("out.parquet")
    assert rows.period.tolist() == ["day", "night"] * 3
    assert rows.available_mw.fillna(-1).tolist() == [120, 150, -1, -1, 0, 0]
    shown = triangle(line).out
    assert "unlimited" in shown and "no line joins" in shown and "'day', 'night'" in shown


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--from A", "both --from and --to"),
        ("--from A --to B --pairs book.csv", "or else --pairs"),
        ("--from A --to Z", "'Z'"),
        ("--from A --to B --top 0", "1 or more"),
        ("--from A --to B --base case", "stores none"),
        ("--pairs lost.csv", "lost.csv"),
    ],
)
def test_bad_atc_writes_nothing(triangle, flags, cause):
    status, out, err = triangle(f"atc {flags} --out out.csv")
    assert (status, out, Path("out.csv").exists()) == (2, "", False)
    assert cause in err


@pytest.mark.parametrize("line", ["clear --held", "atc --from A --to B --held", "atc --pairs"])
def test_no_input_is_overwritten(triangle, line):
    Path("sold.csv").write_text("seller,buyer,mw\nA,B,1\n")
    assert "one of the input files" in triangle(f"{line} sold.csv --out sold.csv").err


def test_the_state_of_the_grid_is_told(triangle):
    Path("injections.csv").write_text("bus,mw\nA,100\nB,-120\n")
    found = triangle("clear --physics dc-n-1 --json").json
    assert found["imbalances"] == [{"bus": "A", "mw": 20}]
    assert {(each["element"], abs(each["flow_mw"])) for each in found["standing_overloads"]} == {
        (line, 120) for line in ("AB", "BC", "AC")
    }
    assert (found["contingencies"], found["skipped_contingencies"]) == (3, 1)
    assert "skipped" not in found
    assert triangle("clear --physics dc-n-1 --json --list-skipped").json["skipped"] == ["CD"]
    shown = triangle("clear --physics dc-n-1 --list-skipped").out
    for words in ("Overloaded before any", "contingencies:\n  CD", "1 skipped", "A gives 20 MW"):
        assert words in shown


def test_flows_hold_the_base_the_end_and_the_worst_outage(triangle):
    Path("injections.csv").write_text("bus,mw\nA,6\nB,-6\n")
    Path("interfaces.csv").write_text("interface,line,capacity_mw\nWest,AB,192\nWest,AC,192\n")
    assert triangle("clear --physics dc-n-1 --flows flows.csv").status == 0
    flows = pd.read_csv("flows.csv", index_col="element")
    assert flows.base_mw.tolist() == [4, -2, 2, 0, 6]
    assert flows.final_mw.tolist() == [64, -32, 32, 0, 96]
    assert flows.loading.tolist() == [0.64, 0.32, 0.32, 0, 0.5]
    assert (flows.worst_outage["AC"], flows.outage_mw["AC"]) == ("AB", 96)


def test_columns_and_rows_are_picked_and_the_rest_is_named(triangle):
    Path("book.csv").write_text(
        "seller,buyer,Lots,State,desk,period\nA,B,5,ok,x,Peak\nA,B,7,no,x,Peak\nA,B,11,OK,x,Off\n"
    )
    found = triangle("clear --column mw=Lots --where State=ok --json").json
    assert (found["served_mw"], found["periods"]) == (16, 2)
    assert "'Peak', 'Off'" in found["notes"][0]
    assert "'desk'" in str(found["not_used"]) and "1 row that --where" in str(found["not_used"])
    assert triangle("clear --column mw=Lots --column period= --json").json["periods"] == 1


def test_an_auction_gives_prices_and_rent(on):
    command = on("operations/radial-auction")
    found = command("clear --physics dc --algorithm auction --contracts second.csv --json").json
    assert (found["objective"], found["rent"]) == ("revenue", 1000)
    assert [(each["element"], each["price"]) for each in found["shadow_prices"]] == [("L3", 10)]
    assert found["awards"][1] == {"contract": "C2", "served_mw": 20, "clearing_price": 10}
    shown = command("clear --physics dc --algorithm auction --contracts second.csv").out
    assert "10  line L3 (E - F)" in shown and "C1 150 80 10 10 800" in " ".join(shown.split())


def test_curtailment_names_the_limit_of_each_cut(triangle):
    Path("book.csv").write_text("seller,buyer,mw\nA,C,300\nB,B,20\nA,A,1\n")
    found = triangle("clear --physics dc --algorithm pro-rata --json").json
    assert [each["cut_by"] for each in found["awards"]] == ["line AC (A - C)", "supply of B", None]
    shown = " ".join(triangle("clear --physics dc --algorithm pro-rata").out.split())
    assert "Cut by C1 300 150 line AC (A - C) C2 20 10 supply of B" in shown


def test_an_order_says_when_the_whole_book_would_fit(on):
    assert "The whole book fits together" in on("operations/three-books")("clear --physics dc").out


def test_a_copy_as_tables_gives_the_same_answers(run):
    settings = ["--base", "case", "--emergency-rating", "C"]
    ask = "atc --from 303 --to 118 --physics dc-n-1 --cutoff 0.05 --json --network"
    assert "injections.csv" in run("network", RTS, *settings, "--out", "copy").out
    original, copy = run(*ask.split(), RTS, *settings).json, run(*ask.split(), "copy").json
    assert original["available_mw"] > 0
    assert json.dumps(copy["limits"]) == json.dumps(original["limits"])
    assert "already holds" in run("network", RTS, "--out", "copy").err
    assert "without --base case" in run("network", RTS, "--out", "empty").out
    assert not Path("empty/injections.csv").exists()
