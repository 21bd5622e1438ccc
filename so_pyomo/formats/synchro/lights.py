"""What each of a controller's links shows, in each phase and through one cycle of maximum greens."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from so_pyomo.formats.synchro.read.movements import LaneGroup
from so_pyomo.formats.synchro.read.notes import Notes
from so_pyomo.formats.synchro.read.plans import TimingPlan
from so_pyomo.formats.synchro.read.streets import Streets

GREEN, YELLOW, RED = "", "y", "r"  # after a phase's number, in the name of a stage


class Stage(NamedTuple):
    """A stage is a time in which no ring changes."""

    duration_s: float
    colours: dict[int, str]  # by running phase
    state: str

    @property
    def name(self) -> str:
        """Name the stage by its phases and their colours, such as 2y+6."""
        return "+".join(f"{number}{colour}" for number, colour in self.colours.items())

    @property
    def is_green(self) -> bool:
        return set(self.colours.values()) == {GREEN}


class ControllerLights:
    """These are one controller's lights. `links` has a movement once per lane, in the order of a state's letters."""

    def __init__(self, plan: TimingPlan, nodes: Sequence[str], streets: Streets, notes: Notes) -> None:
        self.plan, self.nodes, self._streets = plan, nodes, streets
        self._movements = []
        for movement in (each for node in nodes for each in streets.movements[node] if not each.is_free):
            if plan.phases.keys() & movement.phases:
                self._movements.append(movement)
            else:
                notes.add("Looks wrong: movements that no phase serves. They yield instead", str(movement))
        self.links = [movement for movement in self._movements for _ in movement.lanes]
        self._greens = {
            movement: {n: self._green(movement, n) for n in movement.phases if n in plan.phases}
            for movement in self._movements
        }

    def with_plan(self, plan: TimingPlan) -> "ControllerLights":
        return ControllerLights(plan, self.nodes, self._streets, Notes())

    def state(self, number: int) -> str:
        """Return the state that one phase shows alone."""
        return self._state({movement: greens.get(number, "r") for movement, greens in self._greens.items()})

    def stages(self) -> list[Stage]:
        plan, changes_s = self.plan, {self.plan.cycle_s}
        for number, start_s in plan.starts_s.items():
            yellow_at_s = start_s + plan.green_s(number)
            changes_s |= {round(each, 3) for each in (start_s, yellow_at_s, yellow_at_s + plan.phases[number].yellow_s)}
        stages = []
        for start_s, end_s in pairwise(sorted(changes_s)):
            colours = self._colours((start_s + end_s) / 2)
            state = self._state({movement: self._letter(movement, colours) for movement in self._movements})
            stages.append(Stage(round(end_s - start_s, 3), colours, state))
        return stages

    def _state(self, letters: dict[LaneGroup, str]) -> str:
        """Build a state. A turn on red waits while a foe may go and yield, or in SUMO each would yield to the other."""
        for turn in (movement for movement in letters if movement.turns_on_red and letters[movement] == "r"):
            if not any(letter in "gs" and self._meet(turn, foe) for foe, letter in letters.items()):
                letters[turn] = "s"
        return "".join(letters[movement] for movement in self.links)

    def _colours(self, time_s: float) -> dict[int, str]:
        plan, colours = self.plan, {}
        for number, start_s in plan.starts_s.items():
            if 0 <= time_s - start_s < plan.splits_s[number]:
                past_green_s = time_s - start_s - plan.green_s(number)
                colours[number] = (
                    GREEN if past_green_s < 0 else YELLOW if past_green_s < plan.phases[number].yellow_s else RED
                )
        return colours

    def _letter(self, movement: LaneGroup, colours: dict[int, str]) -> str:
        """Pick a movement's light. Protected phases rule, and green outlasts a change if what follows is no worse."""
        plan, greens = self.plan, self._greens[movement]
        if not (running := [number for number in colours if number in greens]):
            return "r"
        letters = []
        for number in (n for n in running if greens[n] == min(greens[other] for other in running)):  # G before g
            following = self._colours((plan.starts_s[number] + plan.splits_s[number] + 0.01) % plan.cycle_s)
            goes_on = any(greens.get(n, "r") <= greens[number] for n, colour in following.items() if colour == GREEN)
            letters.append(greens[number] if colours[number] == GREEN or goes_on else colours[number])
        return min(letters, key="Ggyr".index)

    def _green(self, movement: LaneGroup, number: int) -> str:
        """Return G, or g if a foe with as good a claim can be green too. SUMO has detectors only for G."""
        has_rival = any(
            _claim(foe, other) >= _claim(movement, number) and self._meet(movement, foe)
            for foe in self._movements
            for other in foe.phases
            if other in self.plan.phases and self.plan.may_overlap(number, other)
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
