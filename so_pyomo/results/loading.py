"""Reading a search's result back from its folder."""

import re
from pathlib import Path

import pandas as pd

from so_pyomo.arguments import Argument, documented
from so_pyomo.errors import InputError
from so_pyomo.files.output import newest
from so_pyomo.files.tables.spreadsheet import header_naming
from so_pyomo.files.text import read_text
from so_pyomo.report.folder import Saved, read_frame
from so_pyomo.results.result import TABLES, Result
from so_pyomo.stored.migration import columns_to_migrate
from so_pyomo.stored.rejection import REJECTED_TIMINGS
from so_pyomo.stored.sheet_columns import REJECTED_SHEET

# A file does not say what a column holds, and an id such as 007 must stay text. Every other column has numbers.
_TEXTS = re.compile(
    "signal|approach|heading|links?|road|next_road|node|turn|movements?|mode|classes|name|kind|finding|index|plan|limit|"
    "demand|street|unit|step|simulator|phases|(solver_)?status|"
    "(state|control|level_of_service|recall|offset_reference|is_reference|movements)(_before|_after)?"
)
_TRUTHS = re.compile(
    "varies|actuated(_before)?|accepted|growth|starved|is_plan|solve_failed|worse_off|against_guideline|coordinated_phase"
)
_WHOLE = re.compile(
    "direction|signals|run|seeds?|teleports|collisions|emergency_stops|lock_ups|vehicles|(nema_)?phase|opposing_lanes|"
    "(place|barrier|ring|position)(_before|_after)?"
)
_TEXTS_OF = {"protection.csv": ("before", "after")}
_OF_TIMINGS = {"ring"}  # there, a phase that both rings share has "1 2"


@documented({"folder": Argument("The --out of `optimize`, or a cell of a study.")})
def load_result(folder: str | Path) -> Result:
    """Read back what `optimize` returned, but for its `model`. A table that the folder lacks is empty."""
    summary = read_search_summary(folder := Path(folder))
    files = {name: f"{name}.csv" for name in TABLES}
    files |= {"rejected_timings": REJECTED_TIMINGS, "rejected_timing_sheet": REJECTED_SHEET}
    tables = {name: _table(folder / file) for name, file in files.items()}
    plan, rejected = (
        summary[key] and read_text(folder / Path(summary[key]).name) for key in ("plan_file", "rejected_file")
    )
    content = {key: value for key, value in summary.items() if key != "format"}
    return Result(summary=content, plan_text=plan, rejected_text=rejected, **tables)


def read_search_summary(folder: Path) -> Saved:
    if not (folder / "summary.json").is_file():
        raise InputError(f"{folder}: holds no summary.json. Give the --out folder of `optimize`.")
    if (summary := Saved(folder / "summary.json"))["kind"] != "signals":
        raise InputError(f"{folder}: holds results of the kind '{summary['kind']}'. Give those of one `optimize`.")
    return summary


def _table(path: Path) -> pd.DataFrame:
    if not newest(path).is_file():
        return pd.DataFrame()
    names = header_naming(
        newest(path), ["signal", "plan", "run", "name", "mode", "node", "demand", "direction", "cycle_s"]
    ).names
    names += [name for name in columns_to_migrate(path) if name not in names]
    truths = list(filter(_TRUTHS.fullmatch, names))
    texts = [name for name in names if _TEXTS.fullmatch(name) or name in (*_OF_TIMINGS, *_TEXTS_OF.get(path.name, ()))]
    table = read_frame(path, [*texts, *truths], [name for name in names if name not in (*texts, *truths)])[names]
    for name in truths:
        table[name] = table[name].str.lower().map({"true": True, "false": False})
    for name in (name for name in names if _WHOLE.fullmatch(name) and name not in texts):
        if (table[name].dropna() % 1 == 0).all():
            table[name] = table[name].astype("Int64" if table[name].hasnans else int)
    return table.astype(dict.fromkeys(texts, str))
