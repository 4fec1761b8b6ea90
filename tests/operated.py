"""Random small markets that use every table, column and setting."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from hypothesis import strategies as st

from gridclear.model.contracts import Contracts
from gridclear.model.network import Groups, Injections, Interfaces, Network
from gridclear.model.times import Times
from gridclear.model.units import UNLIMITED
from tests.strategies import random_market

MIDNIGHT, HOUR, HOURS = np.datetime64("2026-01-05T00:00:00"), np.timedelta64(3600, "s"), 6
NEVER = np.datetime64("NaT", "s")


class Operated(NamedTuple):
    network: Network
    book: Contracts
    settings: dict  # keywords of `clear` and `atc`


@st.composite
def operated(draw, physics=("dc", "dc-n-1"), buses=7, contracts=8, timed=(False, True)):
    return random_operated(
        draw(st.integers(0, 2**32)),
        draw(st.sampled_from(physics)),
        draw(st.integers(3, buses)),
        draw(st.integers(contracts // 2, contracts)),
        draw(st.sampled_from(timed)),
    )


def random_operated(seed, physics, buses, contracts, timed):
    """Each feature is there about half of the time."""
    rng = np.random.default_rng(seed)
    step_mw = rng.choice([1, 0.001])
    network, _ = random_market(seed, buses, 1, most_mw=60, step_mw=step_mw)
    settings = {"physics": physics, "reserve": rng.choice([0, 0.1])}
    settings["unlimited_supply"] = rng.random() < 0.2
    if physics != "transport":
        network = _loaded(rng, network, timed)
        settings |= {"cutoff": rng.choice([0, 0, 0.047]), "counterflow": rng.choice([1, 1, 0.5, 0])}
    if rng.random() < 0.5:
        held = _book(rng, network, 2, timed, 10 * (physics != "transport") + 1, step_mw)
        settings["held"] = held
    return Operated(network, _book(rng, network, contracts, timed, 50, step_mw), settings)


def _loaded(rng, network, timed):
    buses, lines = len(network.buses), len(network.lines)

    def groups(kind, letter, members, weights, **more):
        group = np.arange(2 + (kind is Groups and weights is None) * 3)
        names = tuple(f"{letter}{number}" for number in group)
        group = group.repeat(rng.integers(1, 4, len(group)))
        weight = np.ones(len(group)) if weights is None else rng.uniform(*weights, len(group))
        return kind(names, group, rng.integers(members, size=len(group)), weight, **more)

    higher_kw = (network.capacity_kw * rng.uniform(0.9, 2, lines)).clip(max=UNLIMITED)
    features = {
        "emergency_kw": np.where(network.capacity_kw < UNLIMITED, higher_kw, UNLIMITED).astype(int),
        "shift_degrees": rng.uniform(-15, 15, lines) * (rng.random(lines) < 0.2),
        "reference": np.arange(buses) == rng.integers(buses),
        "injections": Injections(
            rng.integers(buses, size=4), rng.uniform(-25e3, 25e3, 4), _times(rng, 4, timed)
        ),
        "hubs": groups(Groups, "H", buses, (0.1, 3)),
        "interfaces": groups(
            Interfaces, "I", lines, (-1, 1.5), capacity_kw=rng.integers(5e3, 6e4, 2)
        ),
        "contingencies": groups(Groups, "K", lines, None),
    }
    return replace(network, **{key: each for key, each in features.items() if rng.random() < 0.5})


def _times(rng, rows, timed):
    if not timed:
        return None
    start = rng.integers(HOURS, size=rows)
    end, spanned = rng.integers(start + 1, HOURS + 1), rng.random(rows) < 0.7
    labels = rng.choice(["", "", "Red", "Blue"], rows) if rng.random() < 0.4 else [""] * rows
    moments = (np.where(spanned, MIDNIGHT + hour * HOUR, NEVER) for hour in (start, end))
    return Times(tuple(map(str, labels)), *moments)


def _book(rng, network, count, timed, most_mw, step_mw):
    def power_kw(size):
        return rng.integers(1, most_mw / step_mw, size, endpoint=True) * round(step_mw * 1000)

    size_kw = power_kw(count)
    book = Contracts(
        tuple(f"C{number}" for number in range(count)),
        network.parties,
        *rng.integers(len(network.parties), size=(2, count)),
        size_kw,
        rng.integers(-3, 40, count),
        priority=rng.integers(3, size=count),
        min_kw=size_kw * rng.choice([0, 0, 0.5], count),
        option=rng.random(count) < rng.choice([0, 0.4]),
        times=_times(rng, count, timed),
    )
    for row in splittable(book)[:2]:  # make profiles
        book = split(book, row)
        book = replace(book, size_kw=np.append(book.size_kw[:-1], power_kw(1)))
    return book


def splittable(book):
    """The rows that last two hours or more."""
    if book.times is None:
        return []
    return np.flatnonzero(book.times.end - book.times.start > HOUR).tolist()


def split(book, row):
    """End a row after its first hour, and add a row with the rest of it."""
    rows = np.append(np.arange(len(book)), row)
    times = book.times.take(rows)
    start, end = times.start.copy(), times.end.copy()
    start[-1] = end[row] = start[row] + HOUR
    columns = ("seller", "buyer", "size_kw", "price", "priority", "min_kw", "option", "hours")
    return replace(
        book,
        ids=(*book.ids, book.ids[row]),
        times=Times(times.label, start, end),
        **{name: getattr(book, name)[rows] for name in columns},
    )
