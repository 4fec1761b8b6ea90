"""The files that a command writes: all are checked before any work, and made before any is kept."""

import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from gridclear import __version__
from gridclear.cli.progress import Announce
from gridclear.formats.output import check_destination, write_table, writing
from gridclear.formats.tables.writers import WRITERS
from gridclear.model.errors import InputError


class Outputs:
    """Tables by the name of their sheet, and a page. One without a path was not asked for."""

    def __init__(self, inputs: list[Path], **paths: Path | None) -> None:
        self._paths = {name: path for name, path in paths.items() if path is not None}
        places = [path.resolve() for path in self._paths.values()]
        for (name, path), place in zip(self._paths.items(), places, strict=True):
            check_destination(path, inputs, (".html", ".htm") if name == "page" else WRITERS)
            if places.count(place) > 1:
                raise InputError(f"{path}: two outputs have this name. Give each its own.")

    def write(
        self,
        announce: Announce,
        settings: Mapping[str, object],
        status: str | None = None,
        **makers: Callable[[], Any],
    ) -> list[str]:
        """Make and write those that were asked for. Returns a sentence that says so, if any."""
        metadata = {
            "gridclear_version": __version__,
            "gridclear_settings": json.dumps(settings, default=str),
            **({"gridclear_status": status} if status else {}),
        }
        made = {}
        for name, path in self._paths.items():
            announce(f"Writing {path}")
            made[name] = makers[name]()
        for name, path in self._paths.items():
            if name == "page":
                with writing(path) as draft:
                    draft.write_text(made[name], encoding="utf-8", errors="replace")
            else:
                write_table(path, made[name], metadata, name)
        return [f"Wrote {', '.join(map(str, self._paths.values()))}."] * bool(self._paths)
