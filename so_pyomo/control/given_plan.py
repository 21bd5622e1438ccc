"""The programs of a plan that a user brings, as timings of the controllers that a search tunes."""

from collections.abc import Callable, Iterable, Mapping

from so_pyomo.control.controllers.controller import Controller
from so_pyomo.control.controllers.kinds import controller_of
from so_pyomo.control.layout import Layout
from so_pyomo.control.program import Plan, Program
from so_pyomo.errors import InputError

SAME_S = 0.051  # a sheet has tenths of a second


def require_tuned(programs: Mapping[str, Program], signals: Mapping[str, Controller]) -> None:
    for name in programs:
        if because := signals[name].left_alone_because:
            raise _refusal(name, f"is changed there, but left alone here ({because})", "Let the search tune it")


def timings_of(
    programs: Mapping[str, Program], layout: Layout, alternatives: Callable[[str], Iterable[Controller]]
) -> Plan:
    """`alternatives` lists a signal's other phases and controls. What the search cannot reach raises InputError."""
    require_tuned(programs, layout.signals)
    given, plan = {name: controller_of(program).prepared() for name, program in programs.items()}, {}
    for name, theirs in given.items():
        alike = [each for each in (layout.signals[name], *alternatives(name)) if _states(each) == _states(theirs)]
        if (ours := min(alike, key=lambda each: each.kind.logic != theirs.kind.logic, default=None)) is None:
            cure = "Give the --vary of the search that chose them"
            raise _refusal(name, "has phases that this search cannot give it", cure)
        # A plan's file leaves out unused phases, and lists the rest in their order.
        rings = zip(_steps(ours), _steps(theirs), strict=True)
        places = {own: other for ring in rings for (_, own), (_, other) in zip(*ring, strict=True)}
        _require_reachable(layout, ours, theirs, places)
        leader = layout.leader.get(name, name)  # its offset is held, so the others keep their lags to it
        shift_s = given[leader].offset_s - layout.signals[leader].offset_s if leader in given else 0.0
        offset_s = (theirs.offset_s - shift_s) % theirs.cycle_s if layout.offset_varies(name) else ours.offset_s
        kept = (n for n, other in given.items() if other.kind.keeps_a_cycle and layout.leader.get(n) == leader)
        cycle_s = next((given[n].cycle_s * layout.cycle_ratio(n, name) for n in kept), ours.cycle_s)
        plan[name] = ours.timing_like(theirs, places, offset_s, cycle_s)
    return plan


def _steps(signal: Controller) -> list[list[tuple[str, int]]]:
    """List the state and the index of each phase that runs, ring by ring."""
    return [[(s.state, s.phase) for s in ring if s.seconds and s.phase is not None] for ring in signal.rings]


def _states(signal: Controller) -> list[list[str]]:
    return [[state for state, _ in ring] for ring in _steps(signal)]


def _require_reachable(layout: Layout, ours: Controller, theirs: Controller, places: Mapping[int, int]) -> None:
    name, keeps_a_cycle = ours.id, ours.kind.keeps_a_cycle and theirs.kind.keeps_a_cycle
    if theirs.kind.has_detectors and not ours.kind.has_detectors:
        raise _refusal(name, "has detectors", "Give the --control of the search that added them")
    if keeps_a_cycle and "cycle" not in layout.vary and abs(theirs.cycle_s - ours.cycle_s) > SAME_S:
        raise _refusal(name, f"has a cycle of {theirs.cycle_s:g} s, not {ours.cycle_s:g} s", "Add cycle to --vary")
    lag_s = (theirs.offset_s - ours.offset_s + SAME_S) % theirs.cycle_s
    if keeps_a_cycle and "offsets" not in layout.vary and lag_s > 2 * SAME_S:
        raise _refusal(name, "has another offset", "Add offsets to --vary")
    for own, other in places.items():
        if own not in ours.shortest_s and abs(theirs.existing_s[other] - ours.durations_s[own]) > SAME_S:
            fault = f"has another time for phase {own}, which is held ({ours.held_because.get(own, 'a change')})"
            raise _refusal(name, fault, f"Give it {ours.durations_s[own]:g} s again")


def _refusal(signal: str, fault: str, cure: str) -> InputError:
    return InputError(f"signal '{signal}' {fault}. {cure}, or take the signal out of the file.")
