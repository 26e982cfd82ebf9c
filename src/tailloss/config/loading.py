"""Layers of settings, merged and checked: the defaults, a project's config, then any others."""

import difflib
from collections.abc import Mapping
from functools import cache
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel, ValidationError

from tailloss.config.base import reason_of
from tailloss.config.schema import Config
from tailloss.config.yaml_files import check_size, read_layer
from tailloss.errors import InputError, shortened
from tailloss.resources import DEFAULT_CONFIG

__all__ = ["Layer", "default_config", "load_config", "merge", "read_layer"]

Layer = Mapping[str, Any]

_MOST_FAULTS = 20
# The report once had these by default, so a stored config may give only a part of one, or drop it.
_EARLIER_STRESSES = {
    "downgrade": {"notches": 1},
    "wider_spreads": {"spread_bp": 100},
    "year_2009": {"year": 2009},
}


def merge(base: Layer, change: Layer) -> dict[str, Any]:
    """Merge deeply, keeping nulls: `load_config` gives them their meaning."""
    merged = dict(base)
    for key, value in change.items():
        both = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        merged[key] = merge(base[key], value) if both else value
    return merged


def load_config(*layers: Layer) -> Config:
    """Put layers over the defaults, the last on top, and check the result."""
    settings = _default_layer()
    for layer in layers:
        check_size(layer, "The config")
        layer = _without_bare_headings(layer, Config)
        settings = merge(_earlier_stresses_in(layer), settings)
        _check_nulls(layer, settings, ())
        for key in whole if isinstance(whole := layer.get("whole"), list) else ():
            settings = _without(settings, str(key).split("."))
        settings = merge(settings, layer)
    try:
        return Config.model_validate(_without_nulls(settings))
    except ValidationError as error:
        faults = {tuple(_keys(settings, fault["loc"])): fault for fault in error.errors()[::-1]}
        lines = [_explain(keys, fault) for keys, fault in faults.items()][::-1]
        if len(lines) > _MOST_FAULTS:
            lines[_MOST_FAULTS:] = [f"And {len(lines) - _MOST_FAULTS:,} more."]
        raise InputError("The config is not valid:\n  " + "\n  ".join(lines)) from None


def _without(settings: Layer, path: list[str]) -> Layer:
    key, *inner = path
    if inner and isinstance(settings.get(key), Mapping):
        return {**settings, key: _without(settings[key], inner)}
    return {name: value for name, value in settings.items() if name != key}


def _earlier_stresses_in(layer: Layer) -> Layer:
    book = layer.get("book")
    named = book.get("stresses") if isinstance(book, Mapping) else None
    if not isinstance(named, Mapping):
        return {}
    return {"book": {"stresses": {k: v for k, v in _EARLIER_STRESSES.items() if k in named}}}


@cache
def _default_layer() -> Layer:
    return read_layer(DEFAULT_CONFIG)


@cache
def default_config() -> Config:
    """Return the defaults alone."""
    return load_config()


def _section(model: type[BaseModel], key: object) -> type[BaseModel] | None:
    field = model.model_fields.get(str(key))
    kind = field.annotation if field else None
    return kind if isinstance(kind, type) and issubclass(kind, BaseModel) else None


def _without_bare_headings(layer: Layer, model: type[BaseModel]) -> dict[str, Any]:
    """Drop headings such as 'lgd:' with all below them commented out: they change nothing."""
    kept = {}
    for key, value in layer.items():
        section = _section(model, key)
        if section and isinstance(value, Mapping):
            kept[key] = _without_bare_headings(value, section)
        elif not (section and value is None):
            kept[key] = value
    return kept


def _check_nulls(layer: Layer, earlier: Layer, keys: tuple[Any, ...]) -> None:
    """Refuse a null for a key that does not exist: {nu:5} and {lgd: 0,45} each make one."""
    for key, value in layer.items():
        if isinstance(value, Mapping):
            below = earlier.get(key)
            _check_nulls(value, below if isinstance(below, Mapping) else {}, (*keys, key))
        elif value is None and keys and key not in (*earlier, *_known_keys(Config, keys)):
            close = difflib.get_close_matches(str(key), list(map(str, earlier)), n=1)
            hint = f"Did you mean {close[0]}?" if close else "Give it one, or remove it."
            if ":" in str(key):
                hint = "Put a space after the colon."
            elif str(key).isdecimal():
                hint = "If it follows a decimal comma, write a point."
            name = ".".join(map(str, (*keys, key)))
            raise InputError(
                f"The config is not valid:\n  {name} has no value, and there is no such entry to "
                f"drop. {hint}"
            )


def _without_nulls(settings: Layer, model: type[BaseModel] | None = Config) -> dict[str, Any]:
    """A null drops a named entry, such as a case, and unsets anything else."""
    kept: dict[str, Any] = {}
    for key, value in settings.items():
        field = model.model_fields.get(str(key)) if model else None
        if isinstance(value, Mapping):
            kept[key] = _without_nulls(value, _section(model, key) if model else None)
        elif value is not None:
            kept[key] = value
        elif field and getattr(field.annotation, "__origin__", None) is dict:
            kept[key] = {}
        elif model and (field is None or field.is_required()):
            kept[key] = None
    return kept


def _keys(settings: Any, location: tuple[Any, ...]) -> list[Any]:
    """Cut pydantic's names for the members of a union off an error's location."""
    keys = []
    for key in location:
        if not isinstance(settings, Mapping):
            break
        if key in settings or (key is location[-1] and str(key).isidentifier()):
            keys.append(key)
            settings = settings.get(key)
    return keys


def _known_keys(kind: Any, keys: tuple[Any, ...]) -> list[str]:
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        if not keys:
            return list(kind.model_fields)
        field = kind.model_fields.get(keys[0])
        return _known_keys(field.annotation, keys[1:]) if field else []
    if getattr(kind, "__origin__", None) is dict:
        names, values = get_args(kind)
        if keys:
            return _known_keys(values, keys[1:])
        return list(get_args(names)) if get_origin(names) is Literal else []
    return [key for member in get_args(kind) for key in _known_keys(member, keys)]


def _explain(keys: tuple[Any, ...], fault: Mapping[str, Any]) -> str:
    name = ".".join(map(str, keys))
    if fault["type"] == "missing":
        return f"{name} is missing."
    if fault["type"] == "extra_forbidden":
        known = _known_keys(Config, keys[:-1])
        close = difflib.get_close_matches(str(keys[-1]), known, n=1)
        hint = f"Did you mean {close[0]}?" if close else f"The keys here are {', '.join(known)}."
        return f"{name} is not a setting. {hint}"
    given = "" if isinstance(fault["input"], Mapping) else f" (found {shortened(fault['input'])})"
    return f"{name}: {reason_of(fault)}{given}."
