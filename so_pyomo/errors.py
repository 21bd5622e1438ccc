"""The errors that users see. The command line prints their text, without a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Something that the user can correct. The text names the file, the place and the cure."""


class SimulationError(RuntimeError):
    """One run of a simulator crashed or hung."""


def suggest(typed: str, known: Iterable[str]) -> str:
    """The cure for a mistyped name: the nearest known one, or else the first few."""
    names = sorted(known)
    if close := get_close_matches(typed, names, n=1):
        return f"Did you mean '{close[0]}'?"
    return f"Choose from: {', '.join(names[:12])}{', ...' if len(names) > 12 else ''}."
