"""Up to release 0.4, results held --command and --scheduler as they were typed. This takes their secrets out."""

import csv
import io
import json
import shlex
import shutil
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from so_pyomo.errors import InputError
from so_pyomo.files.output import read_json, write_text
from so_pyomo.files.owned import ours, writing
from so_pyomo.files.quoting import split_command
from so_pyomo.files.secrets import sealed_command, shown_command, without_arguments, without_password

_PRINTED = ("error", "status", "warnings")  # these may quote what the command printed
_TABLES = ("runs", "validation", "results", "replications", "progress", "cdf", "comparisons")
_FILES = ("summary.json", "journal.jsonl", *(f"{name}.csv" for name in _TABLES))


def is_plain(command: Any) -> bool:
    """Every command that ran has this placeholder, and no sealed one has."""
    return isinstance(command, str) and "{plan}" in command


def hide_secrets(folder: Path, commands: Collection[str]) -> None:
    """Rewrite those of our files in the folder that hold the commands."""
    names = ours(folder, _FILES)
    with writing(folder, [name for name in names if name in _FILES]):
        for name in names:
            _rewrite(folder / name, commands)


@contextmanager
def without_secrets(folder: Path) -> Iterator[Path]:
    """The folder itself, or a passing copy without the secrets if it has any."""
    summaries = [folder / "summary.json", *folder.glob("cells/*/summary.json")]
    options = [_options(path) for path in summaries]
    commands = {each["command"] for each in options if is_plain(each.get("command"))} | _in_grid(folder)
    addresses = [each["scheduler"] for each in options if each.get("scheduler")]
    if not commands and all(without_password(address) == address for address in addresses):
        yield folder
        return
    with TemporaryDirectory(prefix="so-pyomo-") as scratch:
        copy = Path(scratch, folder.resolve().name)
        for path in (
            path for summary in summaries for kind in ("json", "csv") for path in summary.parent.glob(f"*.{kind}")
        ):
            (target := copy / path.relative_to(folder)).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, target)
            if path.name == "summary.json" or (path.suffix == ".csv" and path.name.partition(".")[0] in _TABLES):
                _rewrite(target, commands)
        yield copy


def _options(summary: Path) -> dict[str, Any]:
    with suppress(InputError):
        return read_json(summary).get("options", {})
    return {}


def _in_grid(folder: Path) -> set[str]:
    """A study's table also names the commands whose cells failed."""
    rows = csv.DictReader(io.StringIO(_text(path))) if (path := folder / "results.csv").is_file() else ()
    return {row["command"] for row in rows if is_plain(row.get("command"))}


def _rewrite(path: Path, commands: Collection[str]) -> None:
    with suppress(ValueError, IndexError):  # whoever reads a damaged file says what is wrong with it
        if path.suffix == ".csv":
            header, *rows = csv.reader(io.StringIO(_text(path)))
            hidden = ([_hidden(*pair, commands) for pair in zip(header, row, strict=False)] for row in rows)
            csv.writer(table := io.StringIO(), lineterminator="\n").writerows([header, *hidden])
            write_text(path, table.getvalue())
        elif path.suffix == ".json":
            write_text(path, json.dumps(_hidden("", json.loads(_text(path)), commands), indent=2) + "\n")
        else:
            *lines, _torn = _text(path).split("\n")
            entries = (_hidden("", json.loads(line), commands) for line in lines)
            write_text(path, "".join(json.dumps(entry, separators=(",", ":")) + "\n" for entry in entries))


def _hidden(key: str, value: Any, commands: Collection[str]) -> Any:
    if isinstance(value, dict):
        return {name: _hidden(name, item, commands) for name, item in value.items()}
    if isinstance(value, list):
        return [_hidden(key, item, commands) for item in value]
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


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")
