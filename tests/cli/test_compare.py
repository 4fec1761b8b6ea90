"""`gridclear compare`, on the case one-day."""

from pathlib import Path

import pandas as pd
import pytest

RULES = ["queue", "pro-rata", "auction", "exact"]


@pytest.fixture
def command(on):
    return on("operations/one-day")


@pytest.fixture
def compare(command):
    def by(rules, flags=""):
        return command(f"compare --physics dc {flags}", *(f"--algorithm={rule}" for rule in rules))

    return by


def test_each_row_is_what_clear_gives(command, compare):
    rows = compare(RULES, "--json --out table.csv").json["algorithms"]
    table = pd.read_csv("table.csv", index_col="algorithm")
    for rule, row in zip(RULES, rows, strict=True):
        command(f"clear --physics dc --objective revenue --algorithm {rule} --out out.csv")
        book = pd.read_csv("out.csv", parse_dates=["start", "end"])
        hours = (book.end - book.start).dt.total_seconds() / 3600
        served, asked = book.served_mw * hours, book.mw * hours
        shares = served.groupby(book.priority).sum() / asked.groupby(book.priority).sum()
        expected = {
            "accepted": book.contract[served > 0].nunique(),
            "served_mwh": served.sum(),
            "revenue": served @ book.price,
            "share_of_best": served @ book.price / 33200,
        }
        assert {key: row[key] for key in expected} == pytest.approx(expected)
        assert table.loc[rule, list(expected)].to_dict() == pytest.approx(expected)
        assert row["share_by_priority"] == pytest.approx(shares.rename(str).to_dict())
        assert table.share_of_priority_7[rule] == pytest.approx(shares[7])


def test_a_shared_option_goes_to_those_that_take_it_and_do_not_set_it(compare):
    rules = ["queue", "queue satisfaction=whole", "pro-rata"]
    found = compare(rules, "--satisfaction fractional --option threshold=0.1 --json").json
    assert [row["served_mw"] for row in found["algorithms"]] == [210, 110, 210]
    assert found["objective"] == "contracts"
    assert "part of a contract: queue, pro-rata." in found["notes"][0]


def test_a_warning_is_given_once(compare):
    with Path("contracts.csv").open("a") as book:
        book.write("x,A,B,1,1,2,2030-03-01 00:00,2030-03-01 08:00\n")
    Path("injections.csv").write_text("bus,mw,period\nA,0,Peak\n")
    assert compare(["queue", "first-come"]).err.count("has no period 'Peak'") == 1


def test_when_nothing_is_served_there_is_no_best(compare):
    found = compare(["queue", "exact"], "--reserve 1 --counterflow 0 --json").json
    assert [row["share_of_best"] for row in found["algorithms"]] == [None, None]


@pytest.mark.parametrize(
    ("rules", "flags", "cause"),
    [
        ([], "", "--algorithm"),
        (["queue", "queue "], "", "given twice"),
        (["queue", "auktion"], "", "Did you mean 'auction'?"),
        (["queue", "derandomized"], "", "only under transport"),
        (["queue weighting=factor"], "", "weighting"),
        (["queue", "exact"], "--option weighting=factor", "None of these algorithms"),
    ],
)
def test_a_slip_in_any_rule_is_found_before_a_file_is_read(compare, rules, flags, cause):
    Path("lines.csv").write_text("nonsense")
    status, out, err = compare(rules, f"{flags} --out table.csv")
    assert (status, out, Path("table.csv").exists()) == (2, "", False)
    assert cause in err
