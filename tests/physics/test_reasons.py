import numpy as np
import pytest
from hypothesis import given, settings

from gridclear import clear
from gridclear.model.units import to_kw
from gridclear.physics.reasons import Bottleneck
from tests.references import Reference, islands
from tests.strategies import PHYSICS, book, case, grid, instance_of, markets


@pytest.mark.parametrize("physics", PHYSICS)
@settings(max_examples=40)
@given(market=markets())
def test_available_mw_fits_and_one_kw_more_does_not(physics, market):
    result, reference = clear(*market, physics=physics), Reference(market, physics)
    served_kw, available_kw = to_kw(result.served), to_kw(result.available)
    for contract, unserved_kw in enumerate(market[1].size_kw - served_kw):
        assert 0 <= available_kw[contract] <= unserved_kw
        assert bool(result.limited_by[contract]) == bool(unserved_kw)
        if unserved_kw:
            more_kw = served_kw.copy()
            more_kw[contract] += available_kw[contract]
            assert reference.fits(more_kw)
            more_kw[contract] += 1
            assert available_kw[contract] == unserved_kw or not reference.fits(more_kw)


@given(markets(buses=14, contracts=30))
def test_a_cut_parts_seller_from_buyer_and_has_no_line_to_spare(market):
    network, contracts = market
    ledger = instance_of(market).ledger()
    ledger.admit(np.arange(len(contracts)))
    refused = np.flatnonzero(ledger.served_kw == 0)

    def joined(contract, without):
        ends = {contracts.seller[contract], contracts.buyer[contract]}
        return any(ends <= set(island) for island in islands(network, without))

    for contract, limit in zip(refused, ledger.room(refused)[1], strict=True):
        if limit is not None and limit.seller is None:
            assert not joined(contract, limit.lines)
            assert all(joined(contract, set(limit.lines) - {line}) for line in limit.lines)


@pytest.mark.parametrize("physics", PHYSICS)
def test_each_kind_of_limit_is_named(physics):
    network = grid([(0, 1, 10), (1, 2, 50)], [99, 4, 99, 99], buses=4)
    contracts = book(network, [(0, 2, 7), (0, 1, 8), (1, 2, 9), (0, 3, 9)])
    result = clear(network, contracts, physics=physics)
    assert result.available.tolist() == [0, 3, 4, 0]
    assert result.limited_by == [
        "",
        "line L0 (B0 - B1)",
        "supply of B1",
        "no line joins the seller's island to the buyer's",
    ]
    assert result.bottlenecks == [Bottleneck("supply", "B1", 1, 9), Bottleneck("line", "L0", 1, 8)]


@pytest.mark.parametrize(
    ("physics", "available", "reason"),
    [
        ("transport", 40, "lines L0, L1"),
        ("dc", 15, "line L0 (B0 - B1)"),
        ("dc-n-1", 10, "line L0 (B0 - B1) after the loss of L1 (B1 - B2)"),
    ],
)
def test_a_loop_is_limited_by_a_cut_a_line_or_an_outage(physics, available, reason):
    network = grid([(0, 1, 10), (1, 2, 30), (2, 0, 99)])
    result = clear(network, book(network, [(0, 1, 50)]), physics=physics)
    assert (result.available[0], result.limited_by[0]) == (available, reason)


@pytest.mark.parametrize("physics", PHYSICS)
def test_a_contract_that_fits_by_now_says_what_stopped_it_at_its_turn(physics):
    network = grid([(0, 1, 10)])
    contracts = book(network, [(0, 1, 6), (0, 1, 7), (1, 0, 8)])
    result = clear(network, contracts, physics=physics)
    assert result.limited_by[1] == "fits now; at its turn: line L0 (B0 - B1)"
    assert result.available[1] == 7
    assert result.bottlenecks == [Bottleneck("line", "L0", 1, 7)]


def test_every_refusal_of_a_greedy_pass_has_a_limit():
    result = clear(*case("colorado-tight"), physics="dc")
    assert sum(why.startswith("fits now; at its turn: line") for why in result.limited_by) == 20
    assert sum(line.blocked_contracts for line in result.bottlenecks) == 27


def test_without_turns_a_contract_that_fits_says_only_that():
    network = grid([(0, 1, 10)])
    result = clear(network, book(network, [(0, 1, 6, -5)]), "exact", objective="revenue")
    assert (result.limited_by, result.bottlenecks) == (["fits now"], [])


def test_a_contract_served_in_part_is_explained_too():
    network = grid([(0, 1, 10.5)])
    result = clear(network, book(network, [(0, 1, 12)]), "exact", satisfaction="integral")
    assert (result.served[0], result.available[0]) == (10, 0.5)
    assert result.limited_by == ["line L0 (B0 - B1)"]
