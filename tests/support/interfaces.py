"""What other people's scripts rely on, as JSON, and the changes to it that would break them.

As a program, it describes this checkout, to be kept in tests/operations/released/ at a release. It needs a
migrated database. A description may hold:

- `parameters`, in order, as Python writes them but without the defaults: `a`, `b=`, `*`, `c=`, `**more`
- `keys`, which have no order, each with whether it is required; `states=value` is a choice of `states`
- `value`, that of an enum's member
"""

import ast
import enum
import inspect
import json
import pkgutil
import re
from importlib import import_module
from pathlib import Path

import django
from django.core.management import BaseCommand, get_commands, load_command_class
from django.db.models import Model
from django.urls import get_resolver

ROOT = Path(__file__).parents[2]
PUBLIC_MODULE = re.compile(r"(procedures|labcal\.importers|labcal\.\w+\.(models|services|selectors))(\.|$)")
MADE_BY_DJANGO = re.compile(
    r"Meta$|DoesNotExist|MultipleObjectsReturned|get_(next|previous)_by_|get_\w+_display$"
)


def _body_keys(schema, components, prefix=""):
    if "$ref" in schema:
        schema = components[schema["$ref"].rpartition("/")[2]]
    keys = {f"{prefix[:-1]}={choice}": False for choice in schema.get("enum", ())}
    if "items" in schema:
        keys |= _body_keys(schema["items"], components, prefix)
    for name, part in schema.get("properties", {}).items():
        keys[prefix + name] = name in schema.get("required", ())
        keys |= _body_keys(part, components, f"{prefix}{name}.")
    return keys


def api_operations():
    from drf_spectacular.generators import SchemaGenerator

    schema = SchemaGenerator().get_schema(public=True)
    operations = {}
    for path, methods in schema["paths"].items():
        for method, operation in methods.items():
            body = operation.get("requestBody", {}).get("content", {}).get("application/json", {})
            keys = _body_keys(body.get("schema", {}), schema["components"]["schemas"])
            for parameter in operation.get("parameters", ()):
                if parameter["in"] == "query":
                    keys[f"?{parameter['name']}"] = parameter.get("required", False)
            operations[f"{method.upper()} {re.sub(r'{[^}]+}', '{}', path)}"] = {"keys": keys}
    return operations


def _form_keys(form):
    return {"keys": {field.name: field.field.required and field.value() is None for field in form}}


def procedure_bodies():
    """These requests take keys that follow from the procedure, so the schema does not list them."""
    from labcal.bench.point_forms import NewPointsForm, PointForm
    from labcal.bench.set_up_forms import WholeSetUpForm
    from labcal.calibrations.models import Point, Session
    from procedures.catalog import PROCEDURES

    bodies = {}
    for key, procedure in PROCEDURES.items():
        session = Session(pk=-1, procedure=key, procedure_version=procedure.version)
        bodies[f"set-up of {key}"] = _form_keys(WholeSetUpForm(user=None, instance=session))
        bodies[f"new points of {key}"] = _form_keys(NewPointsForm(user=None, session=session))
        for measurement in procedure.measurements:
            point = Point(pk=-1, session=session, measurement=measurement.key)
            bodies[f"point of {measurement.key}"] = _form_keys(PointForm(user=None, instance=point))
    return bodies


def _addresses(resolver, prefix):
    for entry in resolver.url_patterns:
        address = prefix + str(entry.pattern)
        if hasattr(entry, "url_patterns"):
            yield from _addresses(entry, address)
        else:
            yield re.sub(r"<(\w+:)?\w+>", "{}", address)


def pages():
    operations = {operation.split()[1] for operation in api_operations()}
    return {address: {} for address in _addresses(get_resolver(), "/") if address not in operations}


def describe_command(command):
    djangos = BaseCommand().create_parser("labcal", "any")._option_string_actions
    parameters = []
    flags = {}
    for action in command.create_parser("labcal", "any")._actions:
        if not action.option_strings:
            parameters.append(action.dest if action.required else f"{action.dest}=")
        for flag in action.option_strings:
            if flag not in djangos:
                flags[flag] = action.required
                flags |= {f"{flag}={choice}": False for choice in action.choices or ()}
    return {"parameters": parameters, "keys": flags}


def commands():
    ours = {name: app for name, app in get_commands().items() if app.startswith("labcal.")}
    return {name: describe_command(load_command_class(app, name)) for name, app in ours.items()}


def _parameters(function):
    signature = inspect.signature(function)
    bare = [
        parameter.replace(
            annotation=parameter.empty,
            default=parameter.empty if parameter.default is parameter.empty else None,
        )
        for parameter in signature.parameters.values()
    ]
    written = str(inspect.Signature(bare))[1:-1].replace("=None", "=")
    return written.split(", ") if written else []


def _is_required(field):
    return field.editable and not (field.blank or field.null or field.has_default())


def describe(described):
    """A function, a class, an enum's member or a constant."""
    if isinstance(described, enum.Enum):
        return {"value": described.value}
    if inspect.isclass(described):
        if issubclass(described, Model):
            fields = [*described._meta.fields, *described._meta.many_to_many]
            return {"keys": {field.name: _is_required(field) for field in fields}}
        if issubclass(described, enum.Enum):
            return {}
        if inspect.isfunction(described.__init__) or inspect.isfunction(described.__new__):
            return {"parameters": _parameters(described)}
        return {}
    if inspect.ismethod(described) or (callable(described) and inspect.isfunction(inspect.unwrap(described))):
        return {"parameters": _parameters(described)}
    return {}


def _annotated(cls):
    """Fields without a default are no attributes of their class."""
    return {name for base in cls.__mro__ for name in inspect.get_annotations(base)}


def _members(cls):
    names = set(getattr(cls, "__members__", ()))
    for base in cls.__mro__:
        if base.__module__.startswith(("labcal.", "procedures.")):
            names.update(vars(base), inspect.get_annotations(base))
    if issubclass(cls, Model):
        names -= {name for field in cls._meta.fields for name in (field.name, field.attname)}
    return [name for name in names if not name.startswith("_") and not MADE_BY_DJANGO.match(name)]


def _public_names(module):
    """Those that it defines or lists in `__all__`, and none that it only imports."""
    names = set(getattr(module, "__all__", ()))
    for statement in ast.parse(Path(module.__file__).read_text()).body:
        if isinstance(statement, ast.FunctionDef | ast.ClassDef):
            names.add(statement.name)
        elif isinstance(statement, ast.Assign | ast.AnnAssign):
            for target in getattr(statement, "targets", None) or [statement.target]:
                names.update(node.id for node in ast.walk(target) if isinstance(node, ast.Name))
    return [name for name in names if not name.startswith("_")]


def _public_modules():
    for package in ("procedures", "labcal"):
        for path in (ROOT / package).rglob("*.py"):
            name = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
            if PUBLIC_MODULE.match(name) and "._" not in name:
                yield import_module(name)


def public_names():
    for module in _public_modules():
        for name in _public_names(module):
            yield f"{module.__name__}:{name}"
            described = getattr(module, name)
            if inspect.isclass(described):
                yield from (f"{module.__name__}:{name}.{member}" for member in _members(described))


def python_names(names):
    """Describes those of `names` that can be imported, wherever they are now defined."""
    described = {}
    for name in names:
        try:
            described[name] = describe(pkgutil.resolve_name(name))
        except (ImportError, AttributeError):
            owner, _, member = name.rpartition(".")
            if inspect.isclass(cls := _resolved(owner)) and member in _annotated(cls):
                described[name] = {}
    return described


def _resolved(name):
    try:
        return pkgutil.resolve_name(name)
    except (ImportError, AttributeError, ValueError):
        return None


def _named(parameters):
    return [parameter.rstrip("=") for parameter in parameters if parameter[0] not in "*/"]


def _positional(parameters):
    end = next((n for n, parameter in enumerate(parameters) if parameter[0] == "*"), len(parameters))
    return _named(parameters[:end])


def _positional_only(parameters):
    return set(_named(parameters[: parameters.index("/")])) if "/" in parameters else set()


def _collectors(parameters):
    """The stars of `*args` and `**kwargs`."""
    return {"*" * parameter.count("*") for parameter in parameters if re.match(r"\*+\w", parameter)}


def _parameter_breaks(released, present):
    names = _named(released)
    if gone := [name for name in names if name not in _named(present)]:
        yield from (f"{name} is gone" for name in gone)
    elif (
        [name for name in _named(present) if name in names] != names
        or _positional(present)[: len(_positional(released))] != _positional(released)
        or _positional_only(present) - _positional_only(released)
    ):
        yield "its parameters have moved"
    for stars in sorted(_collectors(released) - _collectors(present)):
        yield f"its {stars} parameter is gone"
    for name in _named(present):
        if name in present and name not in released:
            yield f"{name} is now required"


def _key_breaks(released, present):
    yield from (f"{key} is gone" for key in released if key not in present)
    for key, required in present.items():
        parent = key.rpartition(".")[0]
        within_a_new_key = parent in present and parent not in released
        if required and not released.get(key) and not within_a_new_key:
            yield f"{key} is now required"


def breaks(released, present):
    """A sentence for each change that would break a caller. Both are descriptions by name."""
    sentences = []
    for name, before in released.items():
        if name not in present:
            sentences.append(f"{name} is gone")
            continue
        now = present[name]
        changes = []
        if "parameters" in before and "parameters" not in now:
            changes.append("it can no longer be called")
        elif "parameters" in before:
            changes += _parameter_breaks(before["parameters"], now["parameters"])
        if "keys" in before:
            changes += _key_breaks(before["keys"], now.get("keys", {}))
        if "value" in before and now.get("value") != before["value"]:
            changes.append("its value has changed")
        sentences += [f"{name}: {change}" for change in changes]
    return sentences


LISTED = {"api": api_operations, "procedure bodies": procedure_bodies, "pages": pages, "commands": commands}


def _section(title, described):
    """One name a line, so that a search shows all that is held of it."""
    lines = [f"  {json.dumps(name)}: {json.dumps(described[name])}" for name in sorted(described)]
    return f' "{title}": {{\n' + ",\n".join(lines) + "\n }"


if __name__ == "__main__":
    django.setup()
    sections = [_section(title, list_all()) for title, list_all in LISTED.items()]
    sections.append(_section("python", python_names(public_names())))
    print("{\n" + ",\n".join(sections) + "\n}")
