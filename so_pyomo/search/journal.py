"""An append-only record of finished runs: one JSON object a line, the first of which describes the search."""

import json
import os
import threading
from pathlib import Path
from typing import Any

from so_pyomo.errors import InputError
from so_pyomo.files.output import FORMAT, write_bytes

JOURNAL = "journal.jsonl"


class Journal:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.header: dict[str, Any] | None = None
        self.entries: dict[str, dict[str, Any]] = {}
        self._lock = threading.Lock()
        self._whole_bytes = 0  # anything beyond is a torn line
        if path.exists():
            self._read()

    def begin(self, header: dict[str, Any]) -> None:
        self.header = {"format": FORMAT, **header}
        self._append(self.header)

    def rewrite(self, header: dict[str, Any], entries: dict[str, dict[str, Any]]) -> None:
        """Replace the whole file in one step, so that a crash leaves either the old journal or the new one."""
        content = b"".join(map(_line, [header, *({"key": key, **entry} for key, entry in entries.items())]))
        write_bytes(self.path, content, durable=True)
        self.header, self.entries, self._whole_bytes = header, entries, len(content)

    def record(self, key: str, entry: dict[str, Any]) -> None:
        self._append({"key": key, **entry})
        self.entries[key] = entry

    def _read(self) -> None:
        *lines, _torn = self.path.read_bytes().split(b"\n")
        for number, line in enumerate(lines, start=1):
            try:
                entry = json.loads(line)
                if number > 1:
                    self.entries[entry.pop("key")] = entry
                elif entry["format"] <= FORMAT:
                    self.header = entry
            except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
                if number == len(lines):
                    return
                raise InputError(
                    f"{self.path}, line {number}: damaged. Delete that line and resume; its run will be made again."
                ) from None
            if self.header is None:
                raise InputError(f"{self.path}: format {entry['format']} comes from a later so-pyomo. Upgrade.")
            self._whole_bytes += len(line) + 1

    def _append(self, entry: dict[str, Any]) -> None:
        line = _line(entry)
        try:
            with self._lock, self.path.open("ab") as file:
                file.truncate(self._whole_bytes)
                file.write(line)
                file.flush()
                os.fsync(file.fileno())
                self._whole_bytes += len(line)
        except OSError as error:
            raise InputError(
                f"{self.path}: cannot be written ({error.strerror}). Free some space, then carry on with --resume."
            ) from None


def _line(entry: dict[str, Any]) -> bytes:
    return json.dumps(entry, separators=(",", ":")).encode() + b"\n"
