"""Serve everything, and then curtail the largest overload in proportion, until there is none."""

from collections import Counter
from typing import Any, Literal, NamedTuple

import numpy as np

from gridclear.algorithms.problem import Instance, Problem
from gridclear.model.clearing import Clearing, Limit
from gridclear.model.errors import CheckError
from gridclear.model.units import DC_TOLERANCE_KW, Floats, Ints

Weighting = Literal["equal", "factor"]

THRESHOLD = 0.05
_LAST_CREDITED_TURN = 19  # two full limits can relieve each other in turn for ever
_ROUNDING = 1e-9  # of a factor


class _Overload(NamedTuple):
    limit: Limit
    loads: Floats  # of one kW of each contract
    room_kw: float


def pro_rata(
    problem: Problem, weighting: Weighting = "equal", threshold: float = THRESHOLD
) -> Clearing:
    return curtail(problem._instance, problem.contracts.size_kw, weighting, threshold)


def curtail(
    instance: Instance,
    wanted_kw: Ints,
    weighting: Weighting = "equal",
    threshold: float = THRESHOLD,
) -> Clearing:
    """Nothing that is cut is restored. Each turn cuts at least a kW, so this ends."""
    book = instance.contracts
    ledger: Any = instance.physics.ledger(instance.market)  # that of a physics with factors
    ledger.serve_together(np.arange(len(book)), wanted_kw * ledger.connected)
    turns, uncredited = Counter[Limit](), list[_Overload]()
    cut_by, largest_cut_kw = np.full(len(book), None), np.zeros(len(book))
    while True:
        uncredited = [each for each in uncredited if _excess_kw(ledger, each) > DC_TOLERANCE_KW]
        if not (overloads := [*uncredited, *_worst_overloads(ledger)]):
            break
        worst = max(overloads, key=lambda each: round(_excess_kw(ledger, each), 6))
        turns[worst.limit] += 1
        if turns[worst.limit] == _LAST_CREDITED_TURN + 1 and worst.limit.seller is None:
            worst = worst._replace(loads=worst.loads.clip(min=0))
            uncredited.append(worst)

        loaded_kw = worst.loads * _present_kw(ledger, worst.limit.period)
        loading = [
            (loaded_kw > 0) & (worst.loads >= least - _ROUNDING)
            for least in (max(threshold, 2 * _ROUNDING), 2 * _ROUNDING, 0)
        ]
        among = np.flatnonzero(next((each for each in loading if each.any()), loading[-1]))
        if not among.size:
            raise CheckError("pro-rata met an overload that no contract causes.")
        which = among[book.priority[among] == book.priority[among].min()]
        weight = worst.loads[which] if weighting == "factor" else np.ones(len(which))
        share = weight * _excess_kw(ledger, worst) / (weight @ loaded_kw[which])
        before_kw = ledger.served_kw[which]
        after_kw = (before_kw * (1 - share).clip(min=0) + 1e-6).astype(np.int64)
        after_kw -= np.array_equal(after_kw, before_kw)
        ledger.serve(which, after_kw)
        larger = which[before_kw - after_kw > largest_cut_kw[which]]
        cut_by[larger] = np.fromiter([worst.limit], object)
        largest_cut_kw[which] = np.maximum(largest_cut_kw[which], before_kw - after_kw)
    exhausted = (limit for limit, count in turns.items() if count > _LAST_CREDITED_TURN)
    relieved = tuple(limit for limit in exhausted if limit.seller is None)
    return Clearing(ledger.served_kw, cut_by=cut_by.tolist(), uncredited=relieved)


def _worst_overloads(ledger: Any) -> list[_Overload]:
    """The worst of a line or interface, and the worst of a seller."""
    found, market = [], ledger.market
    for excess_kw, place in ledger.watch.overloads(1):
        loads = ledger.watch.loads([place])[0]
        room_kw = loads @ _present_kw(ledger, place.period) - excess_kw
        found.append(_Overload(ledger.watch.limit(place), loads, room_kw))
    period, seller = map(int, np.unravel_index(ledger.unsold_kw.argmin(), market.shape))
    if ledger.unsold_kw[period, seller] < 0:
        sells = (market.contracts.seller == seller).astype(float)
        limit = Limit(seller=seller, period=period)
        found.append(_Overload(limit, sells, market.supply_kw[period, seller]))
    return found


def _present_kw(ledger: Any, period: int) -> Floats:
    market = ledger.market
    flowing = market.flowing(period)
    present_kw = np.zeros(len(market.contracts))
    present_kw[market.contract[flowing]] = ledger.stretch_kw[flowing]
    return present_kw


def _excess_kw(ledger: Any, overload: _Overload) -> float:
    return float(overload.loads @ _present_kw(ledger, overload.limit.period) - overload.room_kw)
