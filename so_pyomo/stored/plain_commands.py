"""Format 1 held --command and --scheduler as they were typed. This module takes their secrets out."""

import csv
import io
import json
import shlex
from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path
from typing import Any

from so_pyomo.errors import InputError
from so_pyomo.files.output import read_json, write_text
from so_pyomo.files.owned import ours, writing
from so_pyomo.files.quoting import split_command
from so_pyomo.files.secrets import sealed_command, shown_command, without_arguments, without_password

_PRINTED = ("error", "status", "warnings")  # these may quote what the command printed
_FILES = ("summary.json", "runs.csv", "validation.csv", "journal.jsonl")


def is_plain(command: Any) -> bool:
    """Every command that ran has this placeholder, and no sealed one has."""
    return isinstance(command, str) and "{plan}" in command


def plain_commands(folder: Path) -> set[str]:
    """Find the commands in the summary of a search, or in the cells and the table of a study."""
    found: list[Any] = []
    for path in (folder / "summary.json", *folder.glob("cells/*/summary.json")):
        with suppress(InputError):
            found.append(read_json(path).get("options", {}).get("command"))
    if (path := folder / "results.csv").is_file():
        found += [row.get("command") for row in csv.DictReader(io.StringIO(_text(path)))]
    return set(filter(is_plain, found))


def without_secrets(value: Any, commands: Collection[str], key: str = "") -> Any:
    """Hide the commands' arguments and a scheduler's password in a value that is stored under `key`."""
    if isinstance(value, dict):
        return {name: without_secrets(item, commands, name) for name, item in value.items()}
    if isinstance(value, list):
        return [without_secrets(item, commands, key) for item in value]
    if not isinstance(value, str):
        return value
    if key == "command_line":
        words = shlex.split(value)
        hide: dict[str, Callable[[str], str]] = {"--command": shown_command, "--scheduler": without_password}
        return shlex.join(hide.get(flag, str)(word) for flag, word in zip(["", *words], words, strict=False))
    for command in sorted(commands, key=len, reverse=True):
        value = value.replace(command, sealed_command(command))
        if key in _PRINTED and value != "ok":
            value = without_arguments(value, split_command(command)[1:])
    return without_password(value) if key == "scheduler" else value


def erase_secrets(folder: Path, commands: Collection[str]) -> None:
    """Rewrite those of our files in a search's folder that may hold the commands."""
    names = ours(folder, _FILES)
    with writing(folder, [name for name in names if name in _FILES]):
        for path in (folder / name for name in names):
            with suppress(ValueError):  # whoever reads a damaged file says what is wrong with it
                write_text(path, _erased(path, commands))


def _erased(path: Path, commands: Collection[str]) -> str:
    if path.suffix == ".json":
        return json.dumps(without_secrets(json.loads(_text(path)), commands), indent=2) + "\n"
    if path.suffix == ".jsonl":
        *lines, _torn = _text(path).split("\n")
        return "".join(json.dumps(without_secrets(json.loads(line), commands)) + "\n" for line in lines)
    header, *rows = csv.reader(io.StringIO(_text(path)))
    hidden = ([without_secrets(field, commands, key) for key, field in zip(header, row, strict=False)] for row in rows)
    csv.writer(table := io.StringIO(), lineterminator="\n").writerows([header, *hidden])
    return table.getvalue()


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")
