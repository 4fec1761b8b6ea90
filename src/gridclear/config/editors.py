"""The JSON schema that editors use for a config. `make docs` writes it to config/schema.json."""

import json
from typing import Any

from gridclear.algorithms.registry import BUILT_IN
from gridclear.config.scenario import Setting
from gridclear.config.schema import Study
from gridclear.config.sweep import KEYS


def json_schema() -> dict[str, Any]:
    """The config models' schema, with the short forms and the options of each algorithm."""
    schema = Study.model_json_schema()
    names = {"anyOf": [{"enum": list(BUILT_IN)}, {"type": "string", "pattern": r"^[\w.]+:\w+$"}]}
    variant = schema["$defs"]["Variant"]
    variant["properties"]["algorithm"] |= names
    variant["anyOf"] = [{"required": [key]} for key in variant.pop("required")]
    variant["allOf"] = [_options_of(name) for name in BUILT_IN]
    schema["properties"]["algorithms"]["items"] = {"anyOf": [names, {"$ref": "#/$defs/Variant"}]}
    scenario, cell = schema["$defs"]["Scenario"]["properties"], {"type": ["string", "integer"]}
    scenario["outages"]["items"] = cell
    for key in Setting.model_fields:
        del scenario[key]["default"]  # it is the study's value
    where = schema["$defs"]["Book"]["properties"]["where"]
    where["additionalProperties"] = {"anyOf": [cell, {"type": "array", "items": cell}]}
    schema["$defs"]["Axis"]["properties"]["key"]["examples"] = KEYS
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}


def _options_of(name: str) -> dict[str, Any]:
    model = BUILT_IN[name].options
    assert model is not None  # only a user's own algorithm has no model
    options = model.model_json_schema()["properties"]
    return {
        "if": {"properties": {"algorithm": {"const": name}}, "required": ["algorithm"]},
        "then": {
            "properties": {"name": True, "algorithm": True, **options},
            "additionalProperties": False,
        },
    }


if __name__ == "__main__":
    print(json.dumps(json_schema(), indent=1, ensure_ascii=False))
