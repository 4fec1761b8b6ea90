"""Run a group of algorithms on the replicates of one point."""

import gc
import hashlib
import logging
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa

from gridclear.algorithms import registry, running
from gridclear.algorithms.problem import Instance
from gridclear.config.dependence import RELAXATIONS, groups
from gridclear.config.schema import Study
from gridclear.config.sweep import Point
from gridclear.config.variant import Variant
from gridclear.formats.book_columns import stored_columns
from gridclear.model.contracts import Contracts
from gridclear.model.errors import CheckError, InputError, SolverError, TimeLimitError
from gridclear.model.network import Network
from gridclear.model.terms import COMPLETE
from gridclear.model.units import to_mw
from gridclear.physics.dc.powerflow import PowerFlow
from gridclear.physics.reasons import explain
from gridclear.solvers.registry import Solver
from gridclear.study import measures, notes, seeds
from gridclear.study.rows import contracts_table
from gridclear.study.scenarios import physics_of
from gridclear.study.scoring import join
from gridclear.study.tables import SOLVED

Row = dict[str, Any]

log = logging.getLogger("gridclear")

_STOPPED = {
    "time-limit": "the solver reached its time limit; this is the best set that it had found",
    "draw-limit": "no draw was feasible within 'max_draws'; raise it, or raise 'lambda'",
}
# Not guided's proofs: it has them only where it does best, which would bias a mean.
_PROVED_BY_EXACT = {"whole": "optimum", "fractional": "partial_optimum"}
_warm: set[str] = set()  # what this process has run. It may solve hundreds of points


def solve_instance(
    study: Study,
    point: Point,
    network: Network,
    replicate: int,
    contracts: Contracts,
    held: Contracts | None = None,
) -> dict[str, pa.Table]:
    """One instance's rows of the result tables, from every algorithm that applies."""
    threads = 1 if study.solver.threads == "auto" else study.solver.threads
    solved = [
        GroupSolver(study, point, network, group, held, threads).solve(replicate, contracts)
        for group in groups(point.algorithms)
    ]
    rows = contracts_table(point.name, replicate, contracts)
    return join(study, point, rows, pa.concat_tables(solved))


class GroupSolver:
    """One group of algorithms, ready for any replicate of one point."""

    def __init__(
        self,
        study: Study,
        point: Point,
        network: Network,
        group: str,
        held: Contracts | None = None,
        threads: int = 1,
    ) -> None:
        self.variants = groups(point.algorithms)[group]
        self.solver = Solver(study.solver.name, study.solver.time_limit, threads)
        self._study, self._point, self._group = study, point, group
        self._physics = physics_of(point, network, held)
        self._keywords = {v.name: registry.keywords(v.algorithm, v.options) for v in self.variants}
        self._power_flow = None
        if not self._physics.kind.has_factors:
            with suppress(InputError):  # the reactances allow no DC flow
                self._power_flow = PowerFlow(network)

    def solve(self, replicate: int, contracts: Contracts) -> pa.Table:
        """A row per run, and in the group of the relaxations one more for the instance itself."""
        try:
            instance = Instance(self._physics, contracts, self._point.objective, self.solver)
            self._warm_up(instance)
            rows = list(self._runs(instance, replicate))
        except (CheckError, InputError) as error:
            place = f"scenario {self._point.name!r}, replicate {replicate}"
            raise type(error)(f"{place}: {error}") from error
        if self._group == RELAXATIONS:
            rows.append(_bounds(instance, self._study.bound) | {"book": _digest(contracts)})
            if replicate == 1:
                rows[-1]["notes"] = notes.of_instance(self._physics, instance.market)
        shared = {"scenario": self._point.name, "replicate": replicate}
        shared |= measures.size_of(instance.market)
        return pa.Table.from_pylist([shared | row for row in rows], SOLVED)

    def _warm_up(self, instance: Instance) -> None:
        setting = self._point.physics, self.solver.name, len(instance.market.periods) > 1
        for variant in self.variants:
            if (kind := repr([variant, *setting])) not in _warm:
                with suppress(SolverError):  # the real runs will meet and record it
                    running.warm_up(instance, variant.algorithm, self._keywords[variant.name])
                gc.freeze()  # else a collection that sweeps all the imports is charged to some run
                _warm.add(kind)

    def _runs(self, instance: Instance, replicate: int) -> Iterator[Row]:
        for variant in self.variants:
            whole = registry.is_whole(variant.algorithm, variant.options)
            for epsilon in self._study.epsilons if variant.uses_epsilon else [None]:
                try:
                    row = self._run(instance, replicate, variant, epsilon)
                except SolverError as error:
                    row = _failure(error)
                if row["status"] not in COMPLETE:
                    log.warning("replicate %d, %s: %s", replicate, variant.name, row["message"])
                if replicate == 1:
                    row["notes"] = notes.of_algorithm(
                        instance.market, variant.algorithm, variant.options
                    )
                yield {"algorithm": variant.name, "epsilon": epsilon, "whole": whole, **row}

    def _run(
        self, instance: Instance, replicate: int, variant: Variant, epsilon: float | None
    ) -> Row:
        name, keywords = variant.algorithm, self._keywords[variant.name]
        seed = seeds.of_run(self._study.seed, self._point.family, replicate, name, epsilon)
        run = running.run(instance, name, keywords, np.random.default_rng(seed), epsilon)
        clearing = run.clearing
        running.verify(instance, variant.name, clearing)
        row: Row = {
            "status": clearing.status,
            "message": _STOPPED.get(clearing.status),
            "accepted": run.accepted,
            "served_mw": run.served_mw,
            "objective_value": run.objective_value,
            "proven_bound": clearing.proven_bound,
            "lambda": clearing.lambda_,
            "cpu_seconds": run.cpu_seconds,
            "rent": run.rent,
            "uncredited_limits": None if clearing.cut_by is None else len(clearing.uncredited),
            "served": to_mw(run.served_kw),
            "clearing_price": run.clearing_price,
            "bisection": [(step + 1, *attempt) for step, attempt in enumerate(clearing.tries)],
        }
        if name == "exact" and clearing.status == "optimal":
            row["proves"] = _PROVED_BY_EXACT.get(keywords["satisfaction"])
        if self._power_flow is not None:
            row["dc_overloads"] = self._power_flow.overloads(instance.market, clearing.served_kw)
        if self._point.cutoff:
            hidden = self._physics.hidden_overloads(instance.market, clearing.served_kw)
            row["hidden_overloads"] = len(hidden)
        cause = None
        if epsilon is None:
            reasons = explain(instance.physics, instance.market, clearing)
            row |= {"available": to_mw(reasons.available_kw), "limited_by": reasons.limited_by}
            if clearing.status in COMPLETE:
                row["blocking"] = [tuple(bottleneck) for bottleneck in reasons.bottlenecks]
            cause = reasons.cause
        return row | measures.service(instance.market, run.served_kw, epsilon is not None, cause)


def _failure(error: SolverError) -> Row:
    status = "time-limit" if isinstance(error, TimeLimitError) else "failed"
    return {"status": status, "message": str(error)}


def _bounds(instance: Instance, pooled: bool) -> Row:
    row: Row = {}
    with suppress(SolverError):  # the runs that needed it have recorded why
        if "routed" in instance.solved:
            row["routed_lp"] = instance.routed_lp().value
    try:
        return row | {"pooled_lp": instance.pooled_lp().value if pooled else None}
    except SolverError as error:
        return row | _failure(error)


def _digest(contracts: Contracts) -> str:
    """Of the columns that hold anything, so that one added by a later release changes no hash."""
    digest = hashlib.sha256()
    for name, column in sorted(stored_columns(contracts).items()):
        cells = column.tolist() if isinstance(column, np.ndarray) else list(column)
        if any(cell and cell == cell for cell in cells):
            digest.update(repr([name, cells]).encode())
    return digest.hexdigest()[:16]
