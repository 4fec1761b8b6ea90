"""Read a MATPOWER case that is a .m file."""

from pathlib import Path

from gridclear.formats.grids.matpower.case import build_case
from gridclear.formats.grids.matpower.script import read_fields
from gridclear.formats.limits import MAX_ROWS
from gridclear.formats.text import read_text
from gridclear.model.errors import InputError
from gridclear.model.network import Network


def read(path: Path, source: str) -> Network:
    """The case at `path`, which messages call `source`."""
    text = read_text(path, warn_of_guess=False)  # only comments and names can be outside ASCII
    if max(text.count("\n"), text.count(";")) > MAX_ROWS:
        raise InputError(
            f"{source}: the file has more than the limit of {MAX_ROWS:,} rows. "
            "Leave out the matrices that you do not need."
        )
    return build_case(read_fields(text, source), source)
