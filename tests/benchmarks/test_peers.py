"""The benchmark's peers give our answers, and its check of that can fail."""

import numpy as np
import pytest

import gridclear
from benchmarks import calls, commands, instances
from benchmarks.measure import BenchmarkError, require_same
from benchmarks.peers import programs, search


@pytest.fixture(scope="module")
def market():
    return instances.market()


@pytest.mark.parametrize("ends", [1, 2])
def test_the_residual_search_serves_what_we_serve(market, ends, monkeypatch):
    for kernel in ("smallest_first", "_meet"):  # as plain Python, which is quicker than compiling
        monkeypatch.setattr(search, kernel, getattr(search, kernel).py_func)
    with commands.saved(market) as folder, monkeypatch.context() as inside:
        inside.chdir(folder)
        search.main(ends)
        served = np.loadtxt("decisions.csv", delimiter=",", skiprows=1, usecols=1)
    require_same("served", gridclear.clear(*market).served, served)
    with pytest.raises(BenchmarkError, match="answers differ"):
        require_same("served", gridclear.clear(*market, "largest-first").served, served)


def test_the_dense_factors_give_our_atc(market):
    pairs = market[0], np.arange(20), np.arange(20) + 30
    require_same("ATC", calls.our_atc(*pairs)(), calls.dense_atc(*pairs)(), within=0.001)


@pytest.mark.parametrize("method", programs.METHODS)
def test_the_lp_with_angles_has_our_optimum(market, method):
    peer = programs.angle_lp(*market, np.ones(len(market[1]))).solve(method)
    require_same("the optimum", calls.our_lp(*market, "dc", "pooled_lp")(), peer)


def test_the_auction_needs_the_rows_of_the_outages(market):
    ours, bids = calls.our_auction(*market)(), market[1].mw * market[1].price
    require_same("the optimum", ours, programs.secure_lp(*market, bids).solve())
    with pytest.raises(BenchmarkError, match="answers differ"):
        require_same("the optimum", ours, programs.angle_lp(*market, bids).solve())


@pytest.mark.parametrize(("ours", "theirs"), [([], []), ([1, 1], [1]), ([np.nan], [np.nan])])
def test_missing_answers_do_not_agree(ours, theirs):
    with pytest.raises(BenchmarkError):
        require_same("answers", ours, theirs)
