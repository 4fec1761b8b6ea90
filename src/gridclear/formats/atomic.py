"""Write a file whole or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from uuid import uuid4


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a hidden path with the same suffix, and move it onto `path` if all goes well."""
    draft = path.with_name(f".draft-{uuid4().hex}{path.suffix}")
    try:
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())  # else a power cut could leave the name without the bytes
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
