"""A network and its signals as a folder of CSV tables. What is written reads back exactly."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from so_pyomo.control.program import Program
from so_pyomo.errors import InputError
from so_pyomo.files.output import write_text
from so_pyomo.simulators.command import phases, traffic
from so_pyomo.traffic.network import Network

REQUIRED = ("lanes.csv", "turns.csv", "phases.csv")
OPTIONAL = ("platoons.csv", "crossings.csv")


@dataclass(frozen=True)
class Tables:
    network: Network
    programs: dict[str, Program]
    files: dict[str, Path]  # by the table's name


def read_tables(folder: Path) -> Tables:
    files = _find_tables(folder)
    if missing := [name for name in REQUIRED if name not in files]:
        raise InputError(f"{folder}: has no {missing[0]}. Give a .sumocfg, or a folder with {', '.join(REQUIRED)}.")
    programs = phases.read_phases(files["phases.csv"])
    if "crossings.csv" in files:
        programs = phases.with_crossings(programs, files["crossings.csv"])
    network = traffic.read_traffic(files["lanes.csv"], files["turns.csv"], programs)
    if "platoons.csv" in files:
        return Tables(traffic.with_platoons(network, files["platoons.csv"]), programs, files)
    return Tables(traffic.with_estimated_platoons(network), programs, files)


def require_no_tables(folder: Path) -> None:
    if folder.is_dir() and (present := _find_tables(folder)):
        raise InputError(f"{next(iter(present.values()))}: exists, and is never overwritten. Export to another folder.")


def write_tables(folder: Path, network: Network, programs: Mapping[str, Program]) -> None:
    require_no_tables(folder)
    texts = {
        "lanes.csv": traffic.lanes_text(network),
        "turns.csv": traffic.turns_text(network),
        "phases.csv": phases.phases_text(programs),
        "platoons.csv": traffic.platoons_text(network),
    }
    if any(program.crossing_lengths_m for program in programs.values()):
        texts["crossings.csv"] = phases.crossings_text(programs)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in texts.items():
            write_text(folder / name, text)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written ({error.strerror}). Export to another folder.") from None


def _find_tables(folder: Path) -> dict[str, Path]:
    """In any letter case, as on Windows."""
    files: dict[str, Path] = {}
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: cannot be read ({error.strerror}). Check the path.") from None
    for path in paths:
        if (name := path.name.lower()) in (*REQUIRED, *OPTIONAL) and files.setdefault(name, path) != path:
            raise InputError(f"{folder}: has both {files[name].name} and {path.name}. Keep one of them.")
    return files
