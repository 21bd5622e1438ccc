"""The folder that `schedule` writes: its journal, its working files and its results."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, indent, tostring

from so_pyomo.errors import InputError
from so_pyomo.files.folder import protect_inputs, results_kind
from so_pyomo.files.output import write_bytes
from so_pyomo.files.owned import ours, remove_ours, require_ours, writing
from so_pyomo.report import DRAWINGS, PAGE
from so_pyomo.results.schedule import KIND, TABLES, plan_file, sheet_file, utdf_file
from so_pyomo.search.journal import JOURNAL, Journal
from so_pyomo.workflow.day import days
from so_pyomo.workflow.day.arguments import MOST_PLANS
from so_pyomo.workflow.storage import require_same_search

PLANS = "plans"
_NUMBERS, _EITHER = range(1, MOST_PLANS + 1), (False, True)
RESULTS = [
    *("summary.json", PAGE, DRAWINGS, *(f"{name}.csv" for name in TABLES)),
    *(plan_file(is_first, is_rejected) for is_first in _EITHER for is_rejected in _EITHER),
    *(sheet_file(number, is_rejected) for number in _NUMBERS for is_rejected in _EITHER),
    *map(utdf_file, _NUMBERS),
]


def plan_folder(folder: Path, number: int) -> Path:
    return folder / PLANS / str(number)


def open_journal(
    folder: Path, header: dict[str, Any], inputs: Collection[Path], resume: bool, overwrite: bool
) -> Journal:
    """Carry on in the folder's journal, or clear the folder of an earlier schedule and begin one."""
    protect_inputs(folder, [JOURNAL, *RESULTS], inputs)
    require_ours(folder, [JOURNAL, *RESULTS])
    journal = Journal(folder / JOURNAL) if resume or not overwrite else None
    if results_kind(folder) not in (None, KIND) or (journal and journal.header and KIND not in journal.header):
        raise InputError(f"{folder}: holds the results of another command. Give --out a new folder.")
    if resume and journal and journal.header:
        require_same_search(journal, journal.header, header)
        return journal
    if (present := ours(folder, [JOURNAL, *RESULTS])) and not overwrite:
        cure = "It has no journal to resume, so add" if resume else "Add --resume to carry on, or"
        raise InputError(f"{folder}: already holds {present[0]}. {cure} --overwrite to start again.")
    working = [
        path.relative_to(folder).as_posix() for own in (days.FOLDER, PLANS) for path in folder.glob(f"{own}/*.xml")
    ]
    if any(path.resolve().is_relative_to((folder / own).resolve()) for path in inputs for own in (days.FOLDER, PLANS)):
        raise InputError(f"{folder}: holds an input, which a new schedule would replace. Choose another --out.")
    for name in (*present, *ours(folder, working)):
        (folder / name).unlink()
    for own in filter(Path.is_dir, (plan_folder(folder, number) for number in _NUMBERS)):
        remove_ours(own)
    (journal := Journal(folder / JOURNAL)).begin(header)
    return journal


def write_working(folder: Path, files: Mapping[str, Element | str]) -> None:
    """Write files that runs read. One that would not change is not touched."""
    for name, content in files.items():
        if not isinstance(content, str):
            indent(content, "    ")
        text = content.encode() if isinstance(content, str) else tostring(content, "UTF-8", xml_declaration=True)
        if not ((folder / name).is_file() and (folder / name).read_bytes() == text):
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            with writing(folder, [name]):
                write_bytes(folder / name, text)
