"""Turn pydantic's findings into messages that name the key and the fix."""

from collections.abc import Callable, Iterator
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from gridclear.model.errors import InputError, suggest

Model = TypeVar("Model", bound=BaseModel)


def validated(model: type[Model], values: Any, source: str | Callable[[str], str]) -> Model:
    """Build `model` from `values`, or raise one error that lists every fault.

    `source` names where the values came from, or tells that for each top-level key.
    """
    try:
        return model.model_validate(values)
    except ValidationError as error:
        faults: dict[tuple[str, str], list[str]] = {}
        for fault in error.errors():
            top = str(next(iter(fault["loc"]), ""))
            place = (source if isinstance(source, str) else source(top), _key(fault, values))
            faults.setdefault(place, []).append(_advice(model, fault))
        lines = [
            ": ".join(filter(None, [*place, " Or: ".join(dict.fromkeys(advice))]))
            for place, advice in faults.items()
        ]
        raise InputError("\n".join(lines)) from None


def _key(fault: ErrorDetails, values: Any) -> str:
    """The path to the fault as the user wrote it, without pydantic's names for union members."""
    path = ""
    for step in fault["loc"]:
        if isinstance(values, list) and isinstance(step, int):
            path, values = f"{path}[{step}]", values[step]
        elif isinstance(values, dict) and (step in values or fault["type"] == "missing"):
            path, values = f"{path}.{step}", values.get(step)
    return path.lstrip(".")


def _advice(model: type[BaseModel], fault: ErrorDetails) -> str:
    given, kind = fault["input"], fault["type"]
    if kind == "extra_forbidden":
        known = _keys_at(model, fault["loc"][:-1])
        listed = f" The keys here are {', '.join(known)}." if known else " There are no keys here."
        return f"unknown key.{suggest(str(fault['loc'][-1]), known) or listed}"
    if kind == "invalid_key":
        return f"{given!r} is not a key. If it ends a number, write that with a point, as in 1.5."
    if kind == "missing":
        return "this key is required."
    if kind == "value_error":
        return str(fault["ctx"]["error"])
    if kind == "string_type" and isinstance(given, bool | int | float):
        return f"YAML read this as {given!r}, not as text. Put it in quotes."
    if kind in ("model_type", "dict_type"):
        example = f"{{{next(iter(_keys_at(model, fault['loc'])), 'key')}: ...}}"
        return f"should be 'key: value' pairs, such as {example}, not {given!r:.60}."
    return f"{fault['msg'].removeprefix('Input ')}, not {given!r:.60}."


def _keys_at(model: type[BaseModel], path: tuple[int | str, ...]) -> list[str]:
    for step in path:
        if step in model.model_fields:
            model = next(_models_in(model.model_fields[str(step)].annotation), model)
    return [field.alias or name for name, field in model.model_fields.items()]


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)
