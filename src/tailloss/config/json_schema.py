"""The config's JSON Schema, for editors. `python -m tailloss.config.json_schema` prints it."""

import json
import re
from typing import Any

from tailloss.config.schema import Config
from tailloss.resources import DEFAULT_CONFIG

SCHEMA_FILE = "config.schema.json"
SCHEMA_LINE = f"# yaml-language-server: $schema={SCHEMA_FILE}"

_SETTING = re.compile(r"( *)(\w+):[^#]*(?:# (.*))?")


def schema_text() -> str:
    """Describe a config file, which may leave out any key, or set it to null."""
    schema = _as_in_a_file(Config.model_json_schema())
    schema["$defs"]["Sweep"]["properties"]["case"] = {"$ref": "#/$defs/Case"}
    for path, comment in _comments().items():
        setting = schema
        for key in path:
            section = schema["$defs"].get(setting.get("$ref", "").rpartition("/")[2], setting)
            setting = section.get("properties", {}).get(key, {})
        setting.setdefault("description", comment)
    head = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return json.dumps(head | schema, indent=1, ensure_ascii=False) + "\n"


def _as_in_a_file(node: Any) -> Any:
    """Loosen a schema by what the reader accepts: nulls, one text for a list, numbers as text."""
    if isinstance(node, list):
        return list(map(_as_in_a_file, node))
    if not isinstance(node, dict):
        return node
    loose: dict[str, Any] = {}
    for key, value in node.items():
        if key in ("properties", "$defs", "patternProperties"):
            loose[key] = {name: _as_in_a_file(item) for name, item in value.items()}
        elif key not in ("required", "title", "default"):
            loose[key] = _as_in_a_file(value)
    if isinstance(kind := node.get("type"), str) and kind != "null":
        is_text = kind == "string" or node.get("items") == {"type": "string"}
        loose["type"] = list(dict.fromkeys([kind, *["string", "number"] * is_text, "null"]))
        if "enum" in node:
            loose["enum"] = [*node["enum"], None]
    return loose


def _comments() -> dict[tuple[str, ...], str]:
    """Take each setting's comment from the defaults: the one beside it, or else those above it."""
    comments = {}
    above: list[str] = []
    path: list[str] = []
    for line in DEFAULT_CONFIG.read_text("utf-8").splitlines():
        if setting := _SETTING.fullmatch(line):
            path[len(setting[1]) // 2 :] = [setting[2]]
            if comment := setting[3] or " ".join(above):
                comments[tuple(path)] = " ".join(comment.split())
        above = [*above, line.lstrip("# ")] if line.lstrip().startswith("#") else []
    return comments


if __name__ == "__main__":
    print(schema_text(), end="")
