"""What the controllers with detectors share: minimum greens, gaps, and which of them vary."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Self

from so_pyomo.control.controllers.controller import Controller
from so_pyomo.control.controllers.greens import Span, spans_in_turn, summed_up
from so_pyomo.control.controllers.settings import Setting, key_of
from so_pyomo.control.controllers.shown import Range, Shown, running_free
from so_pyomo.control.controllers.times import Extension, Times
from so_pyomo.control.program import KEEP_MINIMUMS, Phase, Program, Timing
from so_pyomo.modelling.problem import Relation, Value
from so_pyomo.traffic.measurement import Greens, Switch

LONGEST_GREEN_S = 90.0  # a judgement: no maximum is raised past this, and a green without one starts here
UNLIMITED_S = 86_400.0
NO_RANGE = "no range from minDur to maxDur"
# By SUMO's type: each setting's parameter, SUMO's default, and the range that we search, which is a judgement.
PARAMETERS = {
    "actuated": {"max_gap": ("max-gap", 3.0, 1.0, 5.0), "jam_threshold": ("jam-threshold", 60.0, 2.0, 60.0)},
    "delay_based": {"detector_range": ("detectorRange", 100.0, 15.0, 200.0)},
}
RANGE_SPEED_M_S = 25.0  # a judgement: the gap that ends a delay-based green grows by 1 s with each 25 m of range


class DetectorControl(Controller):
    def least_range_s(self, phase: Phase) -> float:
        """A phase whose maximum fell to its minimum would stop being actuated."""
        return 1.0

    @property
    def existing_s(self) -> tuple[float, ...]:
        return tuple(map(longest_green_s, self.program.phases))

    @property
    def raises_a_minimum(self) -> bool:
        today_s = (self._today(each) for each in self.settings if each.name == "min_green")
        return any(each is not None and each < self.min_green_s for each in today_s)

    @property
    def may_lower_minimums(self) -> bool:
        return "detectors" in self.vary and not self.program.is_on(KEEP_MINIMUMS)

    @property
    def notes(self) -> list[str]:
        if self.left_alone_because or not (lanes := _own_detectors(self.program, self.kind.logic)):
            return super().notes
        note = (
            f"Signal '{self.id}' names detectors of its own, as on lane '{lanes[0]}', which {self.kind.name} control "
            "cannot use. The plan drops those parameters, and SUMO places its own detectors."
        )
        return [note, *super().notes]

    def sheet(self) -> list[dict[str, Any]]:
        rows, program, logic = super().sheet(), self.program, self.kind.logic
        if logic == "delay_based":
            shared: dict[str, float | None] = {"detector_range_m": parameter_of(program, logic, "detector_range")}
        else:
            jam_s = parameter_of(program, logic, "jam_threshold") if "jam-threshold" in program.parameters else None
            shared = {"passage_s": parameter_of(program, logic, "max_gap"), "jam_threshold_s": jam_s}
        for row, phase in zip(rows, program.phases, strict=True):
            if has_range(phase):
                is_endless = (phase.max_duration_s or 0.0) >= UNLIMITED_S
                row |= {"least_s": least_green_s(phase), "most_s": None if is_endless else longest_green_s(phase)}
                row |= {"force_off_s": phase.latest_end_s} | shared
        return rows

    def greens_shown(self, switches: Sequence[Switch], step_s: float) -> dict[int, Greens]:
        """The first and the last green of a run are cut short, and are left out."""
        held = self.coordinated_phases
        return {
            index: summed_up(spans, None if index in held else partial(self.maxed_out, index, step_s))
            for index, spans in sorted(self.green_spans(switches[1:]).items())
            if spans
        }

    def green_spans(self, switches: Sequence[Switch]) -> dict[int, list[Span]]:
        extended = {
            n: phase for n, phase in enumerate(self.program.phases) if has_range(phase) and phase.serves_traffic
        }
        limits_s = {index: (least_green_s(phase), longest_green_s(phase)) for index, phase in extended.items()}
        return spans_in_turn(self.program, limits_s, switches)

    @property
    def simulated(self) -> Program:
        """Return the program with the maximum greens that SUMO is given."""
        return self.program

    def maxed_out(self, index: int, step_s: float, green: Span) -> bool:
        return green[1] - green[0] > longest_green_s(self.simulated.phases[index]) - step_s + 1e-6

    def own_limit(self, phase: Phase, min_green_s: float = 0.0) -> float | str:
        if isinstance(limit := super().own_limit(phase, min_green_s), str):
            return limit
        if not has_range(phase):
            return NO_RANGE
        min_s = min_green_s if self.may_lower_minimums else limit
        return max(min_s, self.kept_walk_s(phase)) + self.least_range_s(phase)

    def kept_walk_s(self, phase: Phase) -> float:
        """Return the green that pedestrians were sure of under a coordination that this controller gives up."""
        return 0.0

    def narrowed(self) -> Self:
        signal = self.with_settings()
        if "splits" not in self.vary and not (self.kind.keeps_a_cycle and "cycle" in self.vary):
            signal = signal.with_greens_held("--vary lacks splits")
        moves = self.kind.keeps_a_cycle and "offsets" in self.vary
        if signal.varies or moves or not signal.starts_as_it_is:
            return signal
        only = f"{self.kind.name}, so only its maximum greens and detectors can vary"
        return self.left_alone(only if self.shortest_s else "no green has a range from minDur to maxDur")

    def with_settings(self) -> Self:
        """A green that could end before the minimum green is raised, whatever varies."""
        settings, raised_s = [], {}
        for index in sorted([*self.shortest_s, *(n for n, why in self.held_because.items() if why == NO_RANGE)]):
            start = self.min_green(index)
            if index in self.shortest_s or start.value != self._today(start):
                settings.append(start)
            if self.durations_s[index] < (min_s := start.value + self._range_s(index) * (index in self.shortest_s)):
                raised_s[index] = min_s
        settings += self.detector_settings() if self.shortest_s and "detectors" in self.vary else ()
        return replace(self, settings=[*settings, *self.caps()], stand_ins_s=self.stand_ins_s | raised_s)

    def caps(self) -> list[Setting]:
        """Return a cap for each green that can outlast its planned time."""
        return []

    def min_green(self, index: int) -> Setting:
        """Return a phase's minimum green, which is never cut where pedestrians or a clearance rely on it."""
        phase = self.program.phases[index]
        today_s = max(least_green_s(phase), self.kept_walk_s(phase))
        if index not in self.shortest_s:
            return Setting.held("min_green", index, max(today_s, self.min_green_s))
        if "detectors" not in self.vary:
            return Setting.for_rules("min_green", index, max(today_s, self.min_green_s), LONGEST_GREEN_S)
        needed_s = self.program.pedestrian_green_s(phase)
        if not self.may_lower_minimums or any(index in each.phases for each in self.find_clearances()):
            needed_s = math.inf
        low = max(self.min_green_s, min(today_s, needed_s))
        return Setting("min_green", index, max(today_s, low), low, max(today_s, low, LONGEST_GREEN_S / 2))

    def detector_settings(self) -> list[Setting]:
        settings = []
        for name, (_, _, low, high) in PARAMETERS[self.kind.logic].items():
            today = parameter_of(self.program, self.kind.logic, name)
            settings.append(Setting(name, None, today, min(low, today), max(high, today)))
        return settings

    def longest_s(self, phase: int) -> float | None:
        limit_s = max(LONGEST_GREEN_S, self.durations_s[phase], self.shortest_s[phase])
        return None if self.kind.keeps_a_cycle else limit_s

    def relations(self, times: Times) -> Iterator[tuple[str, int, Relation]]:
        ties = dict(self.ties(times))
        for each in self.settings:
            if each.name == "min_green" and each.varies and each.phase is not None:
                yield "green_range", each.phase, ties[each.key]

    def ties(self, times: Times) -> Iterator[tuple[str, Relation]]:
        for each in self.settings:
            if each.is_variable and each.phase is not None:
                green_s, setting_s = (
                    times.greens_s.get(each.phase, self.durations_s[each.phase]),
                    times.settings[each.key],
                )
                if each.name == "min_green":
                    yield each.key, setting_s + self._range_s(each.phase) <= green_s
                elif each.name == "max_green":
                    yield each.key, green_s <= setting_s

    def shown(self, times: Times) -> Shown:
        greens = self.green_ranges(times)
        free = running_free(greens, sum(step.seconds for step in self.rings[0] if step.phase not in greens))
        if not self.program.branches:
            return free
        return free._replace(reds=dict.fromkeys(greens, Range(0.0, None)), cycle=Range(0.0, None))

    def green_ranges(self, times: Times) -> dict[int, Range]:
        """Return, in running order, the range of each green that detectors extend from its minimum to its maximum."""
        program, ranges, extensions = self.program, {}, DetectorControl.extensions(self, times)
        is_held_longer = program.is_on("extendMaxDur") or any(
            key.startswith("linkMinDur") for key in program.parameters
        )
        for index in filter(extensions.__contains__, program.order):
            longest_s = times.settings.get(key_of("max_green", index), extensions[index].max_s)
            is_endless = is_held_longer or index in program.successors(index)
            ranges[index] = Range(extensions[index].min_s, None if is_endless else longest_s)
        return ranges

    def fitted(self, settings: dict[str, float], greens_s: Mapping[int, float]) -> dict[str, float]:
        limits_s = {
            each.key: max(
                each.low,
                math.floor(greens_s.get(each.phase, self.durations_s[each.phase]) - self._range_s(each.phase) + 1e-6),
            )
            for each in self.settings
            if each.name == "min_green" and each.phase is not None
        }
        return {key: min(value, limits_s.get(key, value)) for key, value in settings.items()}

    def extensions(self, times: Times) -> dict[int, Extension]:
        return {
            index: Extension(
                times.settings.get(key_of("min_green", index), least_green_s(phase)),
                times.greens_s.get(index, self.durations_s[index]),
                self.gap_s(times, index),
            )
            for index, phase in enumerate(self.program.phases)
            if has_range(phase) and phase.serves_traffic and index in self.program.order
        }

    def gap_s(self, times: Times, phase: int) -> Value:
        name = next(iter(PARAMETERS[self.kind.logic]))
        value = times.settings.get(name, parameter_of(self.program, self.kind.logic, name))
        return value if name == "max_gap" else 1 + value / RANGE_SPEED_M_S

    def timing(self, greens: Sequence[float], offset_s: float, settings: Mapping[str, float] | None = None) -> Timing:
        """Make a timing whose settings hold only what differs from the program."""
        values = {each: (settings or {}).get(each.key, each.value) for each in self.settings}
        changed = {each.key: float(value) for each, value in values.items() if value != self._today(each)}
        control = self.kind.name if self.is_converted or self.kind.keeps_a_cycle else ""
        return replace(super().timing(greens, offset_s), control=control, settings=changed)

    def settings_of(self, timing: Timing) -> dict[str, float]:
        return {each.key: timing.settings.get(each.key, self._today(each) or each.value) for each in self.settings}

    def settings_like(self, other: Controller, places: Mapping[int, int]) -> dict[str, float]:
        if not isinstance(other, DetectorControl):
            return {}
        known = ("min_green", "passage_time", *PARAMETERS.get(other.kind.logic, ()))
        own = [each for each in self.settings if each.varies and each.name in known and each.phase in (None, *places)]
        found = {e: other._today(e._replace(phase=None if e.phase is None else places[e.phase])) for e in own}
        return {each.key: each.rounded(value) for each, value in found.items() if value}

    def _range_s(self, index: int) -> float:
        return self.least_range_s(self.program.phases[index])

    def _today(self, setting: Setting) -> float | None:
        """Return a setting's existing value, or None if the program lacks it."""
        if setting.name == "max_green":
            return setting.value
        if not self.program.kind.has_detectors:
            return None
        if setting.phase is None:
            return parameter_of(self.program, self.kind.logic, setting.name)
        phase = self.program.phases[setting.phase]
        return least_green_s(phase) if setting.name == "min_green" else phase.passage_s or 0.0


def has_range(phase: Phase) -> bool:
    return phase.min_duration_s is not None and phase.min_duration_s < longest_green_s(phase)


def least_green_s(phase: Phase) -> float:
    return phase.duration_s if phase.min_duration_s is None else phase.min_duration_s


def longest_green_s(phase: Phase) -> float:
    if phase.max_duration_s is None:
        return phase.duration_s
    return phase.max_duration_s if phase.max_duration_s < UNLIMITED_S else max(LONGEST_GREEN_S, phase.duration_s)


def parameter_of(program: Program, logic: str, name: str) -> float:
    """SUMO takes a value of 0 or less for "off"."""
    key, default, _, _ = PARAMETERS[logic][name]
    try:
        value = float(program.parameters.get(key, default))
    except ValueError:
        return default
    return value if value > 0 else default


def with_parameters(program: Program, logic: str, timing: Timing) -> dict[str, str]:
    given = {key: timing.settings[name] for name, (key, *_) in PARAMETERS[logic].items() if name in timing.settings}
    dropped = _own_detectors(program, logic)
    kept = {key: text for key, text in program.parameters.items() if key not in dropped}
    return kept | {key: f"{value:g}" for key, value in given.items()}


def _own_detectors(program: Program, logic: str) -> list[str]:
    """List the lanes whose parameter names a detector that another logic cannot use: loops, or zones."""
    lanes = {link.lane for links in program.links.values() for link in links}
    return [key for key in program.parameters if logic != program.kind.logic and (key in lanes or key.startswith(":"))]
