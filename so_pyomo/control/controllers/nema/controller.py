"""NEMA control: two rings of phases, which cross each of two barriers together."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import dropwhile
from typing import Any, Self

import numpy as np

from so_pyomo.control.controllers.controller import Controller
from so_pyomo.control.controllers.detectors import LONGEST_GREEN_S, DetectorControl, least_green_s, longest_green_s
from so_pyomo.control.controllers.greens import Span, spans_of, telling_links, time_green_s
from so_pyomo.control.controllers.nema.cabinet import Cabinet
from so_pyomo.control.controllers.nema.rings import Rings, numbers_in, recalled, sheet_of, steps_of, under_control
from so_pyomo.control.controllers.nema.shown import NemaLimits
from so_pyomo.control.controllers.nema.stand_ins import with_stand_ins
from so_pyomo.control.controllers.nema.walks import with_walk
from so_pyomo.control.controllers.rounding import whole_seconds
from so_pyomo.control.controllers.settings import Setting, key_of
from so_pyomo.control.controllers.shown import Range, Shown
from so_pyomo.control.controllers.times import ExpectedGreen, Extension, Step, Times, softly_larger, softly_smaller
from so_pyomo.control.program import KINDS, SHEET, Phase, Program, Timing
from so_pyomo.control.safety.audit import SETTLING_S
from so_pyomo.control.safety.clearances import Clearance
from so_pyomo.modelling.problem import Point, Relation, Value
from so_pyomo.traffic.measurement import Greens, Switch

LEAST_RANGE_S = 2.0
PASSAGE_TIMES_S = (0.5, 5.0)  # a judgement: the range that we search


class Nema(DetectorControl):
    """`green` is a phase's maxDur. With its yellow and red, that is its split."""

    @cached_property
    def layout(self) -> Rings:
        return Rings.of(self.program)

    @cached_property
    def rings(self) -> list[list[Step]]:
        return [[Step(*step) for step in steps_of(self.program, ring, self.durations_s)] for ring in range(2)]

    def ring_of(self, link: int) -> int:
        """Return the ring with the link's longest protected green, or else with its longest permissive one."""

        def service_s(ring: int) -> list[float]:
            own = [
                (self.program.phases[n].state[link], self.durations_s[n])
                for side in self.layout.sides
                for n in side[ring]
            ]
            return [sum(time_s for letter, time_s in own if letter == wanted) for wanted in "Gg"]

        return max(range(2), key=service_s)

    @property
    def shortest_cycle_s(self) -> float:
        return float(self._least_sides_s(self._splits_s(list(self.shortest_s.values()), whole=True)).sum())

    @property
    def coordinated_phases(self) -> Sequence[int]:
        return self.layout.coordinated if self.kind.keeps_a_cycle else ()

    def sheet(self) -> list[dict[str, Any]]:
        in_rings = sheet_of(self.program)
        return [row | in_rings.get(index, {}) for index, row in enumerate(Controller.sheet(self))]

    def green_spans(self, switches: Sequence[Switch]) -> dict[int, list[Span]]:
        return {index: spans_of(link, switches) for index, link in self._telling_links.items()}

    def greens_shown(self, switches: Sequence[Switch], step_s: float) -> dict[int, Greens]:
        """An imported controller lists every phase, with its green per cycle. Its `switches` include its cabinet's."""
        greens = super().greens_shown(switches, step_s)
        if not (Cabinet.of(self.program) and switches):
            return greens
        from_s, end_s = switches[0].time_s, switches[-1].time_s
        cycles = max((each.served for each in greens.values()), default=0) + 1
        if self.kind.keeps_a_cycle and (settled := int((end_s - from_s - SETTLING_S) // self.cycle_s)) > 0:
            cycles, from_s = settled, end_s - settled * self.cycle_s
        shown_s = {index: time_green_s(link, switches, from_s) for index, link in self._telling_links.items()}
        never = Greens(0, 0.0, 0, 0)
        return {n: greens.get(n, never)._replace(per_cycle_s=round(s / cycles, 2)) for n, s in shown_s.items()}

    @cached_property
    def simulated(self) -> Program:
        return with_stand_ins(self.program)

    @cached_property
    def _as_run(self) -> Program:
        return under_control(self.program, self.kind)

    @cached_property
    def _telling_links(self) -> dict[int, int]:
        """A phase that a plan adds has no lamp."""
        cabinet, phases = Cabinet.of(self.program), enumerate(self.program.phases)
        lamps = {n: cabinet.lamp(p.number) for n, p in phases if cabinet and p.number and p.number in cabinet.lamps}
        return telling_links(self.program) | lamps

    @staticmethod
    def why_untunable(program: Program) -> str | None:
        return program.untunable_because or Rings.fault_of(program)

    @property
    def stages(self) -> list[list[int]]:
        return [[index] for index in self.layout.phases]

    def find_clearances(self) -> list[Clearance]:
        """Each phase has its own yellow and red, which no plan changes."""
        return []

    def own_limit(self, phase: Phase, min_green_s: float = 0.0) -> float | str:
        may_fall = self.may_lower_minimums and not self._is_coordinated(phase)
        min_s = min_green_s if may_fall else max(least_green_s(phase), min_green_s)
        return max(min_s, self.kept_walk_s(phase)) + self.least_range_s(phase)

    def kept_walk_s(self, phase: Phase) -> float:
        """A timing sheet's recalls and push buttons say when its own walks come."""
        if not (self.is_set_free and self.program.phases.index(phase) in self.layout.coordinated):
            return 0.0
        has_sheet = SHEET in self.program.parameters
        return math.ceil(self.program.pedestrian_green_s(replace(phase, walk_s=0.0) if has_sheet else phase))

    def left_alone(self, because: str) -> Controller:  # type: ignore[override]
        return Nema(self.program, self.program.kind, left_alone_because=self.left_alone_because or because)

    def least_range_s(self, phase: Phase) -> float:
        """SUMO skips a phase whose minimum does not fit before its force-off, once times are rounded to steps."""
        today_s = max(longest_green_s(phase) - least_green_s(phase), 0.0)
        return 0.0 if self._is_coordinated(phase) else min(LEAST_RANGE_S, today_s)

    def min_green(self, index: int) -> Setting:
        """The minimum of a coordinated phase ends no green, but keeps the others from taking its whole split."""
        setting = super().min_green(index)
        if index not in self.coordinated_phases and not self.program.phases[index].walk_s:
            return setting
        # Nor is a walk, which holds the green whenever it is called, a reason to raise the vehicles' minimum.
        high_s = LONGEST_GREEN_S if setting.is_variable else setting.value
        return Setting.for_rules(setting.name, index, setting.value, high_s)

    def with_settings(self) -> Self:
        """The rings must stay equal, so a maximum that is too short is left for the search to raise."""
        return replace(super().with_settings(), stand_ins_s={})

    def detector_settings(self) -> list[Setting]:
        extended = ((index, self.program.phases[index]) for index in self.extensions(Times({}, None, {})))
        today = {index: phase.passage_s or 0.0 for index, phase in extended if phase.serves_traffic}
        low, high = PASSAGE_TIMES_S
        return [Setting("passage_time", index, s, min(low, s), max(high, s)) for index, s in today.items()]

    def own_cycle_range_s(self) -> tuple[float, float] | None:
        own = super().own_cycle_range_s()
        return own and (min(own[0], self.cycle_s), own[1])

    def longest_s(self, phase: int) -> float | None:
        """A phase that is alone in its barrier group must match two of the other ring's."""
        limit_s = super().longest_s(phase)
        is_alone = any([phase] in side and len(side[0]) != len(side[1]) for side in self.layout.sides)
        return limit_s and limit_s * (2 if is_alone else 1)

    def relations(self, times: Times) -> Iterator[tuple[str, int, Relation]]:
        yield from super().relations(times)
        planned_s = {index: times.greens_s.get(index, time_s) for index, time_s in enumerate(self.durations_s)}
        for number, (first, second) in enumerate(self.layout.sides, start=1):
            if (set(first) ^ set(second)) & times.greens_s.keys():
                yield "ring_barrier", number, self._side_s(first, planned_s) == self._side_s(second, planned_s)

    def extensions(self, times: Times) -> dict[int, Extension]:
        held, always, extensions = numbers_in(self._as_run, "maxRecall"), recalled(self._as_run), {}
        for index, each in sorted((super().extensions(times) | self._pedestrian_phases(times)).items()):
            phase = self.program.phases[index]
            if index in self.layout.phases and index not in self.coordinated_phases and phase.number not in held:
                extensions[index] = with_walk(each._replace(needs_a_call=index not in always), self.program, phase)
        return extensions

    def _pedestrian_phases(self, times: Times) -> dict[int, Extension]:
        """No traffic extends a phase that only pedestrians use, but a cycle without a call skips it."""
        cabinet = Cabinet.of(self.program)
        return {
            n: Extension(least_green_s(phase), times.greens_s.get(n, self.durations_s[n]), self.gap_s(times, n))
            for n, phase in enumerate(self.program.phases)
            if cabinet and phase.number in cabinet.buttons and not phase.serves_traffic
        }

    def shown(self, times: Times) -> Shown:
        phases = self.program.phases
        minimums_s = {n: times.settings.get(key_of("min_green", n), least_green_s(p)) for n, p in enumerate(phases)}
        maximums_s = {n: times.greens_s.get(n, time_s) for n, time_s in enumerate(self.durations_s)}
        return NemaLimits(self._as_run, minimums_s, maximums_s, times.cycle_s).shown()

    def gap_s(self, times: Times, phase: int) -> Value:
        """A vehicle also holds the green while it passes over a long detector."""
        return 1 + times.settings.get(key_of("passage_time", phase), self.program.phases[phase].passage_s or 0.0)

    def usual_s(self, times: Times, extended: Mapping[int, ExpectedGreen]) -> list[list[Value]]:
        """A ring that is done waits at the barrier. Coordinated phases get what the other barrier group leaves."""
        usual = [
            extended.get(n) or ExpectedGreen(times.greens_s.get(n, time_s)) for n, time_s in enumerate(self.durations_s)
        ]
        greens_s = {index: each.green_s for index, each in enumerate(usual)}
        needed_s = [
            [sum(usual[n].served * self._side_s([n], greens_s) for n in ring) for ring in side]
            for side in self.layout.sides
        ]
        sides_s = [softly_larger(*rings_s) for rings_s in needed_s]
        if self.coordinated_phases:
            main = next(
                number for number, side in enumerate(self.layout.sides) if self.coordinated_phases[0] in side[0]
            )
            sides_s[main] = times.cycle_s - (sum(sides_s) - sides_s[main])
        usual_s: list[list[Value]] = []
        for ring, steps in enumerate(self.rings):
            own_s = {index: each.served * each.green_s for index, each in enumerate(usual)}
            for side, side_s, needs_s in zip(self.layout.sides, sides_s, needed_s, strict=True):
                own_s[next((n for n in side[ring] if n in self.coordinated_phases), side[ring][-1])] += (
                    side_s - needs_s[ring]
                )
            usual_s.append([])
            for step in steps:
                if step.phase is not None:
                    served = usual[step.phase].served  # also of the yellow and the red that follow
                usual_s[-1].append(served * step.seconds if step.phase is None else own_s[step.phase])
        return usual_s

    def start_s(self, times: Times, ring: int, usual_s: Sequence[Value]) -> Value:
        if not self.coordinated_phases:
            return 0.0
        places = [
            [step.phase for step in steps].index(n)
            for steps, n in zip(self.rings, self.coordinated_phases, strict=True)
        ]
        if self.layout.counts_to_the_end:
            later = [
                dropwhile(lambda step: step.phase is None, s[n + 1 :]) for s, n in zip(self.rings, places, strict=True)
            ]
            reference_s = times.cycle_s - softly_larger(*(sum(map(times.of, steps)) for steps in later))
        else:
            leads = [steps[:place] for steps, place in zip(self.rings, places, strict=True)]
            reference_s = softly_smaller(*(sum(map(times.of, lead)) for lead in leads))
        return sum(map(times.of, self.rings[ring][: places[ring] + 1])) - sum(usual_s[: places[ring] + 1]) - reference_s

    def draw(self, cycle_s: float, rng: np.random.Generator) -> tuple[Point, float]:
        shortest = np.array(list(self.shortest_s.values()))
        cycle_s = round(cycle_s if self.kind.keeps_a_cycle else self.shortest_cycle_s + rng.uniform(0, 120), 1)
        return self.rounded(shortest + rng.exponential(20, len(shortest)), shortest, cycle_s), cycle_s

    def rounded_up(self, least_green_s: float) -> float:
        """Splits are whole seconds here, so a green that was rounded too would lose up to another second."""
        return round(least_green_s, 3)

    def rounded(self, greens: Point, shortest: Point, cycle_s: float) -> Point:
        """Round the greens so that the splits are whole seconds."""
        if not self.shortest_s:
            return greens
        splits_s, min_s = self._splits_s(greens), self._splits_s(shortest, whole=True)
        wanted_s = np.array([np.mean([splits_s[ring].sum() for ring in side]) for side in self.layout.sides])
        sides_s = whole_seconds(wanted_s, self._least_sides_s(min_s), cycle_s)
        for side, side_s in zip(self.layout.sides, sides_s, strict=True):
            for ring in side:
                splits_s[ring] = whole_seconds(splits_s[ring], min_s[ring], side_s)
        return (splits_s - self._splits_s(np.zeros(len(greens))))[list(self.shortest_s)].round(3)

    def timing(self, greens: Sequence[float], offset_s: float, settings: Mapping[str, float] | None = None) -> Timing:
        return replace(super().timing(greens, offset_s, settings), control=self.kind.name)

    @classmethod
    def retimed(cls, program: Program, timing: Timing) -> Program:
        program = under_control(program, KINDS.get(timing.control, program.kind)._replace(has_rings=True))
        parameters = {key: text for key, text in program.parameters.items() if key != "ignore-errors"}
        settings = timing.settings
        phases = [
            replace(
                phase,
                duration_s=timing.durations_s[index] if SHEET in parameters else phase.duration_s,
                min_duration_s=settings.get(key_of("min_green", index), phase.min_duration_s),
                max_duration_s=timing.durations_s[index],
                passage_s=settings.get(key_of("passage_time", index), settings.get("max_gap", phase.passage_s)),
            )
            for index, phase in enumerate(program.phases)
        ]
        cycle_s = sum(seconds for _, seconds, _ in steps_of(program, 0, timing.durations_s))
        parameters["total-cycle-length"] = f"{round(cycle_s, 3):g}"
        if timing.settings.get("pretimed"):
            parameters["maxRecall"] = ",".join(str(phase.number) for phase in phases if phase.duration_s)
        offset_s = timing.offset_s if program.kind.keeps_a_cycle else program.offset_s
        return replace(program, phases=tuple(phases), offset_s=offset_s, parameters=parameters)

    def _is_coordinated(self, phase: Phase) -> bool:
        return self.program.phases.index(phase) in self.coordinated_phases

    def _side_s(self, phases: Sequence[int], greens_s: Mapping[int, Value]) -> Value:
        return sum(greens_s[n] + self.program.phases[n].yellow_s + self.program.phases[n].red_s for n in phases)

    def _splits_s(self, greens: Sequence[float] | Point, whole: bool = False) -> Point:
        greens_s = dict(enumerate(self.durations_s)) | dict(zip(self.shortest_s, greens, strict=True))
        splits_s = np.array([self._side_s([index], greens_s) for index in greens_s], dtype=float)
        return np.ceil(splits_s - 1e-6) if whole else splits_s

    def _least_sides_s(self, least_splits_s: Point) -> Point:
        return np.array([max(least_splits_s[ring].sum() for ring in side) for side in self.layout.sides])


class PretimedNema(Nema):
    """Every phase is on maximum recall, which is how a NEMA controller runs a fixed-time plan."""

    @property
    def is_converted(self) -> bool:
        return True

    def detector_settings(self) -> list[Setting]:
        return []

    def min_green(self, index: int) -> Setting:
        return Setting.held("min_green", index, super().min_green(index).low)

    def extensions(self, times: Times) -> dict[int, Extension]:
        return {}

    def shown(self, times: Times) -> Shown:
        """Both rings' greens end together at a barrier, so the one that clears sooner ends early."""
        greens_s = dict(times.greens_s)
        for side in self.layout.sides:
            changes_s = {ring[-1]: self._side_s(ring[-1:], {ring[-1]: 0.0}) for ring in side}
            for index in changes_s.keys() & greens_s.keys():
                greens_s[index] = greens_s[index] - round(max(changes_s.values()) - changes_s[index], 3)
        greens = {index: Range.exactly(green_s) for index, green_s in greens_s.items()}
        reds = {index: Range.exactly(times.cycle_s - green_s) for index, green_s in greens_s.items()}
        return Shown(greens, reds, Range.exactly(times.cycle_s), self.kind.keeps_a_cycle)

    def timing(self, greens: Sequence[float], offset_s: float, settings: Mapping[str, float] | None = None) -> Timing:
        timing = super().timing(greens, offset_s, settings)
        return replace(timing, settings=timing.settings | {"pretimed": 1.0})
