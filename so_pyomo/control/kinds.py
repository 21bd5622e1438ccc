"""Choosing each signal's controller."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from so_pyomo.control.actuated import Actuated
from so_pyomo.control.controller import Controller
from so_pyomo.control.fixed_time import FixedTime
from so_pyomo.control.program import Kind, Program, Timing, kind_of
from so_pyomo.control.safety import with_safety_rules
from so_pyomo.errors import InputError, suggest

CONTROLLERS: dict[Kind, type[Controller]] = {each.kind: each for each in (FixedTime, Actuated)}


def choose_controllers(
    programs: Mapping[str, Program],
    source: str,
    *,
    min_green_s: float = 5.0,
    chosen: Collection[str] = (),
    vary: Collection[str] = ("splits",),
    fixed_time: bool = False,
) -> dict[str, Controller]:
    """`source` names the scenario in errors. No `chosen` signals means all of them."""
    for name in chosen:
        if name not in programs:
            raise InputError(f"{source}: has no signal '{name}'. {suggest(name, programs)}")
    signals: dict[str, Controller] = {}
    for name, program in programs.items():
        if program.untunable_because:  # its nominal durations are all that is known
            signals[name] = FixedTime(program).left_alone(program.untunable_because)
            continue
        own = CONTROLLERS[program.kind](program)
        signal = (FixedTime(program) if fixed_time else own).prepared(vary)
        signal = with_safety_rules(signal, min_green_s).narrowed_to(vary)
        because = "not among the chosen signals" if chosen and name not in chosen else signal.left_alone_because
        signals[name] = signal = own.left_alone(because) if because else signal
        if "cycle" not in vary and signal.kind.keeps_a_cycle and signal.shortest_cycle_s > signal.cycle_s + 1e-9:
            raise InputError(
                f"{source}: at signal '{name}', the minimum greens and the fixed phases take "
                f"{signal.shortest_cycle_s:g} s, but the cycle is {signal.cycle_s:g} s. "
                "Lower --min-green, let the cycle vary, or leave the signal out with --signals."
            )
    return signals


def retimed(program: Program, timing: Timing) -> Program:
    kind = kind_of(timing.actuated)
    least_s = map(timing.min_durations_s.get, range(len(program.phases)))
    phases = tuple(map(CONTROLLERS[kind].retimed, program.phases, timing.durations_s, least_s))
    return replace(program, phases=phases, offset_s=timing.offset_s, kind=kind)
