import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridclear import InputError, clear
from tests.references import Reference
from tests.strategies import PHYSICS, book, case, grid, instance_of, markets, run

LINE = grid([(0, 1, 10)])


@pytest.mark.parametrize(
    ("order", "winner"),
    [("first-come", 0), ("smallest-first", 1), ("largest-first", 3), ("highest-price-first", 2)],
)
def test_each_order_breaks_ties_in_file_order(order, winner):
    rivals = book(LINE, [(0, 1, 7, 1), (0, 1, 6, 1), (0, 1, 6, 9), (0, 1, 8, 9), (0, 1, 8, 1)])
    assert np.flatnonzero(clear(LINE, rivals, order).served).tolist() == [winner]


def test_random_order_follows_its_seed():
    instance = instance_of(case("colorado-tight"))
    first, again, other = (run(instance, "random-order", seed=seed).clearing for seed in (1, 1, 2))
    assert first.order.tolist() == again.order.tolist() != other.order.tolist()
    assert sorted(first.order) == list(range(138))


def test_ordering_by_price_needs_prices():
    with pytest.raises(InputError, match="highest-price-first needs a price"):
        clear(LINE, book(LINE, [(0, 1, 1, np.nan)]), "highest-price-first")


@pytest.mark.parametrize("physics", PHYSICS)
def test_repeat_passes_again_until_none_is_added(physics):
    contracts = book(LINE, [(0, 1, 38), (1, 0, 19), (0, 1, 19), (1, 0, 10)])
    for repeat, accepted in ((False, 1), (True, 3)):
        result = clear(LINE, contracts, "first-come", physics=physics, options={"repeat": repeat})
        assert result.accepted == accepted


@given(markets(), st.sampled_from(PHYSICS))
def test_repeat_keeps_the_first_pass_and_leaves_nothing_that_fits(market, physics):
    instance, reference = instance_of(market, physics), Reference(market, physics)
    once = run(instance, "largest-first").clearing.served_kw
    repeated = run(instance, "largest-first", repeat=True).clearing.served_kw
    assert np.all(repeated >= once)
    assert reference.fits(repeated)
    for one_more in np.diag(market[1].size_kw)[repeated == 0]:
        assert not reference.fits(repeated + one_more)
