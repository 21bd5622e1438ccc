"""What an argument means, written once for both `help()` and `--help`."""

import inspect
import math
import textwrap
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple, TypeVar

from so_pyomo.errors import InputError

Public = TypeVar("Public", bound=Callable[..., Any])


class Limits(NamedTuple):
    """Limits give the range of numbers that an argument may take."""

    least: float
    most: float = math.inf
    whole: bool = False
    above: bool = False  # `least` itself is not allowed

    def __str__(self) -> str:
        if self.above:
            return f"above {self.least:,.13g}, up to {self.most:,.13g}"
        return f"from {self.least:,.13g} " + (f"to {self.most:,.13g}" if self.most < math.inf else "up")

    def checked(self, name: str, value: Any) -> Any:
        """Return the number that `value` is or spells, or raise an error if it is outside the limits."""
        with suppress(TypeError, ValueError, ArithmeticError):
            number = int(typed(value)) if self.whole else float(value)
            is_exact = not self.whole or number == typed(value)
            is_within = self.least <= number <= self.most and not (self.above and number == self.least)
            if is_exact and is_within and not is_boolean(value):
                return number
        raise InputError(f"{name} cannot be {value!r}. Give a {'whole ' * self.whole}number {self}.")


DATE_ORDERS = ("day-first", "month-first", "year-first")
WALKING_SPEEDS = Limits(0.1, 3)  # in m/s


class Argument(NamedTuple):
    text: str
    kind: Any = None  # its type on the command line; None if only Python has it
    metavar: str | None = None
    default: str = ""  # as it is shown
    panel: str | None = None  # of --help
    limits: Limits | None = None

    def checked(self, name: str, value: Any) -> Any:
        return self.limits.checked(name, value) if self.limits else value

    @property
    def help(self) -> str:
        return f"{self.text} {str(self.limits).capitalize()}." if self.limits else self.text


Arguments = Mapping[str, Argument]


def in_panel(panel: str, **arguments: Argument) -> Arguments:
    return {name: argument._replace(panel=panel) for name, argument in arguments.items()}


def chosen(arguments: Arguments, *names: str) -> Arguments:
    return {name: arguments[name] for name in names}


def is_boolean(value: Any) -> bool:
    """Say whether a value is a boolean of Python or NumPy. Either would pass for 0 or 1."""
    return type(value).__name__ == "bool"


def typed(value: Any) -> Any:
    """Convert text to the number that it spells, and return anything else unchanged."""
    for kind in (int, float) if isinstance(value, str) else ():
        with suppress(ValueError):
            return kind(value)
    return value


def documented(arguments: Arguments) -> Callable[[Public], Public]:
    """Make a decorator that adds the arguments to the docstring of a public function or class."""

    def add(public: Public) -> Public:
        texts = (f"{name}: {a.help}{f' Default: {a.default}.' if a.default else ''}" for name, a in arguments.items())
        entries = (textwrap.fill(text, 100, initial_indent="    ", subsequent_indent="        ") for text in texts)
        public.__doc__ = "\n".join([inspect.cleandoc(public.__doc__ or ""), "", "Args:", *entries])
        return public

    return add
