from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridclear import InputError
from gridclear.config.scenario import Book
from gridclear.model.network import Injections
from gridclear.model.times import Times
from gridclear.model.units import to_kw
from gridclear.study.generator import FIRST_HOUR, generate
from gridclear.study.seeds import stream
from tests.strategies import grid


def market(supply, demand, cuts=()):
    """Buses in a row, with no line into those at `cuts`."""
    lines = [(bus - 1, bus, 1) for bus in range(1, len(supply)) if bus not in cuts]
    return replace(grid(lines, supply, buses=len(supply)), demand_kw=to_kw(demand))


def drawn(network, seed=0, **keys):
    return generate(network, Book(**keys), partial(stream, seed, "test", 1))


@given(
    st.lists(st.tuples(st.integers(0, 60), st.integers(0, 90_000)), max_size=5),
    st.integers(1, 30),
    st.sampled_from([-1, 0, 1]),
    st.integers(0, 99),
)
def test_contracts_cover_each_buss_demand_from_other_buses(buses, max_mw, bias, seed):
    supply, demand_kw = np.array([(7, 1500), (20, 0), *buses]).T
    network = market(supply, demand_kw / 1000)
    book = drawn(network, seed, max_mw=max_mw, seller_bias=bias)
    assert np.bincount(book.buyer, book.size_kw, len(supply)).tolist() == demand_kw.tolist()
    assert (book.seller != book.buyer).all() and (supply[book.seller] > 0).all()
    assert book.size_kw.min() > 0 and book.mw.max() <= max_mw
    assert book.price.min() >= 20 and book.price.max() <= 60


@pytest.mark.parametrize(("demand", "oversold"), [(100, False), (130, True)])
def test_sellers_oversell_only_once_all_are_sold_out(demand, oversold):
    book = drawn(market([10, 30, 60, 0], [0, 0, 0, demand]), max_mw=25)
    beyond = np.bincount(book.seller, book.mw) - [10, 30, 60]
    assert beyond.min() >= 0 and beyond.any() == oversold


@pytest.mark.parametrize(("bias", "share"), [(1, 0.8), (0, 0.5), (-1, 0.2)])
def test_sellers_are_drawn_by_their_weight(bias, share):
    book = drawn(market([1e4, 4e4, 0], [0, 0, 4000]), max_mw=1, seller_bias=bias)
    assert (book.seller == 1).mean() == pytest.approx(share, abs=0.03)


@pytest.mark.parametrize(
    ("supply", "demand", "message"),
    [
        ([5, 5], [0, 0], "no bus has demand"),
        ([0, 0], [5, 5], "no bus has supply"),
        ([5, 0], [5, 5], "no other bus has supply"),
        ([5, 0], [0, 1e9], "there would be over 5,000,000"),
    ],
)
def test_a_network_without_a_market_is_refused(supply, demand, message):
    with pytest.raises(InputError, match=message):
        drawn(market(supply, demand))


def test_each_stream_depends_on_all_its_names_and_nothing_else():
    keys = [
        (1, "a", 1, "x"),
        (2, "a", 1, "x"),
        (1, "b", 1, "x"),
        (1, "a", 2, "x"),
        (1, "a", 1, "y"),
    ]
    draws = [stream(*key).random() for key in keys]
    assert len(set(draws)) == len(keys)
    assert [stream(*key).random() for key in reversed(keys)] == draws[::-1]


def test_contracts_stay_within_their_island_and_stranded_demand_is_named():
    network = market([50, 0, 500, 5, 9, 0], [0, 80, 10, 30, 4, 7], cuts=(2, 4, 5))
    book = drawn(network, max_mw=5)
    assert set(zip(book.seller, book.buyer, strict=True)) == {(0, 1), (2, 3), (3, 2)}
    assert np.bincount(book.buyer, book.mw).tolist() == [0, 80, 10, 30]
    assert "11.000 MW of demand" in book.not_used[0]


def test_priorities_and_hours_change_no_other_draw():
    network = market([3000, 3000, 0], [0, 0, 4000])
    plain = drawn(network, max_mw=2)
    book = drawn(network, max_mw=2, priorities=[7, 7, 2], hours=24, max_hours=8)
    for column in ("seller", "buyer", "size_kw", "price"):
        assert getattr(book, column).tolist() == getattr(plain, column).tolist()
    assert set(book.priority) == {7, 2}
    assert (book.priority == 7).mean() == pytest.approx(2 / 3, abs=0.03)
    start, end = (
        (moments - FIRST_HOUR) / np.timedelta64(1, "h")
        for moments in (book.times.start, book.times.end)
    )
    assert (start.min(), end.max(), set(end - start)) == (0, 24, set(range(1, 9)))
    assert drawn(network, max_mw=2, hours=24, max_hours=8).times.end.tolist() == (
        book.times.end.tolist()
    )


def test_drawn_hours_start_with_the_base_injections():
    start = np.array(["2020-07-15T06", "NaT"], "datetime64[s]")
    base = Injections([0, 1], [5.0, -5.0], Times(("", ""), start, start + 3600, zoned=True))
    times = drawn(replace(market([9, 0], [0, 9]), injections=base), hours=1).times
    assert set(times.start) == {start[0]} and times.zoned
