"""What a clearing says beside its awards."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from gridclear import InputError, InputWarning, atc, clear
from gridclear.model import periods
from gridclear.model.network import Groups, Injections
from gridclear.model.times import Times
from tests.operated import HOUR, MIDNIGHT, NEVER
from tests.strategies import book, grid

LINE = grid([(0, 1, 10)])
# A thirty-third of a transfer takes L1, which the base overloads.
LOADED = replace(
    grid([(0, 1, 900, 1), (0, 1, 2, 32)]), injections=Injections([0, 1], [99e3, -99e3])
)


def labelled(contracts, *labels):
    return replace(contracts, times=Times(labels, *np.full((2, len(labels)), NEVER)))


def timed(contracts, *hours):
    start, end = MIDNIGHT + np.array(hours).T * HOUR
    return replace(contracts, times=Times(("",) * len(hours), start, end))


@pytest.mark.parametrize("physics", ["transport", "dc"])
def test_a_reason_names_its_period(physics):
    contracts = timed(book(LINE, [(0, 1, 8), (0, 1, 8), (0, 1, 8)]), (0, 2), (2, 5), (4, 30))
    result = clear(LINE, contracts, "first-come", physics=physics)
    assert result.limited_by == ["", "", "line L0 (B0 - B1) in 2026-01-05 04:00 to 05:00"]
    assert (result.served_mw, result.served_mwh, result.hours.tolist()) == (16, 40, [2, 3, 26])


def test_labels_are_listed_and_those_that_seem_to_overlap_are_warned_of():
    contracts = labelled(book(LINE, [(0, 1, 8)] * 4), "5x16", "7X16", "5 x 16", "24x7")
    with pytest.warns(InputWarning, match="'5x16' and '7X16' look as if they overlap"):
        result = clear(LINE, contracts, "first-come")
    assert result.served.tolist() == [8, 8, 0, 0]
    assert result.notes == ["These periods were taken never to meet: '5x16', '7X16'."]


def test_a_held_label_that_the_book_lacks_is_warned_of():
    contracts, held = (labelled(book(LINE, [(0, 1, 8)]), each) for each in ("Night", "Nite"))
    with pytest.warns(InputWarning, match="has no period 'Nite'"):
        assert clear(LINE, contracts, held=held).accepted == 1


def test_too_many_periods_are_refused():
    hours = np.arange(periods.MAX_PERIODS + 1)
    contracts = timed(book(LINE, [(0, 1, 1)] * len(hours)), *np.column_stack([hours, hours + 1]))
    with pytest.raises(InputError, match="200,001 periods, above the limit of 200,000"):
        clear(LINE, contracts)


def test_an_order_that_refuses_a_book_which_fits_names_a_rule_that_serves_it():
    contracts = book(LINE, [(0, 1, 30), (1, 0, 25)])
    assert "pro-rata or exact would serve it all" in clear(LINE, contracts, physics="dc").notes[0]
    assert clear(LINE, contracts, "pro-rata", physics="dc").served.tolist() == [30, 25]
    assert clear(LINE, book(LINE, [(0, 1, 30)]), physics="dc").notes == []


def test_a_standing_overload_is_listed_and_a_cutoff_that_passes_it_is_reported():
    contracts = book(LOADED, [(0, 1, 33)])
    strict = clear(LOADED, contracts, physics="dc")
    assert strict.grid.standing_overloads == [("line", "L1", None, "", 3, 2)]
    assert (strict.accepted, "A cutoff" in strict.notes[0]) == (0, True)
    assert "above its factor of 0.03 " in atc(LOADED, "B0", "B1").notes[0]
    lenient = clear(LOADED, contracts, physics="dc", cutoff=0.05)
    assert (lenient.accepted, "line L1 carries 4.000 MW of 2.000" in lenient.notes[0]) == (1, True)


def test_an_imbalance_goes_to_the_reference_bus_and_is_reported():
    network = replace(LINE, injections=Injections([0], [4000]), reference=[False, True])
    found = atc(network, "B0", "B1")
    assert (found.available_mw, found.grid.imbalances) == (6, [("B1", -4)])


def test_contingencies_that_split_an_island_are_skipped_by_name():
    listed = Groups(("one", "both"), [0, 1, 1], [0, 0, 1])
    network = replace(grid([(0, 1, 10), (0, 1, 7)]), contingencies=listed)
    found = atc(network, "B0", "B1", physics="dc-n-1")
    assert (found.available_mw, found.limits[0][:2]) == (7, ("L1", "one"))
    assert (found.grid.contingencies, found.grid.skipped_contingencies) == (1, ["both"])


def test_transport_refuses_what_is_asked_for_and_names_what_is_merely_held():
    contracts = book(LOADED, [(0, 1, 33)])
    with pytest.raises(InputError, match="'cutoff' needs the factors of a DC power flow"):
        clear(LOADED, contracts, cutoff=0.05)
    with pytest.raises(InputError, match="auction needs the factors"):
        clear(LOADED, contracts, "auction")
    with pytest.warns(InputWarning, match="base injections do not count under transport"):
        result = clear(LOADED, contracts)
    assert result.grid.not_used == ["the network: the base injections, under transport"]


def test_a_partial_rule_that_ignores_the_least_size_says_so():
    contracts = replace(book(LINE, [(0, 1, 30)]), min_kw=[20_000])
    assert clear(LINE, contracts, satisfaction="fractional").served_mw == 0
    with pytest.warns(InputWarning, match="pro-rata ignores 'min_mw'"):
        assert clear(LINE, contracts, "pro-rata", physics="dc").served_mw == 10


def test_two_limits_that_relieve_each_other_stop_taking_turns():
    network = grid([(0, 1, 1), (1, 2, 1), (2, 0, 1)])
    contracts = book(network, [(2, 1, 500), (0, 2, 800), (2, 0, 800)])
    result = clear(network, contracts, "pro-rata", physics="dc")
    assert "Relief was no longer credited" in result.notes[0]
    assert all(limit.startswith("line L") for limit in result.cut_by)


def test_a_result_can_be_pickled_with_its_table():
    result = clear(LINE, book(LINE, [(0, 1, 8), (0, 1, 8)]), physics="dc")
    assert pickle.loads(pickle.dumps(result)).to_frame().equals(result.to_frame())
