"""The flags that the signal commands share. A flag that is not given is None, and takes the library's default."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from so_pyomo.arguments import Argument, Arguments
from so_pyomo.errors import InputError

VARIES, MEASURED, METHOD, MODEL, RUNNING = "What varies", "What is measured", "Method", "Model and solver", "Running"
SMALL = "Two simulators"


def flag(text: str, panel: str | None = None, metavar: str | None = None, default: str | bool = False) -> Any:
    return typer.Option(help=text, rich_help_panel=panel, metavar=metavar, show_default=default)


Scenario = Annotated[
    Path, typer.Argument(help="A .sumocfg, a network with --routes, or a folder of tables.", show_default=False)
]
Routes = Annotated[list[Path] | None, flag("A route file, when SCENARIO is a network. Repeatable.", metavar="FILE")]
Command = Annotated[
    str | None, flag("Your own simulator, with {plan} and {seed}. SCENARIO is then a folder of tables.", None, "TEXT")
]
Seed = Annotated[int | None, flag("The same seed gives the same result.", metavar="N", default="1")]

Vary = Annotated[list[str] | None, flag("Any of splits, cycle and offsets, with commas.", VARIES, "LIST", "splits")]
Signals = Annotated[list[str] | None, flag("The ids of the signals to tune, with commas.", VARIES, "IDS", "all")]
MinGreen = Annotated[float | None, flag("No green is cut below this.", VARIES, "SECONDS", "5")]
MinCycle = Annotated[float | None, flag("The shortest cycle.", VARIES, "SECONDS", "30")]
MaxCycle = Annotated[float | None, flag("The longest cycle.", VARIES, "SECONDS", "120")]
Group = Annotated[list[str] | None, flag("Signals that share a cycle. Repeatable.", VARIES, "IDS", "found for you")]
FixedTime = Annotated[
    bool, typer.Option("--fixed-time", help="Turn actuated signals into fixed-time plans.", rich_help_panel=VARIES)
]

Objective = Annotated[
    str | None,
    flag("delay, travel-time, vehicles, reliability, link-time-mean or link-time-sd.", MEASURED, "NAME", "delay"),
]
ReliabilityRatio = Annotated[float | None, flag("The weight of the SD in reliability.", MEASURED, "R", "1.43")]
WarmUp = Annotated[float | None, flag("Leave out the vehicles due in this first stretch.", MEASURED, "SECONDS", "0")]
Area = Annotated[list[str] | None, flag("Count only around these signals, or on these edges.", MEASURED, "IDS")]

Workers = Annotated[int | None, flag("Simulations at a time.", RUNNING, "N", "1")]
RunTimeout = Annotated[float | None, flag("Give up on a run that takes longer.", RUNNING, "SECONDS")]
Scheduler = Annotated[str | None, flag("Simulate on this Dask scheduler.", RUNNING, "ADDRESS")]


def key_values(pairs: list[str] | None, name: str) -> dict[str, Any]:
    """["max_iter=50"] as {"max_iter": 50}."""
    values = {}
    for pair in pairs or []:
        key, equals, text = pair.partition("=")
        if not key.strip() or not equals:
            raise InputError(f"{name} {pair}: write it as KEY=VALUE.")
        values[key.strip()] = _typed(text.strip())
    return values


def _typed(text: str) -> Any:
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return text


def with_flags(arguments: Arguments) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Gives a command a flag for each argument that has a `kind`. It gets only the flags that were given.

    Its parameters before `/` are positional on the command line too.
    """

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        own = inspect.signature(command).parameters
        positional = [name for name, parameter in own.items() if parameter.kind is parameter.POSITIONAL_ONLY]

        @wraps(command)
        def run(**flags: Any) -> None:
            given = {name: value for name, value in flags.items() if value is not None}
            given |= {name: key_values(given[name], _flag(name)) for name in given if arguments[name].kind is dict}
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
    text, kind, metavar, default, panel = argument
    about = typer.Option(_flag(name), help=text, metavar=metavar, show_default=default or False, rich_help_panel=panel)
    kind = (list[str] if kind is dict else kind) | None
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[kind, about])
