"""What the report draws and no table holds: the roads, and the corridor's trajectories."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from so_pyomo.files.output import write_json
from so_pyomo.report import DRAWINGS
from so_pyomo.simulators.runner import Record
from so_pyomo.traffic.geometry import Geometry
from so_pyomo.traffic.measurement import TimeSpace


def write_drawings(folder: Path, geometry: Geometry | None, checks: Mapping[str, Sequence[Record]]) -> None:
    traced = {plan: records[0].measurement for plan, records in checks.items() if records}
    time_spaces = {plan: list(map(_time_space, first.time_spaces)) for plan, first in traced.items() if first}
    write_json(folder / DRAWINGS, {"geometry": geometry and _geometry(geometry), "time_spaces": time_spaces})


def _geometry(geometry: Geometry) -> dict[str, Any]:
    roads = {road: _line(shape) for road, shape in geometry.roads.items()}
    return vars(geometry) | {"roads": roads, "junctions": list(map(_line, geometry.junctions))}


def _time_space(time_space: TimeSpace) -> dict[str, Any]:
    return vars(time_space) | {"trajectories": [_line(points) for points in time_space.trajectories]}


def _line(points: Iterable[tuple[float, float]]) -> str:
    """Write a line's points as text, since the file gives each number in a list a line of its own."""
    return " ".join(f"{round(x, 1)},{round(y, 1)}" for x, y in points)
