"""Make the parts of some batches: each point's network, its contracts, and their clearings."""

from pathlib import Path

import pyarrow as pa

from gridclear.config.schema import Study
from gridclear.model.contracts import Contracts
from gridclear.model.errors import GridclearError
from gridclear.pipeline.job_logs import SOLVED, log
from gridclear.pipeline.outputs import Outputs, read_table
from gridclear.pipeline.plan import Batch, Plan, SolveJob
from gridclear.pipeline.point_reader import Given, PointReader
from gridclear.solvers.registry import installed_version
from gridclear.study import seeds
from gridclear.study.books import books
from gridclear.study.rows import contracts_table, scenario_tables
from gridclear.study.solving import GroupSolver


def solve(study: Study, folder: Path, job: SolveJob, threads: int = 1) -> None:
    """Keep each part that is current, and make the others. Each is stored as soon as it is made."""
    plan, reader = Plan(study, folder), PointReader()
    for batch in job.batches:
        point, is_current = batch.point, plan.compare().is_current
        due = [part for part in batch.parts if not is_current(part)]
        if not due:
            continue
        plan.sources(point)  # hashed before they are read, so that a later edit shows as one
        given = reader.read(point)
        if parts := set(due) & set(batch.network):
            tables = scenario_tables(point, given.network)
            for part in parts:
                Outputs(plan).write_table(part, tables[part.stem])
        drawn = dict(books(point, given.network, study.seed, batch.replicates, given.book))
        _keep_contracts(plan, batch, drawn, is_new=batch.contracts in due)
        for group, part in batch.solved.items():
            if part in due:
                _solve_group(plan, batch, group, given, drawn, threads)


def _keep_contracts(plan: Plan, batch: Batch, drawn: dict[int, Contracts], is_new: bool) -> None:
    point = batch.point
    table = pa.concat_tables(contracts_table(point.name, *each) for each in drawn.items())
    if is_new:
        streams = seeds.described(plan.study.seed, point.family, batch.replicates, ["contracts"])
        outputs = Outputs(plan, batch.network, seeds=None if point.contracts.file else streams)
        outputs.write_table(batch.contracts, table)
    elif not table.equals(read_table(batch.contracts)):
        raise GridclearError(
            f"{batch.contracts}: the installed libraries give other contracts than these, so new "
            "runs would not compare with the stored ones. Solve them all again, with --forceall."
        )


def _solve_group(
    plan: Plan, batch: Batch, group: str, given: Given, drawn: dict[int, Contracts], threads: int
) -> None:
    study, point, part = plan.study, batch.point, batch.solved[group]
    worker, tables = GroupSolver(study, point, given.network, group, given.held, threads), []
    for replicate, contracts in drawn.items():
        tables.append(worker.solve(replicate, contracts))
        log.info("%s%s, replicate %d, %s", SOLVED, point.name, replicate, group)
    purposes = sorted({variant.algorithm for variant in worker.variants})
    streams = seeds.described(study.seed, point.family, batch.replicates, purposes)
    solver = None
    if (recipe := plan.recipe(part)) and "solver" in recipe.config:
        solver = {"name": study.solver.name, "version": installed_version(study.solver.name)}
    outputs = Outputs(plan, [batch.contracts], seeds=streams, solver=solver)
    outputs.write_table(part, pa.concat_tables(tables))
