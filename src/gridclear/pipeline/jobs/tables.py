"""Stream the parts into the result tables, one batch at a time."""

from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

import pyarrow as pa

from gridclear.config.schema import Study
from gridclear.model.errors import GridclearError
from gridclear.pipeline.outputs import Outputs, Paths, read_table
from gridclear.pipeline.plan import Origin, Plan
from gridclear.study.rows import study_tables
from gridclear.study.scoring import join
from gridclear.study.tables import schemas

_ROWS_AT_ONCE = 100_000  # small batches are gathered, since each piece adds to a file's footer


def gather(study: Study, folder: Path, origin: Origin, tables: Paths) -> None:
    """Score each run against its bounds. `origin` is recorded in case config.json is lost."""
    plan = Plan(study, folder)
    parts, is_current = [part for b in plan.batches for part in b.parts], plan.compare().is_current
    if late := next((part for part in parts if not is_current(part)), None):
        raise GridclearError(f"{late}: its inputs changed during the run. Run snakemake again.")
    outputs, columns = Outputs(plan, parts, origin=origin), schemas(study)
    with ExitStack() as stack:
        writers = {
            path.stem: stack.enter_context(outputs.table_writer(path, columns[path.stem]))
            for path in map(Path, tables)
        }
        waiting: dict[str, list[pa.Table]] = {name: [] for name in writers}
        for name, piece in _pieces(plan):
            waiting[name].append(piece)
            if sum(map(len, waiting[name])) >= _ROWS_AT_ONCE:
                writers[name].write_table(pa.concat_tables(waiting[name]))
                waiting[name].clear()
        for name, pieces in waiting.items():
            if any(map(len, pieces)):
                writers[name].write_table(pa.concat_tables(pieces))


def _pieces(plan: Plan) -> Iterator[tuple[str, pa.Table]]:
    def wanted(part: Path) -> pa.Table:
        """A batch from a larger study may hold replicates that this one does not want."""
        table = read_table(part)
        return table.filter(table["replicate"].to_numpy() <= plan.study.replicates)

    yield from study_tables(plan.study).items()
    for batch in plan.batches:
        if batch.replicates.start == 1:
            yield from ((part.stem, read_table(part)) for part in batch.network)
        solved = pa.concat_tables(map(wanted, batch.solved.values()))
        yield from join(plan.study, batch.point, wanted(batch.contracts), solved).items()
