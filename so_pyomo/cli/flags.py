"""A command's flags, from the table of its arguments. A flag that is not given takes the library's default."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

from so_pyomo.arguments import Argument, Arguments, typed
from so_pyomo.errors import InputError


def _key_values(pairs: list[str], name: str) -> dict[str, Any]:
    """Parse pairs such as ["max_iter=50"] into {"max_iter": 50}."""
    values = {}
    for pair in pairs:
        key, equals, text = pair.partition("=")
        if not key.strip() or not equals:
            raise InputError(f"{name} {pair}: write it as KEY=VALUE.")
        values[key.strip()] = typed(text.strip())
    return values


def with_flags(arguments: Arguments) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command a flag for each argument that has a `kind`. It gets only the flags that were given.

    Its parameters before `/` are positional on the command line too.
    """

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        own = inspect.signature(command).parameters
        positional = [name for name, parameter in own.items() if parameter.kind is parameter.POSITIONAL_ONLY]

        @wraps(command)
        def run(**flags: Any) -> None:
            given = {name: value for name, value in flags.items() if value is not None}
            for name, value in given.items():
                if arguments[name].kind is dict:
                    given[name] = _key_values(value, _flag(name))
                elif arguments[name].kind == list[list[str]]:  # each use of the flag is a list, even with one item
                    given[name] = [[text] for text in value]
            command(*[given.pop(name) for name in positional if name in given], **given)

        parameters = [_positional(own[name], arguments[name]) for name in positional]
        parameters += [_option(name, each) for name, each in arguments.items() if each.kind and name not in positional]
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return run

    return decorate


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _positional(parameter: inspect.Parameter, argument: Argument) -> inspect.Parameter:
    about = typer.Argument(help=argument.text, metavar=argument.metavar, show_default=False)
    return parameter.replace(kind=parameter.KEYWORD_ONLY, annotation=Annotated[argument.kind, about])


def _option(name: str, argument: Argument) -> inspect.Parameter:
    _, kind, metavar, default, panel, _ = argument
    about = typer.Option(
        _flag(name), help=argument.help, metavar=metavar, show_default=default or False, rich_help_panel=panel
    )
    kind = (list[str] if kind in (dict, list[list[str]]) else kind) | None
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[kind, about])
