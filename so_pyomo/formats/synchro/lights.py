"""What each of a controller's links shows in each of its phases."""

import math
from collections.abc import Sequence
from dataclasses import replace

from so_pyomo.control.sheets.sheet import TimingSheet
from so_pyomo.formats.synchro.read.movements import LaneGroup
from so_pyomo.formats.synchro.read.notes import Notes
from so_pyomo.formats.synchro.read.streets import Streets


class ControllerLights:
    """These are one controller's lights. `links` has a movement once per lane, in the order of a state's letters."""

    def __init__(self, sheet: TimingSheet, nodes: Sequence[str], streets: Streets, notes: Notes) -> None:
        self.sheet, self.nodes, self._streets = sheet, nodes, streets
        self._movements = []
        for movement in (each for node in nodes for each in streets.movements[node] if not each.is_free):
            if sheet.phases.keys() & movement.phases:
                self._movements.append(movement)
            else:
                notes.add("Looks wrong: movements that no phase serves. They yield instead", str(movement))
        self.links = [movement for movement in self._movements for _ in movement.lanes]
        self.sheet = replace(sheet, phases={n: replace(row, state=self._state(n)) for n, row in sheet.phases.items()})
        for turn in (movement for movement in self._movements if movement.turn in "LR"):
            for number in (n for n in turn.protected if n in sheet.phases and self._green(turn, n) == "g"):
                text = "Looks wrong: protected turns yield, since the file lets their foes run in the same phase"
                notes.add(text, f"{turn} in phase {number}")

    def _state(self, number: int) -> str:
        """Build a state. A turn on red waits while a foe may go and yield, or in SUMO each would yield to the other."""
        letters = {each: self._green(each, number) if number in each.phases else "r" for each in self._movements}
        for turn in (movement for movement in letters if movement.turns_on_red and letters[movement] == "r"):
            if not any(letter in "gs" and self._meet(turn, foe) for foe, letter in letters.items()):
                letters[turn] = "s"
        return "".join(letters[movement] for movement in self.links)

    def _green(self, movement: LaneGroup, number: int) -> str:
        """Return G, or g if a foe with as good a claim can be green too. SUMO has detectors only for G."""
        has_rival = any(
            _claim(foe, other) >= _claim(movement, number) and self._meet(movement, foe)
            for foe in self._movements
            for other in foe.phases
            if other in self.sheet.phases and self.sheet.may_overlap(number, other)
        )
        return "g" if has_rival else "G"

    def _meet(self, first: LaneGroup, second: LaneGroup) -> bool:
        """Say whether two paths merge or cross. Around a junction, each road's way out comes just before its way in."""
        if first.node != second.node or first.up == second.up:
            return False

        def place(neighbour: str, is_entry: bool) -> float:
            return (self._streets.bearing(first.node, neighbour) + 1e-6 * is_entry) % math.tau

        low, high = sorted((place(first.up, True), place(first.dest, False)))
        crosses = (low < place(second.up, True) < high) != (low < place(second.dest, False) < high)
        return crosses or first.dest == second.dest


def _claim(movement: LaneGroup, number: int) -> tuple[bool, int]:
    is_protected = number in movement.protected or movement.turn == "T"
    return is_protected, ("URLT" if is_protected else "ULRT").index(movement.turn)
