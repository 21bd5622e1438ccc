"""Reading results back, also after a spreadsheet has saved them."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from so_pyomo.errors import InputError
from so_pyomo.files.output import newest, read_json
from so_pyomo.files.tables.spreadsheet import read_table
from so_pyomo.stored.migration import migrated_table, read_summary


class Saved(dict[str, Any]):
    """This holds a JSON file's content, and says what is wrong when an entry is missing."""

    def __init__(self, path: Path) -> None:
        super().__init__(read_summary(path.parent) if path.name == "summary.json" else read_json(path))
        self._path = path

    def __missing__(self, key: str) -> Any:
        raise InputError(f"{self._path}: has no '{key}'. Run the command that wrote it again.")


def read_frame(path: Path, texts: Sequence[str], numbers: Sequence[str], optional: Sequence[str] = ()) -> pd.DataFrame:
    """Read a table. Ids such as 007 and NA stay text, an empty number is NaN, and `optional` columns may be missing."""

    def read(later: list[str]) -> pd.DataFrame:
        may_lack = [*optional, *later]
        rows = read_table(newest(path), [name for name in (*texts, *numbers) if name not in may_lack], may_lack)
        columns = {name: pd.Series([row.text(name) for row in rows], dtype=object) for name in texts}
        columns |= {name: pd.Series([row.number(name, math.nan) for row in rows], dtype=float) for name in numbers}
        return pd.DataFrame(columns)

    return migrated_table(path, [*texts, *numbers], read, read_frame)


def read_line(text: str) -> list[tuple[float, float]]:
    """Read the points of a line from text such as "x,y x,y"."""
    return [(float(x), float(y)) for x, y in (point.split(",") for point in text.split())]
