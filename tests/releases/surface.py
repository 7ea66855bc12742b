"""`python surface.py` prints what the installed extraboard offers, as JSON.

A release's own Python runs this file, so it imports nothing from the tests, and goes by no module path.
"""

import dataclasses
import importlib
import inspect
import json
import pkgutil
import typing
from functools import cache

import fastapi
import pydantic
import pydantic_settings
import typer

import extraboard

_LIMITS = ("minimum", "exclusiveMinimum", "minLength", "minItems")
_LIMITS += ("maximum", "exclusiveMaximum", "maxLength", "maxItems")


@cache
def _members():
    names = (module.name for module in pkgutil.walk_packages(extraboard.__path__, "extraboard."))
    modules = [importlib.import_module(name) for name in names if not name.endswith("__main__")]
    return list({id(member): member for module in modules for member in vars(module).values()}.values())


def _ours(kind):
    found = (
        each for each in _members() if inspect.isclass(each) and each.__module__.startswith("extraboard")
    )
    return [each for each in found if issubclass(each, kind)]


def _plain(value):
    return json.loads(json.dumps(value, default=str))


def _described(schema, root):
    """A JSON schema without its prose and references, in the words that `comparing` knows."""
    if reference := schema.get("$ref"):
        target = root
        for part in reference.split("/")[1:]:
            target = target[part]
        return _described(target | {key: schema[key] for key in schema.keys() - {"$ref"}}, root)
    told = {"types": {schema["type"]: True} if "type" in schema else {}}
    for option in (_described(each, root) for each in schema.get("anyOf", ())):
        told |= option | {"types": told["types"] | option["types"]}
    told |= {key: schema[key] for key in (*_LIMITS, "default") if key in schema}
    if "enum" in schema:
        told["one of"] = schema["enum"]
    if "properties" in schema:
        told["fields"] = {name: _described(each, root) for name, each in schema["properties"].items()}
        told["needs"] = schema.get("required", [])
    for key in ("items", "additionalProperties"):
        if isinstance(schema.get(key), dict):
            told["each"] = _described(schema[key], root)
    return told


def _model(model):
    schema = model.model_json_schema()
    return _described(schema, schema)


def _command(command):
    told = {"options": {}, "arguments": {}, "needs": []}
    for each in command.params:
        is_argument = each.param_type_name == "argument"
        names = [str(len(told["arguments"]))] if is_argument else [*each.opts, *each.secondary_opts]
        facts = {"default": _plain(each.default), "takes a value": not getattr(each, "is_flag", False)}
        facts |= {"repeats": True} if each.multiple or each.nargs == -1 else {}
        limits = {"minimum": getattr(each, "min", None), "maximum": getattr(each, "max", None)}
        facts |= {name: limit for name, limit in limits.items() if limit is not None}
        if typing.get_origin(hint := each.type_descriptor.annotation) is typing.Literal:
            facts["one of"] = list(typing.get_args(hint))
        told["arguments" if is_argument else "options"] |= dict.fromkeys(names, facts)
        told["needs"] += names[:1] if each.required else []
    return told | {"commands": {name: _command(c) for name, c in getattr(command, "commands", {}).items()}}


def commands():
    (build,) = (each for each in _members() if inspect.isfunction(each) and each.__name__ == "build_app")
    return _command(typer.main.get_command(build()))


def settings():
    """Of division.toml."""
    models = {model.__name__: model for model in _ours(pydantic.BaseModel)}
    return {"division": _model(models["Settings"]), "feeds": _model(models["Feeds"])}


def columns():
    """By kind of file, every header that is recognized, and as what."""
    layouts = (each for each in _members() if type(each).__name__ == "Layout")
    return {
        each.kind: {ours: {"among": sorted(theirs)} for ours, theirs in each.synonyms.items()}
        for each in layouts
    }


def variables():
    return {
        f"{group.model_config['env_prefix']}{name}".upper(): facts
        for group in _ours(pydantic_settings.BaseSettings)
        for name, facts in _model(group).get("fields", {}).items()
    }


def _operation(operation, document):
    def content(part):
        return {kind: _described(each["schema"], document) for kind, each in part.get("content", {}).items()}

    given = operation.get("parameters", ())
    answers = {code: content(each) for code, each in operation["responses"].items() if code.startswith("2")}
    return {
        "parameters": {
            f"{each['in']} {each['name']}": _described(each["schema"], document) for each in given
        },
        "needs": [each["name"] for each in given if each["required"]],
        "body": content(operation.get("requestBody", {})),
        "answers": {code: {kind: _fields(each) for kind, each in by.items()} for code, by in answers.items()},
    }


def _fields(described):
    """Of an answer, only the names and types are promised."""
    told = {"types": described["types"]}
    told |= {"each": _fields(described["each"])} if "each" in described else {}
    return told | {"fields": {name: _fields(each) for name, each in described.get("fields", {}).items()}}


def routes():
    """The pages and forms too, which /openapi.json leaves out."""
    app = fastapi.FastAPI()
    for router in (each for each in _members() if isinstance(each, fastapi.APIRouter)):
        app.include_router(router)
    document = app.openapi()
    return {
        f"{method.upper()} {path}": _operation(operation, document)
        for path, methods in document["paths"].items()
        for method, operation in methods.items()
    }


def _parameters(function):
    told = {"parameters": {}, "needs": []}
    for place, (name, each) in enumerate(inspect.signature(function).parameters.items()):
        facts = {} if each.kind is each.KEYWORD_ONLY else {"place": place}
        facts |= {} if each.kind is each.POSITIONAL_ONLY else {"by name": True}
        if each.default is each.empty:
            told["needs"].append(name)
        else:
            facts["default"] = repr(each.default)
        told["parameters"][name] = facts
    return told


def _held_in(hint):
    """The fields of the dataclasses and models that a field holds. Their own names are private."""
    if typing.get_origin(hint) is typing.Annotated:
        return _held_in(hint.__origin__)
    if dataclasses.is_dataclass(hint):
        hints = typing.get_type_hints(hint)
        return {field.name: _held_in(hints[field.name]) for field in dataclasses.fields(hint)}
    if inspect.isclass(hint) and not typing.get_args(hint) and issubclass(hint, pydantic.BaseModel):
        return {name: _held_in(field.annotation) for name, field in hint.model_fields.items()}
    return {name: held for each in typing.get_args(hint) for name, held in _held_in(each).items()}


def library():
    told = {}
    for name in extraboard.__all__:
        member = getattr(extraboard, name)
        if inspect.isclass(member) and issubclass(member, Exception):
            told[name] = {
                "among": [base.__name__ for base in member.__mro__ if base.__module__ == "builtins"]
            }
        else:
            told[name] = _parameters(member) | {"fields": _held_in(member)}
    return told


PARTS = {part.__name__: part for part in (commands, settings, columns, variables, routes, library)}

if __name__ == "__main__":
    print(json.dumps({name: part() for name, part in PARTS.items()}))
