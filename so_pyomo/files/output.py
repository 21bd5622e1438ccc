"""Writing results so that a crash leaves the old file or the new one, never half of one."""

import json
import math
import os
from pathlib import Path
from typing import Any

import pandas as pd

from so_pyomo.errors import InputError
from so_pyomo.files.spare import put_in_place
from so_pyomo.files.text import read_nested

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode("utf-8"))


def write_bytes(path: Path, content: bytes) -> None:
    partial = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        partial.write_bytes(content)
        put_in_place(partial, path)
    finally:
        partial.unlink(missing_ok=True)


def to_json(content: dict[str, Any], format_number: int = 1, *, only_ascii: bool = False) -> str:
    """Strict JSON with a `format` number. NaN and infinity become null."""
    return json.dumps(_finite({"format": format_number, **content}), indent=2, ensure_ascii=only_ascii) + "\n"


def write_json(path: Path, content: dict[str, Any], format_number: int = 1) -> None:
    write_text(path, to_json(content, format_number))


def read_json(path: Path, newest_format: int = 1) -> dict[str, Any]:
    """Read back what `write_json` wrote."""
    text = read_nested(path)
    try:
        content = json.loads(text)
    except ValueError as error:
        raise InputError(f"{path}: cannot be read ({error}). Give a file that so-pyomo wrote.") from None
    if not isinstance(content, dict) or not isinstance(content.get("format"), int):
        raise InputError(f"{path}: has no 'format' number. Give a file that so-pyomo wrote.")
    if content["format"] > newest_format:
        raise InputError(f"{path}: format {content['format']} comes from a later so-pyomo. Upgrade to open it.")
    return content


def write_csv(path: Path, table: pd.DataFrame) -> None:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    guarded = table.map(with_guard).rename(columns=with_guard)
    write_text(path, guarded.to_csv(index=False, lineterminator="\n"))


def without_guard(field: str) -> str:
    """Undo the apostrophe of `write_csv`."""
    return field[1:] if field.startswith("'") and field[1:].startswith(_FORMULA_STARTS) else field


def with_guard(field: Any) -> Any:
    return "'" + field if isinstance(field, str) and field.startswith(_FORMULA_STARTS) else field


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
