"""An imported controller's cabinet: the links that SUMO's signal has beyond those of the street.

SUMO's NEMA controller takes a phase's calls from the lanes of its G links, one detector to a lane, and that detector
may lie anywhere. So each detector gets a link of its own, on a lane that no traffic uses.
"""

from typing import NamedTuple

from so_pyomo.control.parameter import JsonParameter
from so_pyomo.control.program import CABINET

STAND_IN_ID = "stand-in."  # starts the id of all that a cabinet adds to SUMO's files
LONGEST_PASSAGE_S = 5  # a push button has a detector for each whole passage time up to this


class Detector(NamedTuple):
    links: tuple[int, ...]  # those of its lane
    phases: tuple[int, ...] | None  # that it calls and extends; None if they follow from its lane's greens
    is_at_stop_line: bool


class Cabinet(JsonParameter):
    """Its links follow the street's in this order: detectors, lamps, and a gate and a door for each button.

    A lamp shows one phase's colour. A button's calls are stand-in vehicles, which pass its gate while the phase is
    red, wait at its door, and then crawl over a detector for as long as pedestrians cross.
    """

    key = CABINET

    street_links: int
    lamps: tuple[int, ...]  # by phase number
    detectors: tuple[Detector, ...] = ()
    buttons: tuple[int, ...] = ()

    @property
    def size(self) -> int:
        return len(self.detectors) + len(self.lamps) + 2 * len(self.buttons)

    def lamp(self, number: int) -> int:
        return self.street_links + len(self.detectors) + self.lamps.index(number)

    def gate_and_door(self, number: int) -> tuple[int, int]:
        gate = self.street_links + len(self.detectors) + len(self.lamps) + 2 * self.buttons.index(number)
        return gate, gate + 1


def button_name(number: int) -> str:
    return f"button{number}"


def part_id(signal: str, *names: object) -> str:
    """Name a part of a signal's cabinet, such as stand-in.125.button2.door."""
    return STAND_IN_ID + ".".join(map(str, (signal, *names)))


def signal_of(part: str) -> str:
    """Return the signal whose cabinet has the part with this id, or "". An imported signal's id is a number."""
    return part.split(".")[1] if part.startswith(STAND_IN_ID) else ""
