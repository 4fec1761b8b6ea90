"""Run one group of algorithms on a replicate, and check each clearing."""

import gc
import logging
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa

from gridclear.algorithms import registry, running
from gridclear.algorithms.problem import Instance
from gridclear.config.dependence import RELAXATIONS
from gridclear.config.variant import Variant
from gridclear.model.clearing import Clearing
from gridclear.model.contracts import Contracts, injections_kw
from gridclear.model.errors import CheckError, InputError, SolverError, TimeLimitError
from gridclear.model.network import Network
from gridclear.model.terms import COMPLETE
from gridclear.model.units import KW_PER_MW, to_mw
from gridclear.physics.dc.powerflow import PowerFlow
from gridclear.physics.reasons import explain
from gridclear.physics.registry import prepare
from gridclear.solvers.registry import Solver
from gridclear.study import seeds
from gridclear.study.tables import SOLVED

Row = dict[str, Any]

log = logging.getLogger("gridclear")

_STOPPED = {
    "time-limit": "the solver reached its time limit; this is the best set that it had found",
    "draw-limit": "no draw was feasible within 'max_draws'; raise it, or raise 'lambda'",
}


class GroupSolver:
    """One group of algorithms, ready for any replicate of one scenario."""

    def __init__(
        self, network: Network, scenario: str, group: str, config: dict[str, Any], threads: int = 1
    ) -> None:
        self.variants = [Variant.model_validate(variant) for variant in config["variants"]]
        self.solver = Solver(**config.get("solver", {}) | {"threads": threads})
        self._scenario, self._group, self._config = scenario, group, config
        self._physics = prepare(config["physics"], network)
        self._keywords = {v.name: registry.keywords(v.algorithm, v.options) for v in self.variants}
        self._power_flow = None
        if config["physics"] == "transport":
            with suppress(InputError):  # the reactances allow no DC flow
                self._power_flow = PowerFlow(network)
        self._warm = False

    def solve(self, replicate: int, contracts: Contracts) -> pa.Table:
        """A row per run, and in the group of the relaxations one more for the LPs' values."""
        instance = Instance(self._physics, contracts, self._config["objective"], self.solver)
        self._warm_up(instance)
        try:
            rows = list(self._runs(instance, replicate))
        except (CheckError, InputError) as error:
            place = f"scenario {self._scenario!r}, replicate {replicate}"
            raise type(error)(f"{place}: {error}") from error
        if self._group == RELAXATIONS:
            rows.append(_bounds(instance))
        size = {"contracts": len(contracts), "contracted_mw": contracts.size_kw.sum() / KW_PER_MW}
        return pa.Table.from_pylist(
            [{"replicate": replicate, **size, **row} for row in rows], SOLVED
        )

    def _warm_up(self, instance: Instance) -> None:
        if self._warm:
            return
        for variant in self.variants:
            with suppress(SolverError):  # the real runs will meet and record it
                running.warm_up(instance, variant.algorithm, self._keywords[variant.name])
        gc.freeze()  # else a collection that sweeps all the imports is charged to some run
        self._warm = True

    def _runs(self, instance: Instance, replicate: int) -> Iterator[Row]:
        for variant in self.variants:
            for epsilon in self._config["epsilons"] if variant.uses_epsilon else [None]:
                # Variants of one algorithm share its stream, so their differences are not luck.
                purpose = [variant.algorithm] + ([] if epsilon is None else [epsilon])
                rng = seeds.stream(self._config["seed"], self._scenario, replicate, *purpose)
                try:
                    row = self._run(instance, variant, rng, epsilon)
                except SolverError as error:
                    row = _failure(error)
                if row["status"] not in COMPLETE:
                    log.warning("replicate %d, %s: %s", replicate, variant.name, row["message"])
                yield {"algorithm": variant.name, "epsilon": epsilon, **row}

    def _run(
        self, instance: Instance, variant: Variant, rng: np.random.Generator, epsilon: float | None
    ) -> Row:
        keywords = self._keywords[variant.name]
        run = running.run(instance, variant.algorithm, keywords, rng, epsilon)
        clearing = run.clearing
        running.verify(instance, variant.name, clearing)
        whole = variant.algorithm != "exact" or keywords["satisfaction"] == "whole"
        row = {
            "status": clearing.status,
            "message": _STOPPED.get(clearing.status),
            "accepted": run.accepted,
            "served_mw": run.served_mw,
            "objective_value": run.objective_value,
            "proven_bound": clearing.proven_bound,
            "whole": whole,
            # Not guided's proofs: it has them only where it does best, which would bias a mean.
            "is_optimum": variant.algorithm == "exact" and whole and clearing.status == "optimal",
            "lambda": clearing.lambda_,
            "cpu_seconds": run.cpu_seconds,
            "served": to_mw(clearing.served_kw),
            "tries": [(step + 1, *attempt) for step, attempt in enumerate(clearing.tries)],
        }
        if self._power_flow is not None:
            injection_kw = injections_kw(instance.contracts, clearing.served_kw)
            if self._power_flow.balances(injection_kw):
                row["dc_overloads"] = self._power_flow.overloads(injection_kw)
        return row if epsilon is not None else row | _reasons(instance, clearing)


def _reasons(instance: Instance, clearing: Clearing) -> Row:
    reasons = explain(instance.physics, instance.contracts, clearing)
    row: Row = {"available": to_mw(reasons.available_kw), "limited_by": reasons.limited_by}
    if clearing.status in COMPLETE:
        row["blocking"] = [tuple(bottleneck) for bottleneck in reasons.bottlenecks]
    return row


def _failure(error: SolverError) -> Row:
    status = "time-limit" if isinstance(error, TimeLimitError) else "failed"
    return {"status": status, "message": str(error)}


def _bounds(instance: Instance) -> Row:
    row: Row = {}
    with suppress(SolverError):  # the runs that needed it have recorded why
        if "routed" in instance.solved:
            row["routed_lp"] = instance.routed_lp().value
    try:
        return row | {"pooled_lp": instance.pooled_lp().value}
    except SolverError as error:
        return row | _failure(error)
