"""The check of an auction must be able to fail."""

from dataclasses import replace

import numpy as np
import pytest

from gridclear import clear
from gridclear.algorithms import running
from gridclear.model.clearing import Limit
from gridclear.model.errors import CheckError
from tests.strategies import SOLVERS, book, grid, instance_of, run

CHAIN = grid([(0, 1, 100), (1, 2, 50), (2, 3, 500)])
BIDS = book(CHAIN, [(0, 1, 80, 10), (0, 2, 40, 30), (1, 2, 40, 15), (1, 3, 9, 4), (2, 3, 5, 1)])


@pytest.fixture(scope="module")
def auction():
    instance = instance_of((CHAIN, BIDS), "dc", "revenue")
    clearing = run(instance, "auction").clearing
    running.verify(instance, "auction", clearing)
    return instance, clearing


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_marginal_bid_on_each_line_sets_its_price(solver):
    result = clear(CHAIN, BIDS, "auction", physics="dc", solver=solver)
    assert result.served.tolist() == [60, 40, 10, 0, 5]
    assert result.clearing_price.tolist() == [10, 25, 15, 15, 0]
    assert [(each.element, each.price) for each in result.shadow_prices] == [("L1", 15), ("L0", 10)]
    assert (result.rent, result.objective) == (100 * 10 + 50 * 15, "revenue")


@pytest.mark.parametrize("contract", range(5))
def test_one_altered_clearing_price_fails(auction, contract):
    instance, clearing = auction
    altered = clearing.prices.per_mwh + 0.01 * (np.arange(5) == contract)
    with pytest.raises(CheckError, match=f"C{contract} is not priced by its loads"):
        running.verify(instance, "it", with_prices(clearing, per_mwh=altered))


@pytest.mark.parametrize(
    ("line", "change", "message"),
    [(0, 1, "C0 bids below its price"), (0, -1, "C0 bids above"), (2, 0.5, "not full has a price")],
)
def test_one_altered_shadow_price_fails_though_the_rest_follow_it(auction, line, change, message):
    instance, clearing = auction
    prices, limit = clearing.prices, Limit(lines=(line,))
    altered = with_prices(
        clearing,
        shadow=prices.shadow | {limit: prices.shadow.get(limit, 0) + change},
        per_mwh=prices.per_mwh + change * ((BIDS.seller <= line) & (line < BIDS.buyer)),
        rent=prices.rent + change * CHAIN.capacity_kw[line] / 1000,
    )
    with pytest.raises(CheckError, match=message):
        running.verify(instance, "it", altered)


def test_an_altered_rent_fails(auction):
    instance, clearing = auction
    with pytest.raises(CheckError, match="the payments come to 1750, and the rent to 1751"):
        running.verify(instance, "it", with_prices(clearing, rent=1751))


@pytest.mark.parametrize(("contract", "mw"), [(0, -1), (0, 1), (1, -1), (3, 1), (4, -1)])
def test_one_altered_award_fails(auction, contract, mw):
    instance, clearing = auction
    served_kw = clearing.served_kw + int(1000 * mw) * (np.arange(5) == contract)
    for altered in (clearing, with_prices(clearing, shares=served_kw / BIDS.size_kw)):
        with pytest.raises(CheckError):
            running.verify(instance, "it", replace(altered, served_kw=served_kw))


def with_prices(clearing, **changes):
    return replace(clearing, prices=clearing.prices._replace(**changes))
