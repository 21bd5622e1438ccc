"""The names that a timing sheet gives to a signal's links, such as NBL."""

from collections import defaultdict
from collections.abc import Sequence

from so_pyomo.control.program import GREEN, MOVEMENTS, Program
from so_pyomo.traffic.geometry import Geometry, SignalLink

TURN_LETTERS = {"U-turn": "U", "left": "L", "through": "T", "right": "R"}


def movement_names(program: Program, geometry: Geometry | None) -> list[str]:
    """Name each link. Links share a name only if they come from one road and show the same lights today."""
    states = [phase.state for phase in program.phases if phase.duration_s]
    count = min(map(len, states), default=0)
    if len(names := program.parameters.get(MOVEMENTS, "").split()) == count:
        return names
    links, headings = (geometry.links.get(program.id, []), geometry.headings) if geometry else ([], {})
    namesakes: dict[str, list[object]] = defaultdict(list)
    names = []
    for index in range(count):
        own: list[SignalLink] = [link for link in links if link.link_index == index]
        ways = (headings.get(link.road, "") + TURN_LETTERS.get(link.turn, "PED") for link in own)
        name = "+".join(dict.fromkeys(ways)) or f"link{index}"
        key = [link.road for link in own], [state[index] for state in states]
        namesakes[name] += [] if key in namesakes[name] else [key]
        place = namesakes[name].index(key)
        names.append(f"{name}.{place + 1}" if place else name)
    return names


def movements_text(state: str, names: Sequence[str]) -> str:
    """List the movements that a state lets go. Those that must yield stand in brackets."""
    letters = {name: letter for name, letter in zip(names, state, strict=False) if letter in GREEN}
    return " ".join(
        sorted(n for n in letters if letters[n] == "G") + sorted(f"({n})" for n in letters if letters[n] == "g")
    )
