"""Run in a child, against any release: what a program can lean on, as {label: facts}.

Each fact is optional: `within` (the label of what holds it), `kind`, `parameters`, `required`, `choices`.
"""

import argparse
import ast
import dataclasses
import enum
import functools
import inspect
import re
from importlib import import_module
from pathlib import Path

from celery import Task
from django.core.management import get_commands, load_command_class
from django.db.models import Model
from django.urls import URLResolver, get_resolver
from django.utils.functional import cached_property
from drf_spectacular.generators import SchemaGenerator

PACKAGES = ("evacportal", "sops", "hardware", "incidents")
METHODS = ("GET", "POST", "PUT", "PATCH", "DELETE")
DESCRIPTORS = (property, functools.cached_property, cached_property, staticmethod, classmethod)


def main(paths=None):
    """A later release is given the released import paths, since a moved one is not found by looking."""
    paths = paths or list(import_paths())
    surface = {}
    for part in (imports(paths), commands(), routes(get_resolver().url_patterns), api()):
        surface.update(part)
    return {"paths": paths, "surface": surface}


# Import paths, each written "module" or "module:Name.member".


def import_paths():
    for package in PACKAGES:
        folder = Path(import_module(package).__file__).parent
        for file in sorted(folder.rglob("*.py")):
            parts = file.relative_to(folder.parent).with_suffix("").parts
            parts = parts[:-1] if parts[-1] == "__init__" else parts
            if "migrations" in parts or any(part.startswith("_") for part in parts):
                continue
            module = import_module(".".join(parts))
            yield module.__name__
            names = {*defined_in(ast.parse(file.read_bytes())), *getattr(module, "__all__", ())}
            for name in sorted(names):
                if not name.startswith("_") and hasattr(module, name):
                    yield from with_members(f"{module.__name__}:{name}", getattr(module, name))


def defined_in(node):
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            yield child.name
        elif isinstance(child, ast.Name) and isinstance(child.ctx, ast.Store) and child.id.isupper():
            yield child.id
        else:
            yield from defined_in(child)


def is_ours(thing):
    return inspect.isclass(thing) and thing.__module__.partition(".")[0] in PACKAGES


def fields_of(owner):
    if not inspect.isclass(owner):
        return []
    if dataclasses.is_dataclass(owner):
        return [field.name for field in dataclasses.fields(owner)]
    if issubclass(owner, Model):
        return [field.name for field in (*owner._meta.fields, *owner._meta.many_to_many)]
    return list(owner._fields) if issubclass(owner, tuple) and hasattr(owner, "_fields") else []


def with_members(path, thing):
    yield path
    if not is_ours(thing):
        return
    members = dict.fromkeys(fields_of(thing))
    for base in filter(is_ours, reversed(thing.__mro__)):
        for name, value in vars(base).items():
            nested = is_ours(value) and value.__qualname__ == f"{base.__qualname__}.{name}"
            if nested and name not in {"Meta", "Media", "DoesNotExist", "MultipleObjectsReturned"}:
                members[name] = value
            elif (
                name.isupper() or isinstance(value, DESCRIPTORS) or inspect.isfunction(inspect.unwrap(value))
            ):
                members[name] = None
    if issubclass(thing, enum.Enum):
        members |= dict.fromkeys(thing.__members__)
    for name, nested in members.items():
        if not name.startswith("_"):
            yield from with_members(f"{path}.{name}", nested)


def imports(paths):
    for path in paths:
        module, _, dotted = path.partition(":")
        try:
            thing = import_module(module)
            for name in filter(None, dotted.split(".")):
                thing = None if name in fields_of(thing) else getattr(thing, name)
        except (ModuleNotFoundError, AttributeError):
            continue
        within = path.rpartition("." if "." in dotted else ":")[0]
        yield path, {"within": within, **facts_of(thing)}


def facts_of(thing):
    if isinstance(thing, enum.Enum):
        return {"kind": f"the member {thing.value!r}"}
    if not callable(thing):
        return {"kind": "a value"}
    thing = getattr(thing, "_build", thing)  # What the released `prepared` decorated.
    thing = thing.run if isinstance(thing, Task) else thing
    kind = "a coroutine function" if inspect.iscoroutinefunction(thing) else "a callable"
    try:
        parameters = inspect.signature(thing).parameters.values()
    except ValueError:  # A class whose constructor is built in, as an exception's is.
        parameters = inspect.signature(lambda *args: None).parameters.values()
    return {
        "kind": kind,
        "parameters": [[one.name, one.kind.name, one.default is not one.empty] for one in parameters],
    }


# Commands and routes.


def commands():
    for name, app in get_commands().items():
        if app.partition(".")[0] in PACKAGES:
            yield from arguments_of(name, load_command_class(app, name).create_parser("evacportal", name))


def arguments_of(name, parser):
    command, position = f"command {name}", 0
    yield command, {}
    for action in parser._actions:
        if action.help == argparse.SUPPRESS:
            continue
        position += not action.option_strings
        facts = {"within": command, "required": action.required, "choices": list(action.choices or ())}
        if action.option_strings:
            facts["kind"] = "a switch" if action.nargs == 0 else "a flag with a value"
        for flag in action.option_strings or [f"argument {position}"]:
            yield f"{command} {flag}", facts


def routes(patterns, prefix="/", namespace=""):
    for pattern in patterns:
        path = prefix + str(pattern.pattern).removeprefix("^")
        # Admin lists its apps in the order in which they happened to be imported.
        path = re.sub(r"\w+(\|\w+)+", lambda found: "|".join(sorted(found[0].split("|"))), path)
        if isinstance(pattern, URLResolver):
            inner = f"{namespace}{pattern.namespace}:" if pattern.namespace else namespace
            yield from routes(pattern.url_patterns, path, inner)
        else:
            name = f" ({namespace}{pattern.name})" if pattern.name else ""
            for method in methods_of(pattern.callback):
                yield f"route {method} {path}{name}", {}


def methods_of(view):
    """A plain function takes them all, unless `require_http_methods` wraps it."""
    if hasattr(view, "actions"):
        return [method for method in METHODS if method.lower() in view.actions]
    if hasattr(view, "view_class"):
        return [method for method in METHODS if hasattr(view.view_class, method.lower())]
    while inspect.isfunction(view):
        if allowed := inspect.getclosurevars(view).nonlocals.get("request_method_list"):
            return [method for method in METHODS if method in allowed]
        view = getattr(view, "__wrapped__", None)
    return METHODS


# The OpenAPI schema.


def api():
    document = SchemaGenerator().get_schema(public=True)
    schemas = document["components"]["schemas"]
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            label = f"api {method.upper()} {path}"
            yield label, {}
            for one in operation.get("parameters", ()):
                name = f"{label} {one['in']} {one['name']}"
                yield from fields(name, one["schema"], schemas, label, required=one.get("required", False))
            body = operation.get("requestBody", {})
            for media_type, content in body.get("content", {}).items():
                name = f"{label} request {media_type} body"
                yield from fields(
                    name, content["schema"], schemas, label, required=body.get("required", False)
                )
            for status, response in operation["responses"].items():
                answer = f"{label} response {status}"
                yield answer, {"within": label}
                for media_type, content in response.get("content", {}).items():
                    yield from fields(f"{answer} {media_type} body", content["schema"], schemas, answer)


def fields(label, schema, schemas, within, required=None):
    """`required` is None in a response, where a new field or another choice breaks no request."""
    if "$ref" in schema:
        schemas = dict(schemas)  # Without this one from here on, so a schema that holds itself ends.
        schema = schemas.pop(schema["$ref"].rpartition("/")[2], {})
    alternatives = [one for key in ("allOf", "oneOf", "anyOf") for one in schema.get(key, ())]
    for one in reversed(alternatives):
        yield from fields(label, one, schemas, within, required)
    if not alternatives:
        facts = {"within": within, "kind": schema.get("type")}
        if required is not None:
            facts |= {"required": required, "choices": schema.get("enum", [])}
        yield label, facts
    for name, inner in schema.get("properties", {}).items():
        needed = None if required is None else name in schema.get("required", ())
        yield from fields(f"{label}.{name}", inner, schemas, label, needed)
    for key, suffix in (("items", "[]"), ("additionalProperties", ".*")):
        if isinstance(schema.get(key), dict):
            yield from fields(
                label + suffix, schema[key], schemas, label, None if required is None else False
            )
