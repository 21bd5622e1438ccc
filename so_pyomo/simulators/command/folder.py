"""This module finds which file of a folder holds which table."""

from pathlib import Path

from so_pyomo.errors import InputError
from so_pyomo.files.tables.near_names import nearest, words
from so_pyomo.files.tables.workbook import is_workbook, read_sheets

REQUIRED = ("lanes.csv", "turns.csv", "phases.csv")
OPTIONAL = ("platoons.csv", "crossings.csv")
_READ = (".csv", ".xlsx", ".xls")
_TABULAR = (*_READ, ".tsv", ".tab", ".txt", ".dat", ".cvs", ".xlsm", ".xlsb", ".ods", ".numbers", ".gz", "")
_RELATED = {"crossings.csv": ("crosswalk", "xing"), "turns.csv": ("movement",)}


def table_of(path: Path) -> str | None:
    """Name the table that a file stands for, in any letter case, singular or plural, as CSV or a workbook."""
    name = path.stem.strip().lower().removesuffix("s") + "s.csv"
    return name if name in (*REQUIRED, *OPTIONAL) and path.suffix.lower() in _READ else None


def is_singular(path: Path) -> bool:
    return not path.stem.strip().lower().endswith("s")


def files_in(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if not path.name.startswith((".", "~$")))  # editors' locks
    except OSError as error:
        raise InputError(f"{folder}: cannot be read ({error.strerror}). Check the path.") from None


def find_tables(folder: Path) -> tuple[dict[str, Path], list[str]]:
    """Return each table's file, and notes on the files that are like one and are not read."""
    paths, files, notes = files_in(folder), dict[str, Path](), []
    for path in sorted(filter(table_of, paths), key=_rank):
        if (table := table_of(path)) and (first := files.setdefault(table, path)) != path:
            if first.name.lower() == path.name.lower():
                raise InputError(f"{folder}: has both {first.name} and {path.name}. Keep one of them.")
            notes.append(f"{path}: is not read, since {first.name} is there too. Keep one of them.")
    spare = [path for path in paths if not table_of(path) and path.suffix.lower() in _TABULAR and not path.is_dir()]
    lacking = [table for table in (*REQUIRED, *OPTIONAL) if table not in files]
    near = {path: table for path in spare if (table := _may_be(path.stem, lacking))}
    if missing := [table for table in REQUIRED if table in lacking]:
        cures = [f"If {path.name} is that table, {_save_as(t)}" for path, t in near.items() if t == missing[0]]
        cures.append(f"Give a .sumocfg, or a folder with {', '.join(REQUIRED)}, or with those as .xlsx files.")
        raise InputError(f"{folder}: has no {missing[0]}. {cures[0]}")
    notes += [
        f"{path}: is not read. If it holds the {Path(table).stem}, {_save_as(table)}" for path, table in near.items()
    ]
    for path in filter(is_workbook, (files[table] for table in REQUIRED)):
        sheets = {sheet: table for sheet in read_sheets(path) if (table := _may_be(sheet, lacking))}
        notes += [f"{path}: the sheet '{s}' is not read. To use it, {_save_as(t)}" for s, t in sheets.items()]
    return dict(sorted(files.items(), key=lambda item: item[1])), notes


def _rank(path: Path) -> tuple[bool, int, bool]:
    """A CSV file comes before the workbook that it was saved from."""
    return is_singular(path), _READ.index(path.suffix.lower()), path.stem != path.stem.strip()


def _may_be(name: str, tables: list[str]) -> str | None:
    stems = {table: words(table)[0] for table in tables}
    return nearest(name, {table: (stem, stem[:-1], *_RELATED.get(table, ())) for table, stem in stems.items()})


def _save_as(table: str) -> str:
    return f"save it as {table} or {Path(table).stem}.xlsx."
