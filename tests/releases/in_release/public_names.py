"""Describes the released Python names of whichever Polyra it is run on."""

import importlib
import inspect
import json

from pydantic import BaseModel

MODULES = ("polyra.core", "polyra.planning", "polyra.client", "polyra.client.results")


def public_names():
    """By dotted name, its parameters if it takes any: (name, kind, default or None)."""
    found = {}
    for module in map(importlib.import_module, MODULES):
        for name in getattr(module, "__all__", None) or _defined_in(module):
            found |= _describe(f"{module.__name__}.{name}", getattr(module, name))
    return found


def _defined_in(module):
    own = vars(module).items()
    return [name for name, value in own if getattr(value, "__module__", None) == module.__name__]


def _describe(path, value):
    if not (inspect.isclass(value) and value.__module__.startswith("polyra")):
        return {path: _parameters(value) if inspect.isfunction(value) else []}
    if issubclass(value, BaseModel):
        members = {*value.model_fields, *dir(value)} - {*dir(BaseModel)}
        return {path: []} | {f"{path}.{name}": [] for name in members if name[0] != "_"}
    found = {path: _parameters(value)}
    for name in {*dir(value), *getattr(value, "__annotations__", ())} - {*dir(Exception)}:
        if name[0] != "_" and name not in ("count", "index"):
            found |= _describe(f"{path}.{name}", getattr(value, name, None))
    return found


def _parameters(value):
    try:
        parameters = inspect.signature(value).parameters.values()
    except ValueError:  # an exception with no constructor of its own
        return []
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in parameters
        if each.name != "self"
    ]


if __name__ == "__main__":
    print(json.dumps(public_names()))
