"""What users can rely on, as `subject → facts`, seen through public modules and commands only."""

import dataclasses
import inspect
import json
from importlib import import_module
from pathlib import Path

import click

import svne_framework
from svne_framework.testing import situation

FILES = Path(__file__).with_name("files")
HOST = ("", ".toolkit", ".testing", ".readers", ".batch", ".reports")
PLUGINS = "adaptive blind compact dvine exact greedy hybrid proactive ranking experiments.api"
MODULES = [f"svne_framework{m}" for m in HOST] + [f"svne_{p}" for p in PLUGINS.split()]
MADE_BY_THE_HOST = {"View", "Network", "Paths", "Trial", "Result", "Comparison"}
WORKLOAD = FILES / "workload.json"
BY_HAND = (WORKLOAD, "--requests", FILES / "requests.toml", "-p", "greedy+hybrid")
JSON_COMMANDS = [
    ("run", WORKLOAD, "-p", "greedy+hybrid", "--timing"),
    ("compare", WORKLOAD, "-pgreedy+hybrid", "-pgreedy+blind", "-j1", "--bound", "--timing"),
    ("embed", *BY_HAND),
    ("stress", *BY_HAND, "--each=link", "--each=node", "--groups", FILES / "groups.csv"),
    ("stress", WORKLOAD, "-p", "greedy+hybrid+none"),
    ("inspect", WORKLOAD),
    ("networks", "polska"),
    ("list-plugins",),
]
# Their keys are the user's ids, or depend on the run.
KEYED_BY_DATA = {"hosts", "rejections", "response_time_by_size", "options"}


def shown(default):
    """A default as text, or `…` where its text would name a private module or an address."""
    plain = isinstance(default, str | int | float | tuple | None)
    return repr(default) if plain and "<" not in repr(default) else "…"


def parameters(function):
    """As in a signature: `name`, `name=default`, `*args`, `**more`, and the marks `/` and `*`."""
    try:
        found = inspect.signature(function).parameters.values()
    except ValueError:  # An exception with the built-in constructor.
        return ["*args"]
    words, previous = [], None
    for p in found:
        if previous is p.POSITIONAL_ONLY and p.kind is not previous:
            words.append("/")
        if p.kind is p.KEYWORD_ONLY and previous not in (p.KEYWORD_ONLY, p.VAR_POSITIONAL):
            words.append("*")
        stars = {p.VAR_POSITIONAL: "*", p.VAR_KEYWORD: "**"}.get(p.kind, "")
        words.append(stars + p.name + ("" if p.default is p.empty else f"={shown(p.default)}"))
        previous = p.kind
    return [*words, "/"] if previous is inspect.Parameter.POSITIONAL_ONLY else words


def fields(cls):
    if dataclasses.is_dataclass(cls):
        return [field.name for field in dataclasses.fields(cls)]
    return list(getattr(cls, "__struct_fields__", getattr(cls, "_fields", ())))


def python_names():
    """Modules' names, classes' members and bases, and the parameters of all that is called."""
    view, paths = situation(svne_framework.load(WORKLOAD))
    instances = {"View": view, "Network": view.network, "Paths": paths, "Trial": view.trial()}
    inherited = {*dir(tuple), *dir(Exception)}
    surface = {}
    for module in map(import_module, MODULES):
        names = surface[module.__name__] = sorted(getattr(module, "__all__", ("report", "sweep")))
        for name in names:
            value, subject = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.isfunction(value):
                surface[f"{subject}()"] = parameters(value)
            if not inspect.isclass(value):
                continue
            if name not in MADE_BY_THE_HOST:
                surface[f"{subject}()"] = parameters(value)
            bases = [b.__name__ for b in value.__mro__[1:] if b.__name__ in svne_framework.__all__]
            members = {*dir(instances.get(name, value)), *fields(value)}
            members.update(*(inspect.get_annotations(base) for base in value.__mro__))
            if issubclass(value, tuple | Exception):
                members -= inherited - set(fields(value))
            members = sorted(member for member in members if not member.startswith("_"))
            surface[subject] = members + [f"is:{base}" for base in bases]
            for member in members:
                method = getattr(value, member, None)
                if inspect.isfunction(method) or inspect.ismethod(method):
                    surface[f"{subject}.{member}()"] = parameters(method)
    return surface


def commands(main):
    """Each command's flags, with their choices, and its arguments by position."""
    context, surface = click.Context(main, **main.context_settings), {}
    named = {
        f"svne {name}": main.get_command(context, name) for name in main.list_commands(context)
    }
    for subject, command in {"svne": main, **named}.items():
        facts = surface[subject] = []
        arguments = [p for p in command.params if isinstance(p, click.Argument)]
        for position, argument in enumerate(arguments, 1):
            facts.append(f"${position}")
            facts += [f"${position}:optional"] * (not argument.required)
            facts += [f"${position}:many"] * (argument.nargs == -1)
        for option in command.get_params(click.Context(command, parent=context)):
            if isinstance(option, click.Option):
                flag = option.opts[-1]
                facts += sorted(option.opts + option.secondary_opts)
                facts += [f"{flag}:many"] * option.multiple
                facts += [f"{flag}={choice}" for choice in getattr(option.type, "choices", ())]
    return surface


def add_keys(surface, subject, value):
    if isinstance(value, list):
        for item in value:
            add_keys(surface, subject, item)
    elif isinstance(value, dict):
        surface[subject] = sorted({*surface.get(subject, ()), *value})
        for key in value.keys() - KEYED_BY_DATA:
            add_keys(surface, f"{subject} {key}", value[key])


def json_keys(svne):
    surface = {}
    for command in JSON_COMMANDS:
        add_keys(surface, f"{command[0]} --json", json.loads(svne(*command, "--json").stdout))
    return surface


def strategies(svne):
    """What each hook lists, and each option with its default."""
    surface = {}
    for hook, entries in json.loads(svne("list-plugins", "--json").stdout).items():
        if hook != "broken":
            surface[hook] = [entry["name"] for entry in entries]
            for entry in entries:
                options = entry.get("options", {}).items()
                surface[f"{hook} {entry['name']}"] = [f"{k}={o['default']}" for k, o in options]
    return surface
