"""A signal's turns: whether they are protected, and what traffic they yield to."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

from so_pyomo.control.program import GREEN, Program

# US practice considers protection once the turn's volume times the opposing one passes this, in (veh/h)².
GUIDELINE_ONE_LANE, GUIDELINE_MORE_LANES = 50_000, 100_000


@dataclass(frozen=True)
class PermissiveTurn:
    """Describe the links from one road into another, of which some yield today."""

    road: str
    kind: str  # left, right, U-turn or through
    links: tuple[int, ...]
    flow_veh_h: float
    opposing_veh_h: float
    opposing_lanes: int  # of through traffic

    def __str__(self) -> str:
        what = {"through": "through traffic", "U-turn": "U-turn"}.get(self.kind, f"{self.kind} turn")
        return f"the {what} on {named('link', self.links)}"

    @property
    def product(self) -> float:
        return self.flow_veh_h * self.opposing_veh_h

    @property
    def guideline(self) -> int:
        return GUIDELINE_MORE_LANES if self.opposing_lanes > 1 else GUIDELINE_ONE_LANE

    def protection(self, states: Iterable[str]) -> str:
        """Say whether the turn is "protected", "yielding" (permissive) or "both". All its links must agree."""
        lights = [{state[link] for link in self.links} for state in states]
        protected, yields = {"G"} in lights, any("g" in letters for letters in lights)
        return "both" if protected and yields else "yielding" if yields else "protected"


def greens_of(program: Program) -> list[str]:
    """Return the states of its phases that serve traffic."""
    phases = [program.phases[index] for index in program.order]
    return [phase.state for phase in phases if phase.duration_s and phase.serves_traffic]


def find_turns(program: Program, states: Collection[str], flows_veh_h: Mapping[int, float]) -> list[PermissiveTurn]:
    """`states` are the greens that may show, and the flows are by link index."""
    indices: dict[tuple[str, str, str], set[int]] = defaultdict(set)
    for index, links in program.links.items():
        for link in links:
            indices[link.road, link.next_road, link.turn].add(index)
    turns = []
    for (road, _, kind), own in indices.items():
        if permissive := [(link, state) for link in own for state in states if state[link] == "g"]:
            foes = {foe for link, state in permissive for foe in opposing(program, link) if state[foe] in GREEN}
            foes = {
                foe for foe in foes if any(link.turn != kind for link in program.links[foe])
            }  # not the turn opposite
            lanes = {link.lane for foe in foes for link in program.links[foe] if link.turn == "through"}
            flow, against = (sum(flows_veh_h.get(link, 0.0) for link in links) for links in (own, foes))
            turns.append(PermissiveTurn(road, kind, tuple(sorted(own)), flow, against, len(lanes)))
    return sorted(turns, key=lambda turn: turn.links)


def roads_of(program: Program, link: int) -> set[str]:
    return {each.road for each in program.links.get(link, ())}


def opposing(program: Program, link: int) -> set[int]:
    """Return the foes that carry vehicles from other roads."""
    return {foe for foe in program.foes.get(link, ()) if roads_of(program, foe) - roads_of(program, link)}


def oncoming(program: Program, link: int) -> set[int]:
    """Return the through traffic that a turn must cross or join."""
    if all(each.turn == "through" for each in program.links.get(link, ())):
        return set()
    return {foe for foe in opposing(program, link) if any(each.turn == "through" for each in program.links[foe])}


def with_letters(state: str, letters: Mapping[int, str]) -> str:
    return "".join(letters.get(link, letter) for link, letter in enumerate(state))


def named(noun: str, numbers: Iterable[object]) -> str:
    """Name numbered things, such as "link 3" or "links 3, 4"."""
    numbers = list(numbers)
    return f"{noun}{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers))}"
