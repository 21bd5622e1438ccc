"""The folder that `evaluate --out` writes."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from so_pyomo.files.folder import check_folder, replacing
from so_pyomo.files.output import write_csv, write_json
from so_pyomo.files.owned import require_ours, writing
from so_pyomo.report import DRAWINGS, PAGE, write_report
from so_pyomo.results.drawings import write_drawings
from so_pyomo.results.evidence import Checks
from so_pyomo.traffic.geometry import Geometry

KIND = "evaluation"
TABLES = ["plans", "validation", "modes", "limits", "demands", "movements", "approaches", "corridor"]
TABLES += ["timing_sheet", "count_check"]
_FILES = ["summary.json", PAGE, DRAWINGS, *(f"{name}.csv" for name in TABLES)]


def require_free(folder: Path, inputs: Collection[Path], overwrite: bool) -> None:
    check_folder(folder, KIND, inputs, overwrite)
    require_ours(folder, _FILES)


def write_folder(
    folder: Path, summary: dict[str, Any], tables: Mapping[str, pd.DataFrame], geometry: Geometry | None, checks: Checks
) -> None:
    require_ours(folder, _FILES)
    with writing(folder, _FILES), replacing(folder, _FILES):
        write_drawings(folder, geometry, checks.runs)
        for name in TABLES:
            write_csv(folder / f"{name}.csv", tables[name])
        write_json(folder / "summary.json", {"kind": KIND} | summary)
    write_report(folder)
