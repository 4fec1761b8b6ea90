"""The `gridclear clear` commands that repeat the runs of one instance."""

import json
import re
import shlex
from collections.abc import Iterator, Mapping
from typing import Any

from gridclear.config.schema import Study
from gridclear.config.sweep import Point
from gridclear.formats.choices import names_for
from gridclear.formats.tables.layouts import NETWORK_LAYOUTS
from gridclear.study import seeds


def commands(study: Study, point: Point, replicate: int, files: Mapping[str, Any]) -> Iterator[str]:
    """A line for each run, in the order of `runs`.

    `files` holds the paths of the instance's `network` and `contracts`, and of any `held` book.
    """
    settings = {"physics": point.physics, "objective": point.objective, **point.operation}
    shared = [*(settings | dict(files)).items()]
    if point.contracts.file or point.held:  # which are copied as they are
        of_network = names_for(NETWORK_LAYOUTS, point.columns)
        headers = (f"{k}={header}" for k, header in point.columns.items() if k not in of_network)
        shared += [("column", header) for header in headers]
    for header, values in point.contracts.where.items():
        shared += [("where", f"{header}={value}") for value in values]
    shared += [("solver", study.solver.name), ("time_limit", study.solver.time_limit)]
    for variant in point.algorithms:
        options = [("option", f"{key}={_literal(value)}") for key, value in variant.options.items()]
        for epsilon in sorted(study.epsilons) if variant.uses_epsilon else [None]:
            seed = seeds.of_run(study.seed, point.family, replicate, variant.algorithm, epsilon)
            own = [("algorithm", variant.algorithm), *options, ("epsilon", epsilon)]
            words = (word for flag in (*own, *shared, ("seed", seed)) for word in _words(*flag))
            yield shlex.join(["gridclear", "clear", *words])


def _words(key: str, value: Any) -> list[str]:
    flag = f"--{key.replace('_', '-')}"
    return [] if value is None else [flag] if value is True else [flag, str(value)]


def _literal(value: Any) -> str:
    """As `--option` reads it: JSON, but for a word that could be nothing else."""
    is_word = isinstance(value, str) and re.fullmatch(r"[a-z][a-z-]*", value)
    return value if is_word and value not in ("true", "false", "null") else json.dumps(value)
