"""Every rule against the dense reference, on markets that use all the settings."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from gridclear import InputError, atc, clear
from gridclear.model.units import UNLIMITED, to_kw
from tests.dense import Dense
from tests.operated import operated, random_operated, split, splittable
from tests.strategies import OBJECTIVES, PHYSICS, SOLVERS

pytestmark = pytest.mark.filterwarnings("ignore::gridclear.InputWarning")
STEPS_KW = {"whole": None, "integral": 1000, "fractional": 1}


def reference(market):
    dense = Dense(*market)
    if market.settings["physics"] == "transport" and not dense.held_fits:
        with pytest.raises(InputError, match="the held contracts alone do not fit"):
            cleared(market, "queue")
        assume(False)
    return dense


def cleared(market, algorithm, **more):
    return clear(market.network, market.book, algorithm, **market.settings, **more)


@settings(max_examples=2 * settings().max_examples)
@given(
    operated(PHYSICS),
    st.sampled_from(["queue", "smallest-first", "first-come"]),
    st.sampled_from(list(STEPS_KW)),
)
def test_the_greedy_orders_equal_the_reference(market, order, satisfaction):
    dense, book = reference(market), market.book
    keys = {
        "queue": -book.priority[dense.first_row],
        "smallest-first": dense.worth("volume").round(9),
        "first-come": dense.first_row,
    }
    expected_kw = dense.greedy(np.argsort(keys[order], kind="stable"), STEPS_KW[satisfaction])
    result = cleared(market, order, satisfaction=satisfaction)
    assert to_kw(result.served).tolist() == expected_kw.tolist()
    assert result.served_mwh == pytest.approx(expected_kw @ dense.hours() / 1000)


@given(operated(PHYSICS))
def test_what_is_available_fits_and_more_does_not(market):
    dense, result = reference(market), cleared(market, "queue")
    served_kw, available_kw = to_kw(result.served), to_kw(result.available)
    for rows in dense.rows_of[dense.joined]:
        assert dense.fits(served_kw + available_kw * rows)
        if np.any((served_kw + available_kw < market.book.size_kw)[rows]):
            assert not dense.fits(served_kw + (available_kw + 2) * rows)


@given(operated(PHYSICS), st.sampled_from(OBJECTIVES), st.sampled_from(SOLVERS), st.booleans())
def test_exact_equals_the_program_with_every_row(market, objective, solver, whole):
    dense = reference(market)
    assume(dense.joined.all())
    satisfaction = "whole" if whole else "fractional"
    result = cleared(market, "exact", objective=objective, solver=solver, satisfaction=satisfaction)
    assert dense.fits(to_kw(result.served))
    assert result.proven_bound == pytest.approx(dense.optimum(objective, whole), rel=1e-5, abs=1e-4)
    assert result.status == "optimal" or not whole


@given(operated(PHYSICS), st.sampled_from(["rounding", "derandomized", "guided", "random-order"]))
def test_the_other_algorithms_fit_in_every_period(market, algorithm):
    dense = reference(market)
    assume(algorithm != "derandomized" or market.settings["physics"] == "transport")
    assert dense.fits(to_kw(cleared(market, algorithm, bound=True).served))


@given(operated(), st.sampled_from(["equal", "factor"]))
def test_pro_rata_ends_in_a_set_that_fits_and_cuts_nothing_when_all_does(market, weighting):
    dense, result = reference(market), cleared(market, "pro-rata", options={"weighting": weighting})
    wanted_kw = market.book.size_kw * (dense.joined @ dense.rows_of)
    assert dense.fits(to_kw(result.served))
    assert (to_kw(result.served).tolist() == wanted_kw.tolist()) == dense.fits(wanted_kw)
    assert list(map(bool, result.cut_by)) == (to_kw(result.served) < wanted_kw).tolist()


@given(operated(), st.sampled_from(SOLVERS))
def test_the_auction_equals_the_lp_written_in_full(market, solver):
    dense, result = reference(market), cleared(market, "auction", solver=solver)
    best = dense.optimum("revenue", whole=False)
    assert dense.fits(to_kw(result.served))
    # An award in whole kW may use the limits' tolerance, and the bound is never below the award.
    awarded = dense.worth("revenue") @ (
        (dense.rows_of * to_kw(result.served)).max(axis=1) / dense.largest_kw
    )
    assert result.proven_bound == pytest.approx(max(best, awarded), rel=1e-6, abs=1e-4)
    assert result.status != "optimal" or result.revenue == pytest.approx(best, rel=1e-3, abs=2)


@given(operated(timed=[True]), st.sampled_from(["queue", "pro-rata", "exact", "auction"]))
def test_cutting_a_row_in_two_changes_nothing(market, algorithm):
    assume(rows := splittable(market.book))
    more = {"satisfaction": "fractional"} if algorithm == "queue" else {}
    before = cleared(market, algorithm, **more)
    after = cleared(market._replace(book=split(market.book, rows[0])), algorithm, **more)
    if algorithm in ("queue", "pro-rata"):
        assert after.served.tolist() == [*before.served, before.served[rows[0]]]
    else:
        assert after.proven_bound == pytest.approx(before.proven_bound, rel=1e-6, abs=1e-4)


@settings(max_examples=2 * settings().max_examples)
@given(operated(PHYSICS))
def test_atc_equals_the_reference_and_a_little_more_does_not_fit(market):
    network, book = market.network, replace(market.book, times=None)
    dense = reference(market._replace(book=book))
    pairs = list(zip(book.seller[:3], book.buyer[:3], strict=True))
    named = [(network.parties[seller], network.parties[buyer]) for seller, buyer in pairs]
    for pair, found in zip(pairs, atc(network, pairs=named, **market.settings), strict=True):
        if not dense.joins(*pair):
            assert found.available_mw == 0
            continue
        most_mw = dense.transfer_mw(*pair).min(axis=0)
        if np.isinf(most_mw.min()):
            assert (found.available_mw, found.limits) == (None, [])
            continue
        assert found.available_mw - 1e-6 <= most_mw.min() < found.available_mw + 0.001001
        if dense.names:
            by_element = {}
            for (element, _), mw in zip(dense.names, most_mw, strict=True):
                by_element[element] = min(mw, by_element.get(element, np.inf))
            tightest = [mw for mw in sorted(by_element.values())[:5] if mw < np.inf]
            assert [each.available_mw for each in found.limits] == pytest.approx(
                tightest, abs=0.0011
            )


@pytest.mark.parametrize("seed", range(8))
def test_the_screen_misses_nothing_over_several_blocks_of_lines(seed):
    """Here lines fill up, so their lists deepen, and unlimited ones carry more than was guessed."""
    market = random_operated(seed, "dc-n-1", buses=30, contracts=70, timed=False)
    wider_kw = np.minimum(market.network.capacity_kw + 40_000, UNLIMITED)
    network = replace(market.network, capacity_kw=wider_kw, emergency_kw=None)
    market = market._replace(network=network)
    dense = reference(market)
    expected_kw = dense.greedy(range(70), step_kw=1)
    assert np.count_nonzero(expected_kw) > 5 < np.sum(expected_kw < market.book.size_kw)
    served = cleared(market, "first-come", satisfaction="fractional").served
    assert to_kw(served).tolist() == expected_kw.tolist()
