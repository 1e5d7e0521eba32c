"""The JSON Schema of a config, for editors."""

import json
from typing import Any

from dsn2pds.config.model import Config
from dsn2pds.formats import all_formats


def schema_text() -> str:
    schema = {"$schema": "https://json-schema.org/draft/2020-12/schema", **Config.model_json_schema()}
    formats = {name: _with_overrides(found.settings.model_json_schema()) for name, found in all_formats().items()}
    path = {"type": "string", "description": "The YAML file that declares a tape format, relative to this one."}
    declared = {"type": "object", "properties": {"declaration": path}, "required": ["declaration"]}
    schema["properties"]["formats"] |= {"properties": formats, "additionalProperties": declared}
    return json.dumps(schema, indent=1) + "\n"


def _with_overrides(settings: dict[str, Any]) -> dict[str, Any]:
    settings.pop("description", None)
    files = {"type": "string", "description": "Shell pattern of the raw files that these settings are for."}
    override = settings | {"properties": {"files": files, **settings["properties"]}, "required": ["files"]}
    return settings | {"properties": {**settings["properties"], "overrides": {"type": "array", "items": override}}}
