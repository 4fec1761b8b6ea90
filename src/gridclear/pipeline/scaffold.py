"""The files of a new study folder."""

import re
from pathlib import Path

from gridclear.model.bundle import BUNDLE
from gridclear.model.errors import InputError

_SNAKEFILE = '''\
# A gridclear study: config/config.yaml in, results/<name>/report.html out.

import gridclear


include: gridclear.snakefile()


rule study:
    """Add the outputs of any rules of your own here."""
    default_target: True
    input:
        rules.all.input,
    localrule: True
'''
_MANUAL_LINK = re.compile(rb"\[([^]\n]+)]\(\.\./(docs/[^)]+)\)")  # the manual is not copied
_COPIED = (
    "config/*",
    "profiles/*/*",
    "workflow/profiles/slurm/*",
    "resources/examples/*",
    # The small grids, with their credit. The large one is read from the package.
    *(
        f"resources/networks/{grid}/*.{suffix}"
        for grid in ("colorado", "ieee-*", "rts-gmlc")
        for suffix in ("csv", "m", "md")
    ),
)


def write_study(folder: Path) -> tuple[list[Path], list[Path]]:
    """Write each file that is not there. Returns those written, and those kept that differ."""
    files = {
        "Snakefile": _SNAKEFILE.encode(),
        ".gitignore": b"/results/\n.snakemake/\n__pycache__/\n",
    }
    for source in (path for pattern in _COPIED for path in sorted(BUNDLE.glob(pattern))):
        if source.is_file():
            content = _MANUAL_LINK.sub(rb"\1 (gridclear's \2)", source.read_bytes())
            files[source.relative_to(BUNDLE).as_posix()] = content
    written, kept = [], []
    try:
        for name, content in files.items():
            path = folder / name
            path.parent.mkdir(parents=True, exist_ok=True)
            if _create(path, content):
                written.append(path)
            elif not path.is_file() or path.read_bytes() != content:
                kept.append(path)
    except OSError as error:
        for path in written:
            path.unlink()
        raise InputError(
            f"{error.filename or folder}: cannot be written: {error.strerror}. Name another folder."
        ) from None
    return written, kept


def _create(path: Path, content: bytes) -> bool:
    try:
        with path.open("xb") as file:
            file.write(content)
    except FileExistsError:
        return False
    except OSError:
        path.unlink(missing_ok=True)
        raise
    return True
