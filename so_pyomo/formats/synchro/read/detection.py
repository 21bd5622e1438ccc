"""Reads where a controller's detectors lie, and which phases they call."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from so_pyomo.formats.synchro.read.movements import LaneGroup
from so_pyomo.formats.synchro.read.streets import FOOT_M
from so_pyomo.formats.synchro.read.utdf import Table, Utdf

USUAL_ZONE_M = 50 * FOOT_M  # the default that the files show
WAITING_M = (1.0, 1.5)  # from the stop line: a zone over this stretch sees the first vehicle that waits in SUMO
STOP_LINE_ZONE_M = 3.0  # a judgement: the shortest zone that is sure to
MOST_DETECTORS, FARTHEST = 9, 10_000


class Zone(NamedTuple):
    """Describe one detector on one lane."""

    links: tuple[int, ...]  # those of its lane
    setback_m: float  # from the stop line to its nearer end
    length_m: float
    phases: tuple[int, ...]
    is_through: bool = False

    @property
    def is_at_stop_line(self) -> bool:
        return self.setback_m <= WAITING_M[0] and self.setback_m + self.length_m >= WAITING_M[1]


def read_zones(file: Utdf, links: Sequence[LaneGroup], unit_m: float) -> list[Zone]:
    """`links` has a movement once per lane. A lane with nothing at its stop line gets a zone there with no phases."""
    lanes: dict[tuple[object, int], list[int]] = defaultdict(list)
    for index, movement in enumerate(links):
        lanes[movement.approach, movement.lanes[index - links.index(movement)]].append(index)
    zones = []
    for indices in lanes.values():
        table = file.table("Lanes", links[indices[0]].node)
        # Only the lane group that owns a lane has detectors in the file.
        owner = max((links[n] for n in indices), key=lambda m: (table.number("Lanes", m.name, 0) > 0, m.turn == "T"))
        phases, is_through = _phases(table, owner), any(links[n].turn == "T" for n in indices)
        own = [Zone(tuple(indices), *place, phases, is_through) for place in _places_m(table, owner.name, unit_m)]
        has_one = any(zone.is_at_stop_line for zone in own)
        zones += own if has_one else [*own, Zone(tuple(indices), 0.0, STOP_LINE_ZONE_M, ())]
    return zones


def _phases(table: Table, movement: LaneGroup) -> tuple[int, ...]:
    if not table.text("DetectPhase1", movement.name):
        return movement.protected or movement.permitted
    numbers = (table.whole(f"DetectPhase{n}", movement.name, 0, low=-1) for n in range(1, 5))
    return tuple(sorted({number for number in numbers if number > 0}))


def _places_m(table: Table, column: str, unit_m: float) -> list[tuple[float, float]]:
    """List each detector's setback and length. A part that lies beyond the stop line is left out."""
    listed = [n for n in range(1, MOST_DETECTORS + 1) if table.text(f"DetectSize{n}", column)]
    places_m = []
    for n in range(1, table.whole("numDetects", column, max(listed, default=1), high=MOST_DETECTORS) + 1):
        near_m = unit_m * table.number(f"DetectPos{n}", column, 0, low=-FARTHEST, high=FARTHEST)
        far_m = near_m + unit_m * table.number(f"DetectSize{n}", column, USUAL_ZONE_M / unit_m, high=FARTHEST)
        if far_m > (near_m := max(near_m, 0.0)):
            places_m.append((near_m, far_m - near_m))
    return places_m
