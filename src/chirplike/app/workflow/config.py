"""Read, merge and check the workflow's configuration."""

import copy
import difflib
import json
import math
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml
from jsonschema import Draft202012Validator, ValidationError

from chirplike.app.workflow.labels import anchored
from chirplike.audio.settings import TrackSettings
from chirplike.io.common.decoding import decode_text
from chirplike.study.comparison import own_files
from chirplike.study.comparison.design import check_estimators, estimators_of
from chirplike.study.simulation.study import check_study
from chirplike.support import bundle
from chirplike.support.errors import InputError
from chirplike.support.files import StrPath

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_WORDS = {"true": True, "yes": True, "false": False, "no": False}
_TYPE_NAMES = {
    "integer": "a whole number",
    "number": "a number",
    "string": "text",
    "array": "a list",
    "object": "a set of keys and values",
    "boolean": "true or false",
    "null": "null",
}


def load_config(files: Iterable[StrPath], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Each file in turn, then the overrides. Lists replace; keys merge."""
    merged: dict[str, Any] = {"recordings": []}
    for path in map(Path, files):
        layer = _checked(parse_yaml(decode_text(path), str(path)) or {}, str(path))
        merged = _merged(merged, _anchored(layer, path.parent))
    merged = _merged(merged, _anchored(_checked(overrides, "the command line"), Path.cwd()))
    config = _with_defaults(merged, bundle.schema())
    check_study(config["simulation"])
    check_estimators(config["simulation"])
    estimator_versions(config)
    try:
        TrackSettings(**config["track"])
    except InputError as error:
        raise InputError(f"track: {error}") from None
    return config


def estimator_versions(config: dict[str, Any]) -> list[tuple[str, str]]:
    """Each one's name, and what stands for its code. A file that cannot be read is refused."""
    estimators = estimators_of(config["simulation"])
    return [(name, own_files.version_of(each)) for name, each in estimators.items()]


class _TextLoader(yaml.BaseLoader):
    """Leaves every value as text for the schema to type: YAML would read 0100 as 64."""

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if str(key.value) in seen:
                raise yaml.MarkedYAMLError(
                    problem=f"the key {key.value!r} is given twice", problem_mark=key.start_mark
                )
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


def parse_yaml(text: str, source: str) -> Any:
    # JSON is nearly YAML, but YAML's parser is slow and splits its escaped emoji in two.
    with suppress(ValueError):
        if text.startswith("{"):
            return json.loads(text, object_pairs_hook=_without_repeats)
    try:
        return yaml.load(text, _TextLoader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f", line {mark.line + 1}" if mark else ""
        problem = getattr(error, "problem", None) or "this is not YAML"
        raise InputError(
            f"{source}{place}: {problem}. Correct that line: indent with spaces, give each key "
            "once, and quote text that holds : # { or *."
        ) from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(dict(pairs)) < len(pairs):
        raise ValueError("the YAML parser will name the key")
    return dict(pairs)


def _checked(layer: Any, source: str) -> dict[str, Any]:
    layer = typed(layer, bundle.schema())
    if error := next(Draft202012Validator(bundle.schema()).iter_errors(layer), None):
        raise InputError(f"{source}: {explain(error)}")
    return layer


def typed(value: Any, schema: dict[str, Any]) -> Any:
    """Turn text into the type that the schema expects, where it plainly is one."""
    if isinstance(value, Mapping):
        return {k: typed(v, schema.get("properties", {}).get(k, {})) for k, v in value.items()}
    if isinstance(value, list):
        return [typed(item, schema.get("items", {})) for item in value]
    types = _types(schema)
    if isinstance(value, float):
        value = repr(value)
    if not isinstance(value, str):
        return value
    text = value.strip()
    if text.lower() in schema.get("examples", ()):  # where "none" is a choice, and not "unset"
        return text.lower()
    if text.lower() in ("", "null", "~", "none") and {"null", "object", "array"} & set(types):
        return None if "null" in types else {} if "object" in types else []
    if "boolean" in types or True in schema.get("enum", ()):
        return _WORDS.get(text.lower(), text)
    if "integer" in types and text.isascii() and text.isdigit():
        return int(text)
    # Where text is allowed too, "1.0" may mean seconds: its reader decides.
    numeric = "number" in types or ("integer" in types and "string" not in types)
    if numeric and _NUMBER.fullmatch(text) and math.isfinite(number := float(text)):
        return int(number) if "integer" in types and number.is_integer() else number
    return value


def explain(error: ValidationError) -> str:
    """A schema violation in a sentence or two, with the remedy."""
    steps = (f"[{s}]" if isinstance(s, int) else f".{s}" for s in error.absolute_path)
    place = "".join(steps).lstrip(".")
    schema: Any = error.schema
    instance: Any = error.instance
    if error.validator == "additionalProperties":
        known = list(schema["properties"])
        key = next(str(key) for key in instance if key not in known)
        close = difflib.get_close_matches(key.lower(), known, 1)
        remedy = f"Did you mean {close[0]!r}?" if close else f"Use one of: {', '.join(known)}."
        return f"unknown key {key!r}{f' in {place}' if place else ''}. {remedy}"
    if error.validator in ("type", "pattern"):
        names = _TYPE_NAMES | {"string": schema.get("pattern", "text").strip("^$")}
        wanted = " or ".join(names[name] for name in _types(schema))
        return f"{place or 'the content'} is {str(instance)[:60]!r}. It must be {wanted}."
    return f"{place}: {error.message[:200]}. Correct that entry.".removeprefix(": ")


def _types(schema: dict[str, Any]) -> list[str]:
    types = schema.get("type", [])
    return [types] if isinstance(types, str) else types


def _anchored(layer: dict[str, Any], folder: Path) -> dict[str, Any]:
    """Make the layer's input paths absolute: they are relative to the file that gives them."""

    def absolute(path: str) -> str:
        return str(folder.absolute() / Path(path).expanduser())

    if layer.get("sample_sheet"):
        layer["sample_sheet"] = absolute(layer["sample_sheet"])
    if "recordings" in layer:
        entries = [{"path": e} if isinstance(e, str) else e for e in layer["recordings"]]
        layer["recordings"] = [e | {"path": absolute(e.get("path", ""))} for e in entries]
    for section in (layer.get("track", {}), *layer.get("recordings", ())):
        if section.get("segments"):
            section["segments"] = anchored(section["segments"], folder)
    estimators = layer.get("simulation", {}).get("estimators", {})
    estimators |= {name: own_files.anchored(each, folder) for name, each in estimators.items()}
    return layer


def _merged(base: dict[str, Any], layer: dict[str, Any]) -> dict[str, Any]:
    return base | {
        key: _merged(base.get(key, {}), value) if isinstance(value, dict) else value
        for key, value in layer.items()
    }


def _with_defaults(config: dict[str, Any], schema: dict[str, Any]) -> dict[str, Any]:
    filled = dict(config)
    for key, rules in schema.get("properties", {}).items():
        if key not in filled and "default" in rules:
            filled[key] = copy.deepcopy(rules["default"])
        if isinstance(filled.get(key), dict):
            filled[key] = _with_defaults(filled[key], rules)
    return filled
