"""Put a study's config together from its files and the command line."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gridclear.config.schema import Study
from gridclear.formats.settings import parse_value, read_settings
from gridclear.model.bundle import BUNDLE
from gridclear.model.errors import InputError
from gridclear.model.validation import validated

BASE = "config/config.yaml"
_NAMING = ("name", "algorithm", "outages")  # keys whose values are text, whatever they look like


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
    layers = [(name, read_settings(locate(name))) for name in names]
    layers.append(("--config", _typed(overrides)))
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


def _typed(value: Any, key: str = "", is_own_option: bool = False) -> Any:
    """Snakemake leaves as text all that is nested in a `--config` value.

    The schema reads numbers and truth values from text, so only two things are left to do:
    find the nulls, and type the options of a user's own algorithm, which have no schema.
    """
    if isinstance(value, Mapping):
        is_own = key == "algorithms" and ":" in str(value.get("algorithm", value.get("name")))
        return {
            inner: _typed(each, inner, is_own_option or (is_own and inner not in _NAMING))
            for inner, each in value.items()
        }
    if isinstance(value, list):
        return [_typed(each, key, is_own_option) for each in value]
    if not (isinstance(value, str) and re.fullmatch(r"~|[-+]?[\w.]+([-+]\d+)?", value)):
        return value
    parsed = parse_value(value)
    return parsed if is_own_option or (parsed is None and key not in _NAMING) else value


def _merged(old: Any, new: Any) -> Any:
    if not (isinstance(old, dict) and isinstance(new, Mapping)):
        return new
    return old | {key: _merged(old.get(key), value) for key, value in new.items()}
