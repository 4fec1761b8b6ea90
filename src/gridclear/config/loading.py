"""Put a study's config together from its files and the command line."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gridclear.config.schema import Study
from gridclear.formats.settings import read_settings
from gridclear.model.bundle import BUNDLE
from gridclear.model.errors import InputError
from gridclear.model.validation import validated

BASE = "config/config.yaml"


@dataclass(frozen=True)
class Settings:
    """A study, with the files and overrides that gave it."""

    study: Study
    files: list[str]
    overrides: dict[str, Any]
    origin: Callable[[str], str]  # where a top-level key was set


def resolve(
    files: Sequence[str | Path] = (), overrides: Mapping[str, Any] | None = None
) -> Settings:
    """Lay `files`, then `overrides`, over config/config.yaml, as Snakemake would.

    The override `configfile` names one more file. It is read here alone, so any encoding will do.
    """
    overrides = dict(overrides or {})
    if "configfile" in overrides:
        files = [*files, str(overrides.pop("configfile"))]
    names = [portable(file) for file in files]
    names = names if BASE in names else [BASE, *names]
    layers = [(name, read_settings(locate(name))) for name in names] + [("--config", overrides)]
    values: dict[str, Any] = {}
    for _, layer in layers:
        values = _merged(values, layer)

    def origin(key: str) -> str:
        """The last place that sets a key, or else the last file."""
        return next((name for name, layer in reversed(layers) if key in layer), names[-1])

    return Settings(validated(Study, values, origin), names, overrides, origin)


def locate(name: str) -> Path:
    """A path from the working directory. Failing that, one of the files that gridclear ships."""
    path = Path(name).expanduser()
    try:
        shipped = name == BASE or path.parts[:1] == ("resources",)
        return BUNDLE / path if shipped and not path.exists() and (BUNDLE / path).exists() else path
    except (OSError, ValueError) as error:
        raise InputError(f"{name!r:.200} cannot be used as a path: {error}") from None


def portable(path: str | Path) -> str:
    """A name for the path that stays true when the working directory is moved."""
    path = Path(path)
    for root in (Path.cwd(), BUNDLE):
        if path.is_relative_to(root) and locate(str(path.relative_to(root))).absolute() == path:
            return path.relative_to(root).as_posix()
    return path.as_posix()


def _merged(old: Any, new: Any) -> Any:
    if not (isinstance(old, dict) and isinstance(new, Mapping)):
        return new
    return old | {key: _merged(old.get(key), value) for key, value in new.items()}
