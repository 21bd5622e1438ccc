"""Writing results so that a crash leaves the old file or the new one, never half of one.

On Windows, a table that is open in Excel cannot be replaced. Its new content goes into a spare file beside it.
"""

import errno
import glob
import hashlib
import json
import logging
import math
import os
import re
import time
from pathlib import Path
from typing import Any

import pandas as pd

from so_pyomo.errors import InputError
from so_pyomo.files.text import read_nested

FORMAT = 2  # of journals, and of the summaries of searches and studies; the other files are still of format 1
RETRIES_S = (0.02, 0.1, 0.3)  # virus scanners and sync clients hold a new file for a moment
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode("utf-8"))


def write_bytes(path: Path, content: bytes, *, durable: bool = False) -> None:
    """With `durable`, the content is on the disk before it replaces the old, so not even a power cut loses both."""
    partial = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        partial.write_bytes(content)
        if durable:
            with partial.open("ab") as file:
                os.fsync(file.fileno())
        put_in_place(partial, path)
    finally:
        partial.unlink(missing_ok=True)


def to_json(content: dict[str, Any], format_number: int = 1, *, only_ascii: bool = False) -> str:
    """Write strict JSON with a `format` number. NaN and infinity become null."""
    return json.dumps(_finite({"format": format_number, **content}), indent=2, ensure_ascii=only_ascii) + "\n"


def write_json(path: Path, content: dict[str, Any], format_number: int = 1) -> None:
    write_text(path, to_json(content, format_number))


def read_json(path: Path) -> dict[str, Any]:
    """Read back what `write_json` wrote."""
    text = read_nested(path)
    try:
        content = json.loads(text)
    except ValueError as error:
        raise InputError(f"{path}: cannot be read ({error}). Give a file that so-pyomo wrote.") from None
    if not isinstance(content, dict) or not isinstance(content.get("format"), int):
        raise InputError(f"{path}: has no 'format' number. Give a file that so-pyomo wrote.")
    if content["format"] > FORMAT:
        raise InputError(f"{path}: format {content['format']} comes from a later so-pyomo. Upgrade to open it.")
    return content


def text_fingerprint(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def write_csv(path: Path, table: pd.DataFrame) -> None:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    guarded = table.map(with_guard).rename(columns=with_guard)
    write_text(path, guarded.to_csv(index=False, lineterminator="\n"))


def without_guard(field: str) -> str:
    """Undo the apostrophe of `write_csv`."""
    return field[1:] if field.startswith("'") and field[1:].startswith(_FORMULA_STARTS) else field


def with_guard(field: Any) -> Any:
    return "'" + field if isinstance(field, str) and field.startswith(_FORMULA_STARTS) else field


def is_table(path: Path) -> bool:
    return path.suffix == ".csv"


def spares(path: Path) -> dict[int, Path]:
    """Find a table's spares by number, such as runs.new-1.csv for runs.csv."""
    found = path.parent.glob(f"{glob.escape(path.stem)}.new-*.csv") if is_table(path) else ()
    return {int(number[1]): file for file in found if (number := re.search(r"\.new-(\d+)$", file.stem))}


def newest(path: Path) -> Path:
    """Find the file that holds what was last written to this path."""
    return found[max(found)] if (found := spares(path)) else path


def move(source: Path, target: Path) -> bool:
    """Move a file, or return False if another program holds it or its target."""
    for pause_s in (0, *RETRIES_S):
        time.sleep(pause_s)
        try:
            source.replace(target)
        except PermissionError:
            continue
        return True
    return False


def put_in_place(written: Path, path: Path) -> None:
    held = [number for number, spare in spares(path).items() if not _remove(spare)]
    if not held and move(written, path):
        return
    if not is_table(path):
        raise PermissionError(errno.EACCES, "Permission denied", str(path))
    written.replace(spare := path.with_name(f"{path.stem}.new-{max(held, default=0) + 1}.csv"))
    logging.getLogger(__name__).warning(
        "%s is out of date, since another program has it or its spare open. The new table is %s.", path, spare.name
    )


def _remove(path: Path) -> bool:
    try:
        path.unlink(missing_ok=True)
    except PermissionError:
        return False
    return True


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
