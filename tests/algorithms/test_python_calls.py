"""What a notebook may pass to `clear` and `atc`."""

import pandas as pd
import pytest

from gridclear import InputError, InputWarning, atc, clear, read_contracts, read_network

LINES = pd.DataFrame({"from": ["0"], "to": ["1"], "mw": [100], "reactance": [0.1]})
BOOK = pd.DataFrame({"seller": ["0", "0"], "buyer": ["1", "1"], "mw": [30, 90]})


def test_only_what_was_served_is_held_however_it_is_passed(tmp_path):
    network = read_network(LINES)
    sold = clear(network, read_contracts(BOOK, network)).to_frame()
    sold.to_csv(path := tmp_path / "sold.csv", index=False)
    for held in (sold, path, read_contracts(path, network), read_contracts(sold)):
        assert atc(network, "0", "1", held=held).available_mw == 70


def test_pairs_may_be_a_frame():
    found = atc(read_network(LINES), pairs=BOOK[["seller", "buyer"]])
    assert [each.available_mw for each in found] == [100, 100]


def test_what_has_not_been_read_is_refused_with_the_fix():
    with pytest.raises(InputError, match=r"a DataFrame\. Pass it to read_contracts"):
        clear(read_network(LINES), BOOK)
    with pytest.raises(InputError, match=r"a str\. Pass it to read_network"):
        atc("grid", "0", "1")


def test_a_name_that_is_another_buss_id_is_pointed_out():
    buses = pd.DataFrame({"bus": ["0", "1"], "bus_name": ["1", "2"], "supply_mw": [5, 5]})
    with pytest.warns(InputWarning, match="the bus '0' is named '1', which is another bus's id"):
        read_network({"lines": LINES, "buses": buses})
