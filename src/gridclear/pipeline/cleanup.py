"""Remove what an earlier run left that would mislead."""

from collections.abc import Iterable
from pathlib import Path

from gridclear.provenance import records


def remove_drafts(folder: Path) -> None:
    """Half-written files of jobs that were killed."""
    for draft in folder.rglob(".draft-*"):
        draft.unlink(missing_ok=True)


def remove_other_figures(folder: Path, wanted: Iterable[str]) -> None:
    """Figures that we drew and the study no longer has, such as a removed scenario's map."""
    for figure in set((folder / "figures").glob("*")) - set(map(Path, wanted)):
        record = records.record_path(folder, figure)
        if record.exists():
            figure.unlink()
            record.unlink()
