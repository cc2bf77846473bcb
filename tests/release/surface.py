"""What users can rely on, seen through public modules and commands only.

Each function returns a table that maps a subject, such as a class, to a list of facts about it.
"""

import dataclasses
import inspect
from importlib import import_module
from inspect import Parameter

import click
from release.outputs import printed_json

import svne_framework
from svne_framework.testing import situation

# Users get these objects and never construct them, so their constructors may change.
MADE_BY_SVNE = {"View", "Network", "Paths", "Trial", "Result", "Comparison", "Plan"}


def default_as_text(default):
    """Return a default's text, or `…` where that would name a private module or an address."""
    is_plain = isinstance(default, str | int | float | tuple | None)
    if is_plain and "<" not in repr(default):
        return repr(default)
    return "…"


def parameters(function):
    """Return the words of a signature: `name`, `name=default`, `*args`, `**more`, `/` and `*`."""
    try:
        signature = inspect.signature(function)
    except ValueError:  # An exception with the built-in constructor has no signature.
        return ["*args"]
    words = {kind: [] for kind in type(Parameter.KEYWORD_ONLY)}
    for name, parameter in signature.parameters.items():
        if parameter.default is Parameter.empty:
            words[parameter.kind].append(name)
        else:
            words[parameter.kind].append(f"{name}={default_as_text(parameter.default)}")

    found = words[Parameter.POSITIONAL_ONLY]
    if found:
        found.append("/")
    found += words[Parameter.POSITIONAL_OR_KEYWORD]
    found += [f"*{name}" for name in words[Parameter.VAR_POSITIONAL]]
    if words[Parameter.KEYWORD_ONLY] and not words[Parameter.VAR_POSITIONAL]:
        found.append("*")
    found += words[Parameter.KEYWORD_ONLY]
    found += [f"**{name}" for name in words[Parameter.VAR_KEYWORD]]
    return found


def fields(cls):
    """Return the fields of a dataclass, a msgspec struct or a named tuple."""
    if dataclasses.is_dataclass(cls):
        return [field.name for field in dataclasses.fields(cls)]
    if hasattr(cls, "__struct_fields__"):
        return list(cls.__struct_fields__)
    return list(getattr(cls, "_fields", ()))


def public_members(cls, instance):
    """Return the members of a class, less those that it only inherits from another library."""
    members = set(dir(cls if instance is None else instance))
    own = set(fields(cls))
    for base in cls.__mro__:
        declared = {*vars(base), *inspect.get_annotations(base)}
        if base.__module__.startswith("svne_"):
            own |= declared
        else:
            members -= declared
    return sorted(member for member in members | own if not member.startswith("_"))


def class_surface(subject, cls, instance):
    """Return a class's members and public bases, and the parameters of its methods."""
    members = public_members(cls, instance)
    bases = [base.__name__ for base in cls.__mro__[1:] if base.__name__ in svne_framework.__all__]
    surface = {subject: members + [f"is:{base}" for base in bases]}
    if cls.__name__ not in MADE_BY_SVNE:
        surface[f"{subject}()"] = parameters(cls)
    for member in members:
        method = getattr(cls, member, None)
        if inspect.isfunction(method) or inspect.ismethod(method):
            surface[f"{subject}.{member}()"] = parameters(method)
    return surface


def python_names(modules):
    """Return the names in the modules, their classes' members, and all their parameters."""
    # Some members of these classes exist only on an instance.
    view, paths = situation(svne_framework.load("workload.json"))
    instances = {"View": view, "Network": view.network, "Paths": paths, "Trial": view.trial()}

    surface = {"modules": modules}
    for module in map(import_module, modules):
        # In the first release, svne_experiments.api had these two functions and no `__all__`.
        names = sorted(getattr(module, "__all__", ["report", "sweep"]))
        surface[module.__name__] = names
        for name in names:
            value = getattr(module, name)
            subject = f"{module.__name__}.{name}"
            if inspect.isfunction(value):
                surface[f"{subject}()"] = parameters(value)
            elif inspect.isclass(value):
                surface |= class_surface(subject, value, instances.get(name))
    return surface


def argument_facts(position, argument):
    facts = [f"${position}"]
    if not argument.required:
        facts.append(f"${position}:optional")
    if argument.nargs == -1:
        facts.append(f"${position}:many")
    return facts


def option_facts(option):
    flag = option.opts[-1]
    facts = sorted(option.opts + option.secondary_opts)
    if not option.is_flag:
        facts.append(f"{flag}:value")
    else:
        facts.append(f"{flag}:switch")
    if option.multiple:
        facts.append(f"{flag}:many")
    for choice in getattr(option.type, "choices", ()):
        facts.append(f"{flag}={choice}")
    return facts


def commands(main):
    """Return each command's flags, with their choices, and its arguments by position."""
    context = click.Context(main, **main.context_settings)
    by_name = {"svne": main}
    for name in main.list_commands(context):
        by_name[f"svne {name}"] = main.get_command(context, name)

    surface = {}
    for subject, command in by_name.items():
        facts = []
        position = 0
        for parameter in command.get_params(click.Context(command, parent=context)):
            if isinstance(parameter, click.Argument):
                position += 1
                facts += argument_facts(position, parameter)
            else:
                facts += option_facts(parameter)
        surface[subject] = facts
    return surface


def strategies(svne):
    """Return what each hook lists, and each strategy's options with their defaults."""
    listing = printed_json(svne, "list-plugins")
    del listing["broken"]
    surface = {}
    for hook, entries in listing.items():
        surface[hook] = [entry["name"] for entry in entries]
        for entry in entries:
            options = entry.get("options", {})
            defaults = [f"{name}={option['default']}" for name, option in options.items()]
            surface[f"{hook} {entry['name']}"] = defaults
    return surface
