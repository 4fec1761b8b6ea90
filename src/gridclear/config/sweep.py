"""Expand a study's scenarios into its points: each scenario at every combination of the sweep."""

import hashlib
import json
import math
import re
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple, Self

from pydantic import Field, model_validator

from gridclear.algorithms import registry
from gridclear.config.fields import Section, Text
from gridclear.config.scenario import Book, Rating, Scaling, Scenario, Setting
from gridclear.config.variant import Variant
from gridclear.model.errors import InputError, suggest
from gridclear.model.operation import MEANINGS
from gridclear.model.validation import validated
from gridclear.physics.registry import check_operation

MOST_POINTS = 2000
IN_THE_NETWORK = ("base", "emergency_rating")
_LONGEST_NAME = 200  # bytes; a file's name may have 255
_SECTIONS: dict[str, type[Section]] = {
    "supply": Scaling,
    "demand": Scaling,
    "lines": Rating,
    "contracts": Book,
}
KEYS = [
    *(key for key in Scenario.model_fields if key != "name"),
    *(f"{key}.{inner}" for key, section in _SECTIONS.items() for inner in section.model_fields),
]
_BY_HEADER = re.compile(r"(columns|contracts\.where)\.(.+)")


class Axis(Section):
    """A key of a scenario, and the values at which every scenario is run."""

    key: Text = Field(description="As in a scenario, with a dot for a key within another.")
    values: list[Any] = Field(min_length=1, description="Each is what the key would take there.")

    @property
    def path(self) -> list[str]:
        if found := _BY_HEADER.fullmatch(self.key):  # a header may hold dots of its own
            return [*found[1].split("."), found[2]]
        return self.key.split(".")

    @property
    def column(self) -> str:
        """Its column in `runs`, where `contracts` is taken by the count of them."""
        return "contracts.*" if self.key == "contracts" else self.key

    @model_validator(mode="after")
    def _known(self) -> Self:
        if self.key not in KEYS and not _BY_HEADER.fullmatch(self.key):
            hint = suggest(self.key, KEYS) or f" Choose from {', '.join(Scenario.model_fields)}."
            raise ValueError(f"{self.key!r} cannot be swept.{hint.replace(' name,', '')}")
        return self


class Point(Scenario):
    """A scenario at one combination of the sweep, with every key resolved."""

    always_recorded = "name outages supply demand lines contracts network physics objective"

    name: str
    family: str  # the scenario that it came from, which seeds its random streams
    swept: dict[str, bool | int | float | str | None]  # by column; a list or mapping as JSON
    algorithms: list[Variant]  # those that apply here

    def changed_settings(self) -> list[str]:
        """Those of the operator's settings that are not at their defaults."""
        return [key for key in MEANINGS if getattr(self, key) != Setting.model_fields[key].default]

    @property
    def operation(self) -> dict[str, Any]:
        """Their values, less those that the scenario's network has folded in."""
        keys = (key for key in self.changed_settings() if key not in IN_THE_NETWORK)
        return {key: getattr(self, key) for key in keys}


class Skipped(NamedTuple):
    """An algorithm that does not apply at a point. Without one, the whole point is left out."""

    scenario: str
    family: str
    algorithm: str | None
    reason: str


def expand(
    setting: Setting, scenarios: list[Scenario], sweep: list[Axis], variants: list[Variant]
) -> tuple[list[Point], list[Skipped]]:
    """The points that can be run, and what cannot. Raises `ValueError` for a fault."""
    _require_small(scenarios, sweep)
    _require_apart(sweep)
    shared = setting.model_dump(mode="json", include=set(Setting.model_fields))
    points, skipped = list[Point](), list[Skipped]()
    for point in _distinct_names(
        point for scenario in scenarios for point in _family(shared, scenario, sweep)
    ):
        applying, reasons = _applying(point, variants)
        skipped += [Skipped(point.name, point.family, *each) for each in reasons.items()]
        if applying:
            points.append(point.model_copy(update={"algorithms": applying}))
    return points, skipped


def _require_small(scenarios: list[Scenario], sweep: list[Axis]) -> None:
    counts = [len(scenarios), *(len(axis.values) for axis in sweep)]
    if sweep and (size := math.prod(counts)) > MOST_POINTS:
        factors = zip(counts, ["scenarios", *(axis.key for axis in sweep)], strict=True)
        raise ValueError(
            f"sweep: it has {size:,} points ({' × '.join(f'{n:,} {key}' for n, key in factors)}), "
            f"and the limit is {MOST_POINTS:,}. Use fewer values, or split the study."
        )


def _require_apart(sweep: list[Axis]) -> None:
    for position, axis in enumerate(sweep):
        for earlier in sweep[:position]:
            if all(a == b for a, b in zip(earlier.path, axis.path, strict=False)):
                raise ValueError(
                    f"sweep[{position}]: {axis.key!r} is already swept by {earlier.key!r}. "
                    "Give all its values in one entry."
                )


def _family(shared: dict[str, Any], scenario: Scenario, sweep: list[Axis]) -> Iterator[Point]:
    start, seen = shared | scenario.model_dump(mode="json"), set()
    for combination in product(*(axis.values for axis in sweep)):
        values, chosen = start, list(zip(sweep, combination, strict=True))
        for axis, value in chosen:
            values = _with(values, axis.path, value)
        at = ", ".join(f"{axis.key} = {_as_json(value):.60}" for axis, value in chosen)
        try:
            resolved = validated(Scenario, values, f"sweep: scenario {scenario.name!r} at {at}")
        except InputError as error:
            raise ValueError(str(error)) from None
        swept = {axis.column: _value_in(resolved, axis.path) for axis in sweep}
        if (key := tuple(swept.values())) in seen:
            raise ValueError(f"sweep: {at} comes twice. Each value may appear only once.")
        seen.add(key)
        name = "+".join([scenario.name, *(_label(axis.key, swept[axis.column]) for axis in sweep)])
        own = {"name": name, "family": scenario.name, "swept": swept, "algorithms": []}
        yield Point.model_validate(dict(resolved) | own)


def _with(values: Any, path: Sequence[str], value: Any) -> Any:
    if not path:
        return value
    values = values or {}
    return values | {path[0]: _with(values.get(path[0]), path[1:], value)}


def _value_in(scenario: Scenario, path: list[str]) -> Any:
    """The value as it was understood, so that 1, 1.0 and "1" are one number."""
    value: Any = scenario
    for step in path:
        value = dict(value)[step]
    if isinstance(value, Section):
        value = value.model_dump(mode="json", exclude_defaults=True)
    elif "where" in path[:-1] and len(value) == 1:
        value = value[0]
    return _as_json(value) if isinstance(value, list | dict) else value


def _as_json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, sort_keys=isinstance(value, dict), default=str)


def _label(key: str, value: Any) -> str:
    """A key and its value in signs that suit a folder, a wildcard and a shell."""
    text = value if isinstance(value, str) else json.dumps(value)
    if key in ("network", "held", "contracts.file"):
        text = re.split(r"[/\\]", text.rstrip("/\\"))[-1]
    words = re.findall(r"[\w.-]+", f"{key} {text}")
    return "_".join(re.sub(r"(?<=\d)\.0$", "", word) for word in words).rstrip(".")


def _distinct_names(points: Iterator[Point]) -> Iterator[Point]:
    """Tell apart by a hash what labels do not, such as two files of one name."""
    taken = set()
    for point in points:
        name = point.name
        if name.casefold() in taken or len(name.encode()) > _LONGEST_NAME:
            digest = hashlib.sha256(_as_json([point.family, point.swept]).encode()).hexdigest()
            name = f"{name.encode()[: _LONGEST_NAME - 11].decode(errors='ignore')}+{digest[:10]}"
        taken.add(name.casefold())
        yield point.model_copy(update={"name": name})


def _applying(point: Point, variants: list[Variant]) -> tuple[list[Variant], dict[str | None, str]]:
    try:
        check_operation(point.physics, point.changed_settings())
    except InputError as error:
        return [], {None: str(error)}
    reasons: dict[str | None, str] = {}
    for variant in variants:
        try:
            registry.check_setting(variant.algorithm, variant.options, point.physics, [])
        except InputError as error:
            reasons[variant.name] = str(error)
    applying = [variant for variant in variants if variant.name not in reasons]
    if not applying:
        reasons[None] = f"None of the study's algorithms applies under {point.physics}."
    return applying, reasons
