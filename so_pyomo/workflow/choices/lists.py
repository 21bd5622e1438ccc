"""Options that hold several things, in each of the ways that people write them."""

import os
from pathlib import Path
from typing import Any

_COLLECTIONS = (list, tuple, set, frozenset)


def listed(value: Any) -> Any:
    """Split ids at their commas, so that "a,b" and ["a,b"] both mean ["a", "b"]. SUMO's ids hold no comma."""
    items = [value] if isinstance(value, str | int) else value or []
    if not isinstance(items, _COLLECTIONS):
        return value
    return [part.strip() for item in items for part in str(item).split(",") if part.strip()]


def grouped(value: Any) -> Any:
    """A list of single ids is one group. Once an item is a list or holds a comma, each item is a group."""
    items = [value] if isinstance(value, str | int) else value or []
    if not items or not isinstance(items, _COLLECTIONS):
        return items
    items = sorted(items, key=str) if isinstance(items, set | frozenset) else items
    return items if any(isinstance(item, _COLLECTIONS) or "," in str(item) for item in items) else [items]


def files_named(value: Any, folder: Path = Path()) -> Any:
    """Text is split at its commas, as in SUMO, but not within the name of a file that exists. A Path is one file."""
    items = [value] if isinstance(value, str | Path) else value or []
    if not isinstance(items, _COLLECTIONS):
        return value
    return [name for item in items for name in (_split(item, folder) if isinstance(item, str) else [item])]


def _split(text: str, folder: Path) -> list[str]:
    parts, names = text.split(","), []
    while parts:
        joined = ((count, ",".join(parts[:count])) for count in range(len(parts), 0, -1))
        spellings = ((count, name) for count, whole in joined for name in (whole, whole.strip()))
        found = (each for each in spellings if os.path.isfile(folder / os.path.expanduser(each[1])))
        count, name = next(found, (1, parts[0].strip()))
        names.append(name)
        del parts[:count]
    return [name for name in names if name]


def named_start(given: Any) -> Any:
    """Any text but the two names is a file."""
    return Path(given) if isinstance(given, str) and given not in ("existing", "random") else given
