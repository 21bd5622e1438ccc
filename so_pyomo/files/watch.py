"""Noticing that an input file changes while it is in use."""

import hashlib
import threading
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from so_pyomo.errors import InputError, SimulationError

T = TypeVar("T")
Stamp = tuple[int, ...] | None
_ATTEMPTS = 3
_CURE = "Undo that and carry on with --resume, or start again."


def stamp(path: Path) -> Stamp:
    """Return what any write to a file changes, without reading it. A missing file has None."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino


def content_hash(path: Path) -> str | None:
    """Hash a file, or return None if it cannot be read."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()[:16]
    except OSError:
        return None


def require_unwritten(stamps: Mapping[Path, Stamp]) -> None:
    """Stop if a file was written since its stamp was taken, which was before it was read."""
    for path, before in stamps.items():
        if stamp(path) != before:
            raise InputError(f"{path}: changed while it was being read. Try again once it is saved.")


class Watch:
    """A watch holds files to the content that they had when they were added. A check costs one `stat` for each."""

    def __init__(self, files: Iterable[Path] = ()) -> None:
        self._known: dict[Path, tuple[Stamp, str | None]] = {}
        self._lock = threading.Lock()
        self.add(files)

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy watches nothing, since a cluster's worker runs on files of its own."""
        return Watch, ()

    def add(self, files: Iterable[Path]) -> None:
        with self._lock:
            for path in map(Path.absolute, files):
                if path not in self._known:
                    self._known[path] = stamp(path), content_hash(path)

    def check(self) -> dict[Path, Stamp]:
        """Raise InputError if a file has other content. The stamps that come back show who else was written."""
        with self._lock:
            for path, (before, content) in self._known.items():
                if (now := stamp(path)) != before:
                    if content_hash(path) != content:
                        raise InputError(f"{path}: changed while it was in use, so no later run counts. {_CURE}")
                    self._known[path] = now, content
            return {path: now for path, (now, _) in self._known.items()}

    def during(self, run: Callable[[], T]) -> T:
        """Return the outcome of a run that saw the files as they were added.

        A file that was written meanwhile and has its old content may have had another, so that run is made again.
        """
        for _ in range(_ATTEMPTS):
            before = self.check()
            try:
                outcome = run()
            except (SimulationError, InputError, OSError):
                if not (written := self._written_since(before)):
                    raise
            else:
                if not (written := self._written_since(before)):
                    return outcome
        raise InputError(
            f"{written}: is written during every run. Stop whatever writes it, and carry on with --resume."
        )

    def _written_since(self, before: Mapping[Path, Stamp]) -> Path | None:
        now = self.check()
        return next((path for path in before if now[path] != before[path]), None)
