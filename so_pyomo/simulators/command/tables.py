"""A network and its signals as a folder of tables. What is written reads back exactly."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TypeVar

from so_pyomo.control.program import Program
from so_pyomo.errors import InputError
from so_pyomo.files.output import spares, write_text
from so_pyomo.simulators.command import phases, traffic
from so_pyomo.simulators.command.folder import OPTIONAL, REQUIRED, files_in, find_tables, is_singular, table_of
from so_pyomo.simulators.command.reader import Reader, read_with_notes
from so_pyomo.traffic.network import Network

Read = TypeVar("Read")


@dataclass(frozen=True)
class Tables:
    network: Network
    programs: dict[str, Program]
    files: dict[str, Path]  # by the table's name
    notes: tuple[str, ...]  # for the user
    guessed: dict[tuple[Path, str], str]  # as in Reader, unless the tables mean the same without those columns


def read_tables(folder: Path) -> Tables:
    files, notes = find_tables(folder)
    (network, programs), reader = read_with_notes(partial(_required, files))
    guessed = reader.guessed if _guesses_matter(files, reader, (network, programs)) else {}
    programs = _optional("crossings.csv", files, partial(phases.with_crossings, programs), reader) or programs
    with_platoons = _optional("platoons.csv", files, partial(traffic.with_platoons, network), reader)
    notes += [f"{path}: is read as {table}." for table, path in files.items() if is_singular(path)]
    network = with_platoons or traffic.with_estimated_platoons(network)
    return Tables(network, programs, files, (*notes, *reader.notes), guessed)


def require_no_tables(folder: Path) -> None:
    in_the_way = [spare for name in (*REQUIRED, *OPTIONAL) for spare in spares(folder / name).values()]
    for path in files_in(folder) if folder.is_dir() else ():
        if path.name.lower() == table_of(path) or path in in_the_way:
            raise InputError(f"{path}: exists, and is never overwritten. Export to another folder.")


def write_tables(folder: Path, network: Network, programs: Mapping[str, Program]) -> None:
    require_no_tables(folder)
    texts = traffic.traffic_texts(network) | {"phases.csv": phases.phases_text(programs)}
    if any(program.crossing_lengths_m for program in programs.values()):
        texts["crossings.csv"] = phases.crossings_text(programs)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in texts.items():
            write_text(folder / name, text)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written ({error.strerror}). Export to another folder.") from None


def _required(files: Mapping[str, Path], reader: Reader) -> tuple[Network, dict[str, Program]]:
    programs = phases.read_phases(files["phases.csv"], reader)
    return traffic.read_traffic(files["lanes.csv"], files["turns.csv"], programs, reader), programs


def _guesses_matter(files: Mapping[str, Path], reader: Reader, read: tuple[Network, dict[str, Program]]) -> bool:
    try:
        return bool(reader.guessed) and _required(files, Reader(declined=reader.guessed)) != read
    except InputError:
        return True


def _optional(table: str, files: dict[str, Path], read: Callable[[Path, Reader], Read], reader: Reader) -> Read | None:
    """Read an optional table. A file with only nearly its name may hold something else, and leaves `files` if so."""
    if table not in files:
        return None
    try:
        content = read(files[table], own := Reader())
    except InputError as error:
        if not is_singular(files[table]):
            raise
        reader.notes.append(f"{files.pop(table)}: is not read. It would be {table}, but for this: {error}")
        return None
    reader.notes += own.notes
    return content
