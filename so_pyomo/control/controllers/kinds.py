"""Choosing each signal's controller."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from so_pyomo.control.controllers.actuated import FreeRunning
from so_pyomo.control.controllers.added_detectors import AddedDetectors
from so_pyomo.control.controllers.controller import Controller
from so_pyomo.control.controllers.coordinated import Coordinated
from so_pyomo.control.controllers.fixed_time import FixedTime
from so_pyomo.control.controllers.force_offs import ForcedOff
from so_pyomo.control.controllers.freed import Freed
from so_pyomo.control.controllers.nema.controller import Nema, PretimedNema
from so_pyomo.control.controllers.nema.in_intervals import class_for_rings
from so_pyomo.control.program import FIXED_TIME, KINDS, LEFT_ALONE, LOCKED, Kind, Program, Timing, kind_of, kind_with
from so_pyomo.control.safety.rules import with_safety_rules
from so_pyomo.control.sheets.programs import kind_for
from so_pyomo.control.sheets.rings import sheet_of_rings
from so_pyomo.errors import InputError, suggest

_LOGIC_OF_CONTROL = {"fixed": "static", "actuated": "actuated", "delay-based": "delay_based"}


def choose_controllers(
    programs: Mapping[str, Program],
    source: str,
    *,
    min_green_s: float = 5.0,
    chosen: Collection[str] = (),
    vary: Collection[str] = ("splits",),
    control: str = "keep",
    runs_free: bool = False,
) -> dict[str, Controller]:
    """`source` names the scenario in errors. No `chosen` signals means all of them."""
    for name in chosen:
        if name not in programs:
            raise InputError(f"{source}: has no signal '{name}'. {suggest(name, programs)}")
    signals: dict[str, Controller] = {}
    for name, program in programs.items():
        own = controller_of(program)
        if because := own.left_alone_because or _why_it_stays(program, chosen):
            signals[name] = own.left_alone(because)
            continue
        made, kind = _converted(program, control, runs_free and _may_run_free(program))
        signal = with_safety_rules(made(program, kind, frozenset(vary), min_green_s).prepared()).narrowed()
        signals[name] = signal = own.left_alone(signal.left_alone_because) if signal.left_alone_because else signal
        is_kept = "cycle" not in vary and signal.kind.keeps_a_cycle
        if is_kept and signal.shortest_s and signal.shortest_cycle_s > signal.cycle_s + 1e-9:
            if _only_rounding_is_too_long(signal):
                because = "its greens are at their minimums, and the cycle is kept"
                signals[name] = signal.with_greens_held(because) if "offsets" in vary else own.left_alone(because)
                continue
            raise InputError(
                f"{source}: at signal '{name}', the minimum greens and the fixed phases take "
                f"{signal.shortest_cycle_s:g} s, but the cycle is {signal.cycle_s:g} s. "
                "Lower --min-green, let the cycle vary, or leave the signal out with --signals."
            )
    return signals


def _why_it_stays(program: Program, chosen: Collection[str]) -> str | None:
    """Say why a signal keeps its timing. The model still knows it, and others may run in step with it."""
    if program.is_on(LOCKED):
        return "its timings are locked"
    if because := program.parameters.get(LEFT_ALONE):
        return because
    for lane in program.shared_lanes:
        if lane.other.signal != program.id:
            return (
                f"it takes turns with signal '{lane.other.signal}' on one lane, whose clearance rests on both timings"
            )
        if program.kind.has_rings or program.branches:
            return "its phases come in no fixed order, and both directions use one of its lanes in turn"
    return "not among the chosen signals" if chosen and program.id not in chosen else None


def _only_rounding_is_too_long(signal: Controller) -> bool:
    """Minimums are whole seconds, so greens with tenths can obey the rules and still not hold them."""
    return not signal.is_converted and all(
        signal.min_green_s <= signal.durations_s[phase] > shortest_s - 1
        for phase, shortest_s in signal.shortest_s.items()
    )


def controller_of(program: Program) -> Controller:
    """Return the controller of a program as it is. Of an untunable one, only the nominal durations are known."""
    made = _class_for(program.kind, program)
    if because := made.why_untunable(program):
        return FixedTime(replace(program, untunable_because=because), FIXED_TIME).left_alone(because)
    return made(program, program.kind)


def retimed(program: Program, timing: Timing) -> Program:
    kind = KINDS[timing.control] if timing.control else kind_of(timing.actuated)
    return _class_for(kind, program).retimed(program.with_phasing(timing.phasing), timing)


def baseline_of(signal: Controller, new: Controller) -> Controller:
    """Choose whose times a new plan is compared with. For a fixed-time plan, the nominal times count."""
    return controller_of(signal.program) if new.kind.has_detectors else signal


def _class_for(kind: Kind, program: Program) -> type[Controller]:
    if program.kind.has_rings:
        return Nema if program.kind.logic == "NEMA" else class_for_rings(kind)
    if not kind.has_detectors:
        return FixedTime
    if not program.kind.has_detectors:
        return AddedDetectors
    if kind.has_force_offs:
        return ForcedOff
    if kind.keeps_a_cycle:
        return Coordinated
    return Freed if program.kind.keeps_a_cycle else FreeRunning


def _may_run_free(program: Program) -> bool:
    """Close signals must stay in step, conditions may read the cycle, and stages that get detectors choose alone."""
    return (program.kind.has_detectors or program.kind.has_rings) and not (program.close_to or program.has_conditions)


def _converted(program: Program, control: str, runs_free: bool) -> tuple[type[Controller], Kind]:
    """A NEMA controller has detectors of its own, and stays one. Other rings get the detectors that suit them."""
    if program.close_to and not program.kind.has_detectors:  # detectors would move their greens apart
        control = "keep"
    keeps_a_cycle = program.kind.keeps_a_cycle and not runs_free
    if program.kind.logic == "NEMA":
        return PretimedNema if control == "fixed" else Nema, kind_with("NEMA", keeps_a_cycle)
    logic = _LOGIC_OF_CONTROL.get(control, program.kind.logic)
    if program.kind.has_rings:
        kind = kind_for(sheet_of_rings(program), logic != "static", keeps_a_cycle)
        return _class_for(kind, program), kind
    if logic != "actuated" and program.branches:  # a fixed order would leave out some of its phases
        logic = program.kind.logic
    kind = kind_with(logic, keeps_a_cycle, program.kind.has_force_offs)
    return _class_for(kind, program), kind
