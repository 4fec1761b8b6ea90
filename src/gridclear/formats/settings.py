"""Read a YAML config file, however it was saved. Imports nothing heavy: the Snakefile uses it."""

import re
from pathlib import Path
from typing import Any

import yaml

from gridclear.formats.text import read_text
from gridclear.model.errors import InputError

_TAG = "tag:yaml.org,2002:"
# YAML 1.1 reads 010 as 8, 1:30 as 90, 2026-01-31 as a date and 1e-3 as text. We do none of that.
_NUMBERS = {
    "int": r"[-+]?(0|[1-9][0-9]*(_[0-9]{3})*)$",
    "float": r"[-+]?(([0-9]+\.[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?|[0-9]+[eE][-+]?[0-9]+)$",
}
_MOST_VALUES = 1_000_000  # aliases can make a short file endless


class _Loader(yaml.SafeLoader):
    yaml_implicit_resolvers = {  # noqa: RUF012  PyYAML's own way to configure a loader
        first: [(tag, form) for tag, form in found if tag.endswith(("bool", "null", "merge"))]
        for first, found in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        lines: dict[str, int] = {}
        for key, _ in node.value:
            name, line = str(key.value), key.start_mark.line + 1
            if name in lines and name != "<<":
                problem = f"the key {name!r} is repeated from line {lines[name]}. Keep only one"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            lines[name] = line
        return super().construct_mapping(node, deep)


for _kind, _form in _NUMBERS.items():
    _Loader.add_implicit_resolver(_TAG + _kind, re.compile(_form), list("-+.0123456789"))


def read_settings(path: Path) -> dict[str, Any]:
    """The keys and values of a YAML or JSON file."""
    # Editors and web pages put in no-break spaces, which YAML would take as part of a key.
    text = read_text(path).replace("\u00a0", " ")
    try:
        values = parse_value(text)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        line = text.split("\n")[mark.line] if mark else ""
        fix = " Indent with spaces, not tabs." if "\t" in line else ""
        place = f", line {mark.line + 1}" if mark else ""
        raise InputError(f"{path}{place}: this is not valid YAML: {error.problem}.{fix}") from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise InputError(f"{path}: this is not valid YAML: {str(error).splitlines()[0]}") from None
    if not isinstance(values, dict):
        raise InputError(f"{path}: a config holds lines of 'key: value', and this file has none.")
    _require_plain(values, path)
    return values


def parse_value(text: str) -> Any:
    """What a piece of YAML stands for."""
    return yaml.load(text, _Loader)


def _require_plain(values: dict[str, Any], path: Path) -> None:
    waiting: list[Any] = [values]
    for _ in range(_MOST_VALUES):
        if not waiting:
            return
        value = waiting.pop()
        if isinstance(value, dict | list):
            waiting.extend(value.values() if isinstance(value, dict) else value)
        elif not isinstance(value, str | int | float | None):
            raise InputError(f"{path}: {value!r:.40} is not text, a number, a list or a mapping.")
    raise InputError(f"{path}: its aliases expand to over {_MOST_VALUES:,} values. Remove some.")
