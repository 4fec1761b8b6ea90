"""DC power flow on one sparse factorisation."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from gridclear.model.errors import InputError
from gridclear.model.network import Network
from gridclear.model.units import DC_TOLERANCE_KW, Floats, Ints, sum_at
from gridclear.physics.dispatch import islands


class PowerFlow:
    """Flows from injections, with the first bus of each island as its reference."""

    def __init__(self, network: Network) -> None:
        _require_reactances(network)
        self.network = network
        self.island = islands(network)
        self.references = np.unique(self.island, return_index=True)[1]
        buses, lines = len(network.buses), np.arange(len(network.lines))
        signs = np.repeat([1.0, -1.0], len(lines))
        ends = (np.tile(lines, 2), np.concatenate([network.from_bus, network.to_bus]))
        incidence = sparse.csr_array((signs, ends), shape=(len(lines), buses))
        self._angles_to_flows = sparse.diags_array(1 / network.reactance) @ incidence
        # Tying each reference to ground fixes its angle. No power takes that path in an island
        # that balances.
        ground = np.zeros(buses)
        ground[self.references] = 1 / np.median(np.abs(network.reactance)) if len(lines) else 1
        susceptance = incidence.T @ self._angles_to_flows + sparse.diags_array(ground)
        try:
            self._factors = splu(susceptance.tocsc(), permc_spec="MMD_AT_PLUS_A")
            pivots = np.abs(self._factors.U.diagonal())
            singular = pivots.min() < 1e-13 * pivots.max()
        except RuntimeError:
            singular = True
        if singular:
            suspects = _name_some(network, np.flatnonzero(network.reactance < 0))
            raise InputError(
                f"{network.source}: the DC power flow has no unique solution, as reactances cancel "
                f"around a loop or differ too widely. Check the negative ones ({suspects})."
            )

    def balances(self, injection_kw: Ints) -> bool:
        """Whether each island sells what it buys."""
        return not sum_at(self.island, injection_kw, len(self.references)).any()

    def flows(self, injection: Floats | Ints) -> Floats:
        """The flow on each line, from `from_bus` to `to_bus`."""
        return self._angles_to_flows @ self._factors.solve(injection.astype(np.float64))

    def shift_factors(self, sources: Ints, sinks: Ints) -> Floats:
        """A row per transfer: the share of it that each line carries."""
        from gridclear.physics.dc.substitution import transfer_flows

        lower, upper, *lines = self._for_transfers
        row = self._factors.perm_r
        return transfer_flows(lower, upper, row[sources], row[sinks], *lines)

    @cached_property
    def _for_transfers(self) -> tuple[Any, ...]:
        from gridclear.physics.dc.substitution import triangle  # Numba is slow to import

        factors, network = self._factors, self.network
        return (
            triangle(factors.L, backwards=False),
            triangle(factors.U, backwards=True),
            factors.perm_c[network.from_bus],
            factors.perm_c[network.to_bus],
            1 / network.reactance,
        )

    def overloads(self, injection: Floats | Ints) -> int:
        """How many lines these injections, in kW, overload."""
        return int(np.sum(abs(self.flows(injection)) > self.network.capacity_kw + DC_TOLERANCE_KW))


def _require_reactances(network: Network) -> None:
    for fault, lines, fix in (
        ("none", np.isnan(network.reactance), "Add or fill in the column 'reactance'"),
        ("a reactance of 0", network.reactance == 0, "Give each a small one, such as 0.00001"),
    ):
        if lines.any():
            raise InputError(
                f"{network.source}: DC power flow needs a reactance on every line, but "
                f"{lines.sum():,} of {len(lines):,} have {fault} "
                f"({_name_some(network, np.flatnonzero(lines))}). {fix}."
            )


def _name_some(network: Network, lines: Ints) -> str:
    names = ", ".join(network.lines[line] for line in lines[:5])
    return f"{names}, ..." if len(lines) > 5 else names or "there are none"
