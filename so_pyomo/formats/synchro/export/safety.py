"""The safety check of a plan on its way into a UTDF file. It reads the plan alone, and trusts no earlier verdict."""

from collections.abc import Iterator

from so_pyomo.control.controllers.nema.rings import phase_starts_s
from so_pyomo.control.program import Program
from so_pyomo.control.safety.audit import Audit, quickest_cycles
from so_pyomo.control.safety.audit_phases import PhaseAudit, has_other_phases
from so_pyomo.formats.synchro.lights import ControllerLights
from so_pyomo.formats.synchro.read.plans import TimingPlan

_ROUNDING_S = 0.001


def short_times(old: TimingPlan, new: TimingPlan, min_green_s: float) -> Iterator[str]:
    """Find each time that is under what the file asks for. A green that is short today only must not get shorter."""
    for number, was in old.phases.items():
        now, green_s, today_s = new.phases[number], new.green_s(number), old.green_s(number)
        is_lowered = now.min_s < was.min_s
        times = [
            ("green", green_s, min(was.min_s, today_s), "its MinGreen"),
            ("green", green_s, now.min_s * (now.min_s > was.min_s), "its new MinGreen"),
            ("green", green_s, old.needed_s(number), "its Walk and DontWalk"),
            ("green", green_s, min(min_green_s, today_s), "--min-green"),
            ("split", new.splits_s[number], old.min_split_s(number), "its MinSplit"),
            ("minimum green", now.min_s, min(was.min_s, today_s) * is_lowered, "its MinGreen"),
            ("yellow", now.yellow_s, was.yellow_s, "its Yellow"),
            ("all-red", now.red_s, was.red_s, "its AllRed"),
        ]
        short: dict[str, str] = {}
        for name, time_s, min_s, source in times:
            if time_s < min_s - _ROUNDING_S:
                short.setdefault(name, f"the {name} of phase {number} is {time_s:g} s, under {source} of {min_s:g} s")
        yield from short.values()


def forbidden_changes(old: TimingPlan, new: TimingPlan, changes_cells: bool) -> Iterator[str]:
    if old.is_locked and changes_cells:
        yield "its timings change, and Lock Timings is set"
    elif old.is_master and old.has_offset and not new.same_time(new.offset_s, old.offset_s):
        yield f"its offset becomes {new.offset_s:g} s, and it is the Master"


def unsafe_lights(old: Program, new: Program, lights: ControllerLights, min_green_s: float, step_s: float) -> list[str]:
    """Audit the program's quickest cycle. `lights` are those of the new timing plan.

    NEMA rings have no one cycle, and keep their barriers, so only a new order in them can add a yellow trap.
    """
    rephased = has_other_phases(old, new)
    if not phase_starts_s(new):
        hazards = Audit(old, min_green_s, step_s).hazards(quickest_cycles(new), rephased)
    else:
        states = [stage.state for stage in lights.stages()] * 2 if rephased else []
        hazards = [hazard for hazard in PhaseAudit(old).hazards(states) if hazard.kind == "trap"]
    return [hazard.described for hazard in hazards if not hazard.inherited]
