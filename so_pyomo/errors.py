"""The errors that users see. The command line prints their text, without a traceback."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """The input has a fault that the user can correct. The text names the file, the place and the cure."""


class SimulationError(RuntimeError):
    """This says that one run of a simulator crashed or hung."""


class RunKilled(SimulationError):
    """The machine ended a run, which says nothing about its plan. A resumed search makes that run again."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put a file's name, or a place in it, before the errors raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def suggest(typed: str, known: Iterable[str]) -> str:
    """Suggest a cure for a mistyped name: the nearest known one, or else the first few."""
    names = sorted(known)
    if close := get_close_matches(typed, names, n=1):
        return f"Did you mean '{close[0]}'?"
    return f"Choose from: {', '.join(names[:12])}{', ...' if len(names) > 12 else ''}."
