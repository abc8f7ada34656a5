"""The public interface as lines, one for each name, argument and option. Run it to print them."""

import inspect

import click

import portsched
from portsched import hookspecs
from portsched._registry import BUILT_IN, registry
from portsched.cli.app import portsched_command
from portsched.model.values import OBJECTIVES


def _arguments(name, function):
    yield name
    for place, argument in enumerate(inspect.signature(function).parameters.values()):
        keyword = argument.kind is argument.KEYWORD_ONLY
        default = "" if argument.default is argument.empty else f"={argument.default!r}"
        if argument.name != "self" and not argument.name.startswith("_"):
            shown = default.partition("(")[0] if argument.name == "terminal" else default
            yield f"{name}({'*' if keyword else place}, {argument.name}{shown})"


def _class(name, cls):
    yield from (f"{name} is a {base.__name__}" for base in cls.__bases__ if base is not object)
    yield from _arguments(name, cls) if "__init__" in vars(cls) else [name]
    fields = getattr(cls, "__dataclass_fields__", {})
    yield from (f"{name}.{field}" for field, about in fields.items() if not about.init)
    for member in vars(cls):
        if not member.startswith("_") and member not in fields:
            value, dotted = getattr(cls, member), f"{name}.{member}"
            yield from _arguments(dotted, value) if callable(value) else [dotted]


def _command(name, command):
    yield name
    arguments = [parameter for parameter in command.params if isinstance(parameter, click.Argument)]
    for place, argument in enumerate(arguments):
        yield f"{name} argument {place}{'' if argument.required else ', optional'}"
    for option in command.params:
        if isinstance(option, click.Option):
            value = "" if option.is_flag else " VALUE..." if option.multiple else " VALUE"
            yield from (f"{name} {flag}{value}" for flag in option.opts)


def lines():
    for name in portsched.__all__:
        value = getattr(portsched, name)
        if inspect.isclass(value):
            yield from _class(name, value)
        else:
            yield from _arguments(name, value) if inspect.isfunction(value) else [name]
    for name, hook in vars(hookspecs).items():
        if name.startswith("portsched_"):
            yield f"hook {name}({', '.join(inspect.signature(hook).parameters)})"
    yield from _command("portsched", portsched_command)
    for name, command in portsched_command.commands.items():
        yield from _command(f"portsched {name}", command)
    yield from (f"objective {name}" for name in OBJECTIVES)
    for kind in (portsched.Criterion, portsched.Method, portsched.Loader, portsched.Writer):
        for provided in registry().provided(kind):
            if provided.plugin == BUILT_IN:
                choices = getattr(provided.item, "extensions", [provided.item.name])
                yield from (f"{kind.__name__.lower()} {choice}" for choice in choices)


if __name__ == "__main__":
    print(*lines(), sep="\n")
