"""What an argument means, written once for both `help()` and `--help`."""

import inspect
import textwrap
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple, TypeVar

Public = TypeVar("Public", bound=Callable[..., Any])


class Argument(NamedTuple):
    text: str
    kind: Any = None  # its type on the command line; None if only Python has it
    metavar: str | None = None
    default: str = ""  # as it is shown
    panel: str | None = None  # of --help


Arguments = Mapping[str, Argument]


def in_panel(panel: str, **arguments: Argument) -> Arguments:
    return {name: argument._replace(panel=panel) for name, argument in arguments.items()}


def chosen(arguments: Arguments, *names: str) -> Arguments:
    return {name: arguments[name] for name in names}


def typed(value: Any) -> Any:
    """Text as the number that it spells, if it spells one."""
    for kind in (int, float) if isinstance(value, str) else ():
        with suppress(ValueError):
            return kind(value)
    return value


def documented(arguments: Arguments) -> Callable[[Public], Public]:
    """Adds the arguments to the docstring of a public function or class."""

    def add(public: Public) -> Public:
        texts = (f"{name}: {a.text}{f' Default: {a.default}.' if a.default else ''}" for name, a in arguments.items())
        entries = (textwrap.fill(text, 100, initial_indent="    ", subsequent_indent="        ") for text in texts)
        public.__doc__ = "\n".join([inspect.cleandoc(public.__doc__ or ""), "", "Args:", *entries])
        return public

    return add
