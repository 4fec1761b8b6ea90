"""Read what a point is solved on from the user's files."""

import json
from collections.abc import Callable
from typing import Any, NamedTuple

from gridclear.config import inputs
from gridclear.config.dependence import network_keys
from gridclear.config.sweep import Point
from gridclear.model.contracts import Contracts
from gridclear.model.network import Network
from gridclear.study.scenarios import apply

_MOST_KEPT = 64


class Given(NamedTuple):
    """A point's network as its scenario changes it, and its books if it names any."""

    network: Network
    book: Contracts | None
    held: Contracts | None


class PointReader:
    """Keeps the networks that it has made, since the points of a sweep share most of them."""

    def __init__(self) -> None:
        self._networks: dict[str, Network] = {}

    def read(self, point: Point) -> Given:
        grid = self._kept([point.network, point.columns], lambda: inputs.read_grid(point))
        keys = network_keys(point)
        del keys["physics"], keys["scenario"]["name"]
        network = self._kept(keys, lambda: apply(grid, point))
        return Given(network, inputs.read_book(point, network), inputs.read_held(point, network))

    def _kept(self, keys: Any, make: Callable[[], Network]) -> Network:
        if (key := json.dumps(keys)) not in self._networks:
            if len(self._networks) >= _MOST_KEPT:
                self._networks.clear()
            self._networks[key] = make()
        return self._networks[key]
