"""The stand-in's <tlLogic>, with one phase for each pair of the rings' states, and its detectors."""

from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from itertools import product
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement

from so_pyomo.control.controllers.nema.cabinet import STAND_IN_ID, Cabinet
from so_pyomo.control.controllers.nema.rings import Rings, side_by_side
from so_pyomo.control.controllers.nema.wiring import calling_lanes
from so_pyomo.control.program import GREEN, STANDS_IN_FOR, Program
from so_pyomo.control.sheets.intervals import COLOURS
from so_pyomo.simulators.sumo.build.free_rings.logic import ENDLESS_S, IN_GREEN, IN_RED, IN_YELLOW, RingLogic, Times
from so_pyomo.simulators.sumo.read.logics import Logic, as_written
from so_pyomo.simulators.sumo.read.scenario import Scenario
from so_pyomo.simulators.sumo.read.xml_stream import time_text

ALL_THE_TIME: Times = ((0.0, ENDLESS_S),)
DOZE_S = 10.0  # outside its times it looks at the clock this often, which spares SUMO the work
_DETECTOR_M = "20"  # SUMO's default


class RingState(NamedTuple):
    number: int
    colour: int


Pair = tuple[RingState, RingState]


def can_stand_in(program: Program) -> bool:
    """It needs two barrier groups, and in one of them a main phase for each ring."""
    if program.kind.logic != "NEMA" or program.kind.keeps_a_cycle or Rings.fault_of(program):
        return False
    sides, main, _ = Rings.of(program)
    return len(sides) == len(main) == 2 and any(main[0] in first and main[1] in second for first, second in sides)


def with_stand_in(scenario: Scenario, logic: Sequence[Element], times_s: Times) -> list[Element]:
    """Give a free NEMA <tlLogic> another id, and add the stand-in under its own. That is loaded last, and so runs."""
    signal, name = logic[0].attrib["id"], logic[0].attrib["programID"]
    for element in (own := deepcopy(list(logic))):
        element.set("programID", f"{name}-nema")
    program = as_written(signal, Logic(own[0], own[1:]), scenario.begin_s, scenario.options)
    lanes = {link: [turn.lane for turn in turns] for link, turns in scenario.programs[signal].links.items()}
    lanes |= {link: [lane] for link, lane in calling_lanes(program).items()}
    built = list(_detectors(scenario, program, f"{name}.{list(scenario.programs).index(signal)}"))
    detectors = {each.attrib["lane"]: each.attrib["id"] for each in built} | program.parameters
    rings = RingLogic(program)
    occupied = {number: _occupied(phase.state, lanes, detectors) for number, phase in rings.phases.items()}
    stand_in = Element("tlLogic", id=signal, type="actuated", programID=name, offset="0")
    parameters = {STANDS_IN_FOR: f"{name}-nema", "coordinated": "true"}  # so that `c:` is the simulation's clock
    for key, value in (parameters | {lane: "NO_DETECTOR" for each in lanes.values() for lane in each}).items():
        SubElement(stand_in, "param", key=key, value=value)
    assignments = list(rings.assignments(occupied, times_s))
    for key, value in ({each.id: "0" for each in assignments} | rings.start_values()).items():
        SubElement(stand_in, "condition", id=key, value=value)
    stand_in.extend(Element("assignment", each._asdict()) for each in assignments)
    stand_in.extend(_phases(rings, scenario.step_s))
    return [*own, *built, stand_in]


def _occupied(state: str, lanes: Mapping[int, Sequence[str]], detectors: Mapping[str, str]) -> str:
    """Count the vehicles on a phase's detectors, which are those of the lanes that it protects."""
    own = (lane for link, letter in enumerate(state) if letter == "G" for lane in lanes.get(link, ()))
    return " + ".join(dict.fromkeys(f"a:{detectors[lane]}" for lane in own if lane in detectors)) or "0"


def _detectors(scenario: Scenario, program: Program, prefix: str) -> Iterator[Element]:
    """Repeat those that SUMO's NEMA controller puts at the stop lines. Beside a cabinet's, they see nobody."""
    cabinet, parameters = Cabinet.of(program), program.parameters
    turns = [turn for own in scenario.programs[program.id].links.values() for turn in own]
    for number, lane in enumerate(() if cabinet and cabinet.detectors else dict.fromkeys(each.lane for each in turns)):
        if lane not in parameters:
            is_left = [turn.turn for turn in turns if turn.lane == lane] == ["left"]
            length_m = float(parameters.get("detector-length" + "-leftTurnLane" * is_left, _DETECTOR_M))
            end_m = scenario.roads.lanes[lane].length_m
            place = {"lane": lane, "endPos": f"{end_m:g}", "length": f"{max(length_m, 0.1):g}", "friendlyPos": "true"}
            types = {"vTypes": parameters["vTypes"]} if "vTypes" in parameters else {}
            yield Element("laneAreaDetector", {"id": f"{STAND_IN_ID}{prefix}.{number}", **place, **types}, file="NUL")


def _phases(rings: RingLogic, step_s: float) -> Iterator[Element]:
    """SUMO looks at a phase that goes on only once a second. With shorter steps, each has a twin to take turns with."""
    by_ring = ([list(map(RingState._make, product(ring, range(3)))) for ring in group] for group in rings.groups)
    pairs: list[Pair] = [(first, second) for own in by_ring for first, second in product(*own)]
    resting = RingState(rings.main[0], IN_GREEN), RingState(rings.main[1], IN_GREEN)
    # From a yellow, the first of the next phases must lead on to a green.
    pairs.sort(key=lambda pair: (pair != resting, sum(each.colour != IN_GREEN for each in pair)))
    twins = 2 if step_s < 1 else 1

    def element(pair: Pair, twin: int, dozes: bool) -> Element:
        following = [1 + twin * len(pairs) + n for n, other in enumerate(pairs) if all(map(_may_follow, pair, other))]
        first, second = (10 * number + colour for number, colour in pair)
        lasts = time_text(DOZE_S if dozes else step_s)
        attributes = {
            "duration": time_text(ENDLESS_S) if dozes else lasts,  # so any begin is in it, and the clock never wraps
            "minDur": lasts,
            "maxDur": lasts,
            "state": _lights(rings, pair),
            "name": "+".join(f"{number}{COLOURS[colour]}" for number, colour in pair),
            "next": " ".join(map(str, [0] * (pair == resting and not dozes) + following)),
            "finalTarget": f"lights = {1000 * first + second}" + " and !runs" * dozes,
        }
        return Element("phase", attributes)

    yield element(resting, 0, dozes=True)
    yield from (element(pair, (twin + 1) % twins, dozes=False) for twin in range(twins) for pair in pairs)


def _may_follow(old: RingState, new: RingState) -> bool:
    if new.colour == IN_GREEN and old.colour != IN_GREEN:
        return True
    return new.number == old.number and new.colour - old.colour in (0, 1)


def _lights(rings: RingLogic, pair: Pair) -> str:
    """As under SUMO's NEMA controller, a phase rules the links that it protects."""
    greens, shown = [rings.phases[each.number].state for each in pair], []
    for state, (_, colour) in zip(greens, pair, strict=True):
        yellow = "".join("y" if letter in GREEN else letter for letter in state)
        shown.append({IN_GREEN: state, IN_YELLOW: yellow, IN_RED: "r" * len(state)}[colour])
    letters = list(side_by_side(*shown))
    for link in range(len(letters)):
        if (rules := [green[link] == "G" for green in greens]).count(True) == 1:
            letters[link] = shown[rules.index(True)][link]
    return "".join(letters)
