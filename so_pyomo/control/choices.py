"""The discrete choices at a signal: its phases, and its kind of control."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from so_pyomo.control.controllers.controller import Controller
from so_pyomo.control.controllers.kinds import choose_controllers, retimed
from so_pyomo.control.program import Phasing, Plan, Program, Timing
from so_pyomo.errors import InputError

# In the order in which they are tried. On the benchmark, delay-based control is far better or nearly as good.
WITH_DETECTORS = ("delay-based", "actuated")


class Choice(NamedTuple):
    phasing: Phasing | None = None  # None for today's phases
    control: str = ""  # a value of --control, or empty for the control that the search starts with


Choices = Mapping[str, Choice]  # by signal. One that is missing stays as the search starts
Controls = Mapping[str, Mapping[str, Controller]]  # by signal and by Choice.control


def other_controls(
    programs: Mapping[str, Program],
    signals: Mapping[str, Controller],
    controls: Sequence[str],
    min_green_s: float,
    vary: Collection[str],
    runs_free: bool = False,
) -> dict[str, dict[str, Controller]]:
    """Give each signal its own controller, and one for each of these controls that would be another kind."""
    found = {name: {"": signal} for name, signal in signals.items()}
    for name, signal in signals.items():
        for control in () if signal.left_alone_because else controls:
            try:
                (other,) = choose_controllers(
                    {name: programs[name]}, "", min_green_s=min_green_s, vary=vary, control=control, runs_free=runs_free
                ).values()
            except InputError:  # its greens do not fit the cycle under that control
                continue
            is_new = other.kind.logic not in (each.kind.logic for each in found[name].values())
            is_as_named = control != "delay-based" or other.kind.logic == "delay_based"  # an import has only loops
            if is_new and is_as_named and not other.left_alone_because:
                found[name][control] = other
    return found


def in_order_of_promise(controls: Mapping[str, Controller]) -> list[str]:
    """List a signal's controls with detectors. Those that it has today come first."""
    return [name for name, signal in controls.items() if signal.kind.has_detectors]


def control_running(program: Program, controls: Mapping[str, Controller]) -> str:
    """Name the control among these that runs a program. The search's first stands in if none does."""
    return next((name for name, signal in controls.items() if signal.kind.logic == program.kind.logic), "")


def choices_of(plan: Plan, controls: Controls) -> dict[str, Choice]:
    def choice(own: Mapping[str, Controller], timing: Timing) -> Choice:
        return Choice(timing.phasing, control_running(retimed(own[""].program, timing), own) if len(own) > 1 else "")

    found = {name: choice(controls[name], timing) for name, timing in plan.items()}
    return {name: each for name, each in found.items() if each != Choice()}
