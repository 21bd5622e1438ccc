"""A fixed-time signal that gets detectors.

`green`, `cycle` and `offset` are still a fixed-time plan. Around it, the signal either keeps the cycle, or runs free
with maximum greens that stretch that plan's.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

from so_pyomo.control.controllers.controller import Controller
from so_pyomo.control.controllers.coordinated import LEAST_WINDOW_S, anchor_place, shown_in_step, with_force_offs
from so_pyomo.control.controllers.detectors import LONGEST_GREEN_S, DetectorControl, longest_green_s, with_parameters
from so_pyomo.control.controllers.fixed_time import FixedTime
from so_pyomo.control.controllers.settings import FAMILIES, Setting, key_of
from so_pyomo.control.controllers.shown import Range, Shown, running_free
from so_pyomo.control.controllers.times import ExpectedGreen, Extension, Times, softly_larger, softly_smaller
from so_pyomo.control.program import GREEN, KINDS, Phase, Program, Timing, kind_with
from so_pyomo.modelling.problem import Value

# From trials in plain SUMO: greens of 0.6 to 1.6 times a good fixed-time plan's gain much and seldom jam.
LEAST_SHARE = 0.6
STRETCHES = (1.1, 4.0)  # a judgement
CAP_MARGIN_S = 0.5  # a smooth minimum is this much too low where both are equal
EXACT_WINDOW_S = 0.001  # the coordinated phase then ends just at its yield point, but for a step in the first cycle
EXACT_CYCLE = "exact_cycle"  # a stored plan without this setting ran with a window of a second
_NOT_CARRIED_OVER = ("linkMinDur", "linkMaxDur")  # a fixed-time program ignores them, so they mean nothing yet


@dataclass(frozen=True)
class AddedDetectors(DetectorControl):
    anchor: int = 0  # the coordinated phase

    @property
    def existing_s(self) -> tuple[float, ...]:
        return tuple(phase.duration_s for phase in self.program.phases)

    @property
    def notes(self) -> list[str]:
        placeholders = FixedTime(self.program, self.program.kind, stand_ins_s=self.stand_ins_s).notes
        return list(dict.fromkeys([*placeholders, *super().notes]))

    def prepared(self) -> Self:
        fixed = FixedTime(self.program, self.program.kind, self.vary).prepared()
        return replace(self, program=fixed.program, stand_ins_s=fixed.stand_ins_s)

    def least_range_s(self, phase: Phase) -> float:
        """Ask for no room above the minimum green, since the maximum is above `green`."""
        return 0.0

    def own_limit(self, phase: Phase, min_green_s: float = 0.0) -> float | str:
        return Controller.own_limit(self, phase, min_green_s)

    def narrowed(self) -> Controller:  # type: ignore[override]
        return super().narrowed() if self.shortest_s else self.left_alone("no green can vary")

    def with_settings(self) -> Self:
        varies, settings = "detectors" in self.vary, []
        for index, shortest_s in self.shortest_s.items():
            shares_a_clearance = any(index in each.phases[1:] + each.phases[:-1] for each in self.clearances)
            low = max(shortest_s, self.durations_s[index] if shares_a_clearance else 0)
            start = max(low, round(LEAST_SHARE * self.durations_s[index])) if varies else low
            settings.append(Setting("min_green", index, start, low, max(start, LONGEST_GREEN_S), not varies))
        for each in (*self.detector_settings(), Setting("stretch", None, STRETCHES[0], *STRETCHES)):
            start = FAMILIES[each.name].typical or each.value
            settings.append(each._replace(value=start) if varies else Setting.held(each.name, None, start))
        return replace(self, settings=[*settings, Setting("coordinated", None, 0.0, 0.0, 1.0), *self.caps()])

    def caps(self) -> list[Setting]:
        return list(map(Setting.cap, self.shortest_s))

    def given_flows(self, flows_veh_h: Mapping[int, float]) -> Self:
        def served_veh_h(index: int) -> float:
            return sum(flow for link, flow in flows_veh_h.items() if self.program.phases[index].state[link] in GREEN)

        return replace(self, anchor=max(self._greens, key=lambda n: (served_veh_h(n), self.durations_s[n])))

    def coordination_for_rules(self) -> float | None:
        return float(self.kind.logic == "actuated")

    def on_its_own(self) -> Self:
        free = Setting.for_rules("coordinated", None, 0.0, 1.0)
        return replace(self, settings=[free if each.name == free.name else each for each in self.settings])

    def left_alone(self, because: str) -> Controller:  # type: ignore[override]
        return FixedTime(self.program, self.program.kind).left_alone(because)

    def freedom(self, times: Times) -> Value:
        return 1 - times.settings["coordinated"]

    def extensions(self, times: Times) -> dict[int, Extension]:
        extensions, freedom = {}, self.freedom(times)
        for index in self._greens:
            green_s = times.greens_s.get(index, self.durations_s[index])
            min_s = times.settings[key_of("min_green", index)]
            if "detectors" not in self.vary:
                min_s = softly_larger(min_s, LEAST_SHARE * green_s)
            max_s = green_s * (1 + freedom * (times.settings["stretch"] - 1))
            max_s = softly_smaller(max_s, times.settings[key_of("max_green", index)] + CAP_MARGIN_S)
            extensions[index] = Extension(
                min_s, max_s, self.gap_s(times, index), freedom if index == self.anchor else 1.0
            )
        return extensions

    def shown(self, times: Times) -> Shown:
        """While `coordinated` is still a choice, only the greens have limits."""
        choice, settings = times.settings["coordinated"], times.settings
        greens = {
            n: Range(settings[key_of("min_green", n)], settings[key_of("max_green", n)])
            for n in self.program.order
            if n in self._greens
        }
        free = running_free(greens, sum(step.seconds for step in self.rings[0] if step.phase not in greens))
        splits = {n: each._replace(longest_s=times.greens_s.get(n, self.durations_s[n])) for n, each in greens.items()}
        in_step = shown_in_step(self, times, splits, self.anchor, LEAST_WINDOW_S)
        if isinstance(choice, float):
            return in_step if choice else free
        for index, (_, longest_s) in in_step.greens.items():
            longest_s = times.cycle_s if longest_s is None else longest_s  # the coordinated phase's maxDur
            greens[index] = Range(greens[index][0], choice * longest_s + (1 - choice) * greens[index].longest_s)
        return Shown(greens, {}, Range(0.0, None), keeps_its_offset=False)

    def usual_s(self, times: Times, extended: Mapping[int, ExpectedGreen]) -> list[list[Value]]:
        (usual_s,), place = super().usual_s(times, extended), anchor_place(self, self.anchor)
        usual_s[place] += times.settings["coordinated"] * (times.cycle_s - sum(usual_s))
        return [usual_s]

    def start_s(self, times: Times, ring: int, usual_s: Sequence[Value]) -> Value:
        count = anchor_place(self, self.anchor) + 1
        return sum(map(times.of, self.rings[0][:count])) - sum(usual_s[:count])

    def timing(self, greens: Sequence[float], offset_s: float, settings: Mapping[str, float] | None = None) -> Timing:
        timing = super().timing(greens, offset_s, settings)
        chosen = timing.settings | {"anchor": float(self.anchor), EXACT_CYCLE: 1.0}
        for index in self._greens if "detectors" not in self.vary else ():
            key = key_of("min_green", index)
            chosen[key] = max(chosen[key], float(round(LEAST_SHARE * timing.durations_s[index])))
        return replace(timing, control=kind_with(self.kind.logic, bool(chosen["coordinated"])).name, settings=chosen)

    def timing_like(self, other: Controller, places: Mapping[int, int], offset_s: float, cycle_s: float) -> Timing:
        """A plan's file keeps the fixed-time plan in its durations. A sheet has only the maximums that stretch it."""
        phases = [other.program.phases[places[index]] for index in self.shortest_s]
        greens_s, maximums_s = [each.duration_s for each in phases], list(map(longest_green_s, phases))
        found = self.settings_like(other, places) | {"coordinated": float(other.kind.keeps_a_cycle)}
        if other.kind.has_detectors and not other.kind.keeps_a_cycle:
            stretch = next(each for each in self.settings if each.name == "stretch")
            found["stretch"] = factor = stretch.rounded(sum(maximums_s) / sum(greens_s))
            if any(abs(factor * green_s - max_s) > 1 for green_s, max_s in zip(greens_s, maximums_s, strict=True)):
                found["stretch"] = stretch.rounded(sum(maximums_s) / max(cycle_s - self.fixed_s, 1))
                greens_s = [max_s / found["stretch"] for max_s in maximums_s]
        own = {each.key: found[each.key] for each in self.settings if each.varies and each.key in found}
        return self.timing(greens_s, offset_s, own)

    @classmethod
    def retimed(cls, program: Program, timing: Timing) -> Program:
        kind, settings, phases = KINDS[timing.control], timing.settings, []
        for index, (phase, time_s) in enumerate(zip(program.phases, timing.durations_s, strict=True)):
            min_s = settings.get(key_of("min_green", index))
            max_s = min_s and (
                time_s if kind.keeps_a_cycle else max(math.ceil(time_s * settings["stretch"] - 0.5), min_s + 1)
            )
            max_s = max_s and min(max_s, settings.get(key_of("max_green", index), max_s))
            phases.append(Phase(time_s, phase.state, min_s, max_s, phase.next[:1], name=phase.name))
        parameters = with_parameters(program, kind.logic, timing)
        parameters = {key: text for key, text in parameters.items() if not key.startswith(_NOT_CARRIED_OVER)}
        new = replace(program, phases=tuple(phases), offset_s=timing.offset_s, kind=kind, parameters=parameters)
        if not kind.keeps_a_cycle:
            return new
        anchor, ranged = int(settings["anchor"]), [index for index, phase in enumerate(phases) if phase.min_duration_s]
        yield_point_s = sum(timing.durations_s[index] for index in new.order[: new.order.index(anchor) + 1])
        if not settings.get(EXACT_CYCLE):
            return with_force_offs(new, ranged, anchor, yield_point_s, 0.0)
        new = replace(new, starts_in_step=True)
        return with_force_offs(new, ranged, anchor, yield_point_s, 0.0, EXACT_WINDOW_S)

    @property
    def _greens(self) -> list[int]:
        return [each.phase for each in self.settings if each.name == "min_green" and each.phase is not None]
